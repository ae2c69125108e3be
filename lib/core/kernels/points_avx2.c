/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The point kernels with AVX2. */
#include "points_loops.h"

const point_kernels avx2_points = {margins, nearest, excess};
