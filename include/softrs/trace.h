/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The steps of the paper's Algorithm 1 on one word, for study. Coefficients are field elements in
 * the conventional basis, lowest power first.
 */
#ifndef SOFTRS_TRACE_H
#define SOFTRS_TRACE_H

#include <softrs/softrs.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Rows, one after the other, of the code's uint8_t or uint16_t. A polynomial may end in zeros. */
typedef struct softrs_rows {
    const void *values;
    int count, width;
} softrs_rows;

/* From `positions` to `b`, they are empty if the decoder had no reason to interpolate. */
typedef struct softrs_trace {
    softrs_rows points;           /* the element alpha_i of each position */
    softrs_rows syndrome, h1, h2; /* an error locator is A * h1 + B * h2 */
    softrs_rows positions;        /* the L least reliable, the weakest first */
    softrs_rows q;                /* row j multiplies A^j * B^(ell - j) */
    softrs_rows a, b;             /* a row for each root of Q */
    softrs_rows codewords;        /* as softrs_list() gives them */
} softrs_trace;

/* Calls softrs_list() with a decoder of reduced, graded or wu, and copies the steps it took. */
SOFTRS_API softrs_status softrs_trace_create(softrs_decoder *decoder, const uint8_t *symbols,
                                             const float *eta, int word, softrs_trace **trace,
                                             softrs_error *error);
SOFTRS_API softrs_status softrs_trace_create16(softrs_decoder *decoder, const uint16_t *symbols,
                                               const float *eta, int word, softrs_trace **trace,
                                               softrs_error *error);
SOFTRS_API void softrs_trace_destroy(softrs_trace *trace);

#ifdef __cplusplus
}
#endif

#endif
