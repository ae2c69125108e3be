/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The loops, once for each instruction set. Its file defines WIDTH and TABLE, and maybe the roots.
 */
#include "detector_loops.h"
#include "filter_loops.h"
#include "score_loops.h"

const signal_kernels TABLE = {add_scaled, sum_rows, resample,     rotate,       angles,
                              remodulate, score,    forward_pass, backward_pass};
