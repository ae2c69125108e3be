/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Turns the received points of any constellation into the log-likelihood ratios of their bits. */
#ifndef SOFTRS_CONSTELLATION_H
#define SOFTRS_CONSTELLATION_H

#include <softrs/softrs.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The noise is estimated for each stretch of so many points. The last one takes the rest too. */
#define SOFTRS_NOISE_POINTS 1024

/* It is immutable, and may be shared between threads. A complex number is two floats, I and Q. */
typedef struct softrs_constellation softrs_constellation;

/* Takes 2, 4, 8 and so on to 256 different points. A point's index is its bits, highest first. */
SOFTRS_API softrs_status softrs_constellation_create(const float *points, size_t count,
                                                     softrs_constellation **constellation,
                                                     softrs_error *error);
SOFTRS_API void softrs_constellation_destroy(softrs_constellation *constellation);

/*
 * Writes a log-likelihood ratio for each bit of `count` points, from the nearest point that has a 0
 * there and the nearest that has a 1. Each point was multiplied by its complex gain, or by 1 if
 * `gains` is NULL. `noise` is the complex noise's amplitude, or 0 to estimate it.
 *
 * A point that is not finite says nothing, and nor does 0, unless the constellation has it.
 */
SOFTRS_API softrs_status softrs_demap_points(const softrs_constellation *constellation,
                                             const float *points, const float *gains, size_t count,
                                             double noise, float *llrs, softrs_error *error);

#ifdef __cplusplus
}
#endif

#endif
