/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Decodes the Reed-Solomon words of an attempt, once its hard decisions have been read. */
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
 * Decodes with erasures and searches, from the soft bits in d->soft, each word that hard decoding
 * lost. A word that used over half of its radius is decoded again too, as the soft values may
 * overrule it. If they find nothing, it stays.
 */
void decode_soft_words(frame_decoder *d, shape sh, effort most, attempt *a);

/* Searches through the convolutional or line code for the words that have not decoded. */
void search_inner_code(frame_decoder *d, shape sh, coded_frame *in, effort most, attempt *a);
