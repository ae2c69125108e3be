/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The Reed-Solomon words of an attempt, once its hard decisions have been read. */
#pragma once

#include "frame_decoder.h"

static inline bool all_words_ok(const frame_decoder *d, const attempt *a)
{
    return result_of_words(a->words, d->link->layout.depth).ok;
}

/* Whether bytes in the code's order, with no randomiser, have good parity. */
bool are_codewords(frame_decoder *d, shape s, const uint8_t *frame);

/* Corrects a copy of the hard decisions. Returns whether every word decoded. */
bool decode_hard_words(frame_decoder *d, shape s, attempt *a);

/*
 * Erasures and searches on the reader's `soft`, for the words that hard decoding lost. With half of
 * its radius used, its answer can be a wrong one that the soft values overrule; where they find
 * none, it stands.
 */
void decode_soft_words(frame_decoder *d, shape sh, effort most, attempt *a);

/* The search through a convolutional or line code, for the words that are still open. */
void search_inner_code(frame_decoder *d, shape sh, coded_frame *in, effort most, attempt *a);
