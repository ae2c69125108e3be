/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The point kernels in plain C, which has NEON on 64-bit Arm. */
#include "points_loops.h"

const point_kernels portable_points = {margins, nearest, excess};
