/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Compiles the kernels into a table. The file of each instruction set includes this, after it has
 * defined WIDTH, TABLE and, if it has them, its square roots.
 */
#include "detector_loops.h"
#include "filter_loops.h"
#include "score_loops.h"

const signal_kernels TABLE = {add_scaled, sum_rows, resample,     rotate,       angles,
                              remodulate, score,    forward_pass, backward_pass};
