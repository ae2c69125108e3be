/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * DVB-T (EN 300 744, without hierarchy): from the data cells of OFDM symbols to soft values. What
 * remains is the link dvb-s with the modulation bpsk.
 */
#ifndef SOFTRS_DVBT_H
#define SOFTRS_DVBT_H

#include <softrs/softrs.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct softrs_demapper softrs_demapper;

/* The constellation is qpsk, 16qam or 64qam, and the mode 2k or 8k. */
SOFTRS_API softrs_status softrs_demapper_create(const char *constellation, const char *mode,
                                                softrs_demapper **demapper, softrs_error *error);
SOFTRS_API void softrs_demapper_destroy(softrs_demapper *demapper);

/* Of one symbol: its cells, and their soft values. */
SOFTRS_API void softrs_demapper_sizes(const softrs_demapper *demapper, size_t *cells,
                                      size_t *values);

/*
 * Takes a symbol's equalised cells, of power 1 and two floats each, and its number in the OFDM
 * frame. A cell that is zero or not finite says nothing. Returns the values of an earlier symbol,
 * good until the next call; or NULL, while it is still learning how noisy each carrier is. To end a
 * stream, pass NULL for the cells until it returns NULL.
 */
SOFTRS_API const float *softrs_demap(softrs_demapper *demapper, const float *cells,
                                     unsigned number);

#ifdef __cplusplus
}
#endif

#endif
