/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The kernels for any processor, with vectors of four floats. */
#define WIDTH 4
#define TABLE portable_signal_kernels

#include "table.h"
