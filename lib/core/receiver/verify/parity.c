/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "parity.h"

#include "judge/noise_bound.h"

#include <math.h>

/* Nats that header and parity need together: noise gets there at one place in 10^12. */
static const double AGAINST_NOISE = 26;

/* A place where a frame ended is tried once a frame, and not at every value. */
static const double EXPECTED_PLACE = 14;

/* Nats that each word needs, which is what hard decoding has left with 16 parity bytes. */
static const double AGAINST_DAMAGE = 10;

/* At the end of the input every length that was guessed is tried, with most of its parity erased.
 */
static const double AGAINST_A_CUT = 21;

/* How unlikely junk is to come as near to a codeword. */
static double nats_of(const softrs_code *code, int erased, int errors)
{
    const int checks = code->r - erased;
    return checks <= 0 ? 0
                       : fmax(-log(chance_within(code->n - erased, 255, 8 * checks, errors)), 0);
}

/* At most this many of a word's corrections were at bytes that were received. */
static int errors_of(const softrs_code *code, const attempt *a, int word)
{
    const int corrected = a->words[word].corrected, erased = a->erased[word];
    if (a->words[word].stage != SOFTRS_STAGE_HARD)
        return corrected;
    /* An erased byte needs no correction once in 256, so all are taken to have had one. */
    return min_int(max_int(corrected - erased, 0), max_int(code->r - erased, 0) / 2);
}

bool is_checked_enough(reader *r, const claim *c, const attempt *a, bool cut_off)
{
    softrs_decoder *const decoder = decoder_for(r, c->shape);
    const softrs_code *const code = decoder_code(decoder);
    const bool guarded = softrs_decoder_describe(decoder)->options.max_false_accept > 0;
    /* A strong signal has no error left to catch: a bit is wrong less than once in e^(Es/N0). */
    const double clean = cut_off ? 0 : fmax(a->snr - log(8.0 * code->n), 0);
    double total = c->evidence + (c->expected ? EXPECTED_PLACE : 0);
    for (int word = 0; word < code->interleave; word++) {
        const bool judged = guarded && a->words[word].stage != SOFTRS_STAGE_HARD;
        const double nats =
            judged ? INFINITY : nats_of(code, a->erased[word], errors_of(code, a, word));
        if (a->erased[word] && nats + clean < fmin(cut_off ? AGAINST_A_CUT : AGAINST_DAMAGE,
                                                   nats_of(code, 0, code->r / 2)))
            return false;
        total += nats;
    }
    return total >= AGAINST_NOISE || c->marker.classic;
}
