/* SPDX-License-Identifier: GPL-3.0-or-later */
#define WIDTH 4
#define TABLE portable_signal_kernels

#include "table.h"
