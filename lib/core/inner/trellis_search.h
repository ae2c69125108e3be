/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Searches through the convolutional code. It pins the words that have decoded, decodes the trellis
 * again, and looks for the others among the best path's detours.
 */
#pragma once

#include "coded_frame.h"
#include "decoder/words.h"
#include "stages/bits/event_search.h"

typedef struct trellis_search trellis_search;

trellis_search *trellis_search_create(const softrs_code *code, size_t *bytes);
void trellis_search_destroy(trellis_search *s);

/* As inner_search_decode(). Returns the work. */
work search_trellis(trellis_search *s, event_search *bits, softrs_decoder *d, const coded_frame *in,
                    effort level, uint8_t *frame, softrs_result *words);
