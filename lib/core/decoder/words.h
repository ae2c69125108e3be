/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Lets the receivers use a decoder on the words of a frame, one at a time. */
#pragma once

#include "code/code.h"

/* EFFORT_NONE is hard decoding with erasures, whatever the algorithm. */
typedef enum effort { EFFORT_NONE, EFFORT_LOW, EFFORT_NORMAL, EFFORT_HIGH } effort;

/*
 * Decodes one word of an interleaved frame of soft bits, at the lesser of `most` and the decoder's
 * effort. Writes its symbols into `frame`, corrected or else as sliced, and adds to `spent`.
 */
softrs_result decode_soft_word(softrs_decoder *d, const float *soft_frame, int word, effort most,
                               symbol_t *frame, work *spent);

/* Hard decoding of one word of `frame`, in place. */
softrs_result decode_hard_word(softrs_decoder *d, symbol_t *frame, int word);

/* The share of max_false_accept for each try that comes after the searches have failed. */
static const double LAST_TRY_SHARE = 0.25;

/* As hard decoding, and then with each stretch erased, for a burst somewhat past the radius. */
softrs_result decode_burst_word(softrs_decoder *d, symbol_t *frame, int word, work *spent);

bool word_is_clean(softrs_decoder *d, const symbol_t *frame, int word);

/* With this many parity bytes a strict guard costs nothing, and a miscorrection is rare. */
enum { AMPLE_PARITY = 16 };

/*
 * Gives it a receiver's default guard. A chain is a demodulator with a receiver behind it, and any
 * guard is divided among the `chains` that hear the same signal.
 */
void decoder_serve_receiver(softrs_decoder *d, int chains);

/* Searches by this decoder, and those through an inner code, end early on the signal. */
void decoder_set_stop(softrs_decoder *d, stop_signal stop);
bool decoder_must_stop(const softrs_decoder *d);

/* The result of a whole frame, from those of its words. */
softrs_result result_of_words(const softrs_result *words, int count);

/* About what "auto" spends on a word of soft bits that fails. */
work most_word_work(effort level);

/* Whether the algorithm is "auto". */
bool decoder_searches_bits(const softrs_decoder *d);

/* Its max_false_accept, or 0 if the algorithm has none. */
double decoder_guard(const softrs_decoder *d);

/* The code at its present length. */
const softrs_code *decoder_code(const softrs_decoder *d);

/* The lesser of `most` and the decoder's effort. */
effort decoder_effort(const softrs_decoder *d, effort most);
