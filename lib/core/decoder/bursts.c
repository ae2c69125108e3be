/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Decodes a word with one burst of errors anywhere in it, by erasing each stretch in turn. */
#include "decoder.h"
#include "judge/noise_bound.h"

/* The stretches' lengths, in sixteenths of the parity. The shorter leaves more for other errors. */
static const int SIXTEENTHS[] = {9, 6};

enum { LENGTHS = sizeof SIXTEENTHS / sizeof *SIXTEENTHS };

/* The symbols from the start of one stretch to that of the next. */
enum { STEP = 2 };

static bool decode_without(received_word *word, int from, int length, int radius, pattern *errors)
{
    key_basis basis = word->basis;
    for (int j = from; j < from + length; j++)
        erase_position(word->code, &basis, j);
    if (!unique_errors(word->code, word->syndrome, &basis, errors))
        return false;
    int outside = 0;
    for (int i = 0; i < errors->count; i++)
        outside += errors->positions[i] < from || errors->positions[i] >= from + length;
    return outside <= radius;
}

softrs_result decode_burst_word(softrs_decoder *d, uint8_t *frame, int word, work *spent)
{
    const softrs_code *const code = d->code;
    const double chance =
        LAST_TRY_SHARE * d->judge.guard.max_false_accept / (LENGTHS * ((double)code->n / STEP));
    const softrs_result hard = decode_hard_word(d, frame, word); /* which leaves the key basis */
    for (int i = 0; i < LENGTHS && !hard.ok; i++) {
        const int length = code->r * SIXTEENTHS[i] / 16, last = code->n - length;
        const int radius =
            radius_limit(last, code->gf.size - 1, code->m * (code->r - length), chance);
        for (int from = last; from > -STEP && radius >= 0; from -= STEP) {
            pattern errors;
            *spent += length * key_equation_work(code) / 4;
            if (!decode_without(&d->word, max_int(from, 0), length, radius, &errors))
                continue;
            pattern_apply(&errors, frame + word, (size_t)code->interleave);
            return (softrs_result){true, SOFTRS_STAGE_GMD, errors.count};
        }
    }
    return hard;
}
