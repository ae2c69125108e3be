/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The point kernels with AVX-512. */
#include "points_loops.h"

const point_kernels avx512_points = {margins, nearest, excess};
