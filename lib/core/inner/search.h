/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Searches through a frame's inner code, convolutional or line code, once hard decoding has lost
 * some word of the frame. Only the algorithm "auto" does this.
 */
#pragma once

#include "coded_frame.h"
#include "decoder/words.h"

typedef struct inner_search inner_search;

/* A code with fewer parity bytes than this gets no search through its inner code. */
enum { FEWEST_SEARCHED_PARITY = 8 };

/* The search always serves line codes, and the convolutional code if asked. NULL without memory. */
inner_search *inner_search_create(const softrs_code *code, bool convolutional, size_t *bytes);
void inner_search_destroy(inner_search *s);

/* About the work that a convolved frame of so many steps takes, if it fails. */
work most_trellis_work(effort level, int steps);

/*
 * The decoder has the frame's length. `frame` holds the hard decisions, unmasked and with the good
 * words corrected, and `words` their results. Both are updated for each further word that decodes.
 * The work is added to `spent`.
 */
void inner_search_decode(inner_search *s, softrs_decoder *d, const coded_frame *in, effort most,
                         uint8_t *frame, softrs_result *words, work *spent);
