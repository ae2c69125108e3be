/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The stages. Each reads the decoder's frame and key basis, and proposes patterns to its judge. */
#pragma once

#include "decoder/decoder.h"

/* Work is counted in units of roughly a nanosecond with the widest kernels, and never timed. */
typedef int64_t work;

void gmd_search(softrs_decoder *decoder);
void reduced_search(softrs_decoder *decoder);
void wu_search(softrs_decoder *decoder);
void gs_search(softrs_decoder *decoder);
void kv_search(softrs_decoder *decoder);
void cascade_search(softrs_decoder *decoder);

/* Rational interpolation on the plan's L least reliable positions. */
void rational_search(softrs_decoder *decoder, const list_plan *plan, softrs_stage stage);

/*
 * Interpolates through the decoder's first `count` points, whose y are symbols and whose x are
 * positions, and proposes the codewords that score above the curve's degree within the radius.
 */
void message_search(softrs_decoder *decoder, int count, int radius, softrs_stage stage);

/* Reduced list decoding with tau and L chosen for the word, after the decoder's own plan. */
struct adaptive *adaptive_create(const softrs_code *code, size_t *bytes);
void adaptive_search(softrs_decoder *decoder, work budget);

/* Ordered-statistics search. It goes on where it stopped; its first round is always made. */
struct bit_search *bit_search_create(const softrs_code *code, size_t *bytes);
void bit_search_begin(softrs_decoder *decoder);
void bit_search_continue(softrs_decoder *decoder, work budget);

/*
 * Rounds for errors that come in runs, as differential decoding and fades make them: adjacent bits
 * count as one, and a bit among weak ones counts as weak.
 */
void bit_search_runs(softrs_decoder *decoder, work budget);

/* It takes the weakest bits from the bit search, which must have begun. */
void chase_search(softrs_decoder *decoder, work budget);
