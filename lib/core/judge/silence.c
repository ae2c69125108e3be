/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "silence.h"

#include "evidence/reliability.h"
#include "noise_bound.h"

#include <math.h>

/*
 * A symbol below this level is doubtful. Under Gaussian noise about as many symbols are doubtful as
 * are wrong, up to one in 12.
 */
enum { DOUBTFUL_LEVEL = TYPICAL_LEVEL / 8 };

/* One doubtful symbol is allowed for in this many. Pure noise has five times as many. */
enum { SYMBOLS_PER_EXCUSE = 64 };

/* The nats in favour of a correction at a doubtful symbol, which is some 50 times likelier. */
enum { DOUBTFUL_CORRECTION = 4 };

/* An answer that noise gives with at most this chance is safe. It is the guard's default. */
static const double SAFE_CHANCE = 1e-6;

static bool was_heard(const received_word *word, int position)
{
    return !word_is_silent_at(word, position) && !(word->erasures && word->erasures[position]);
}

/* The bits of a symbol that say nothing. A reliability of zero does not tell which. */
static unsigned silent_mask(const received_word *word, int position)
{
    const softrs_code *const code = word->code;
    const unsigned all = (1U << code->m) - 1;
    if (!word->soft)
        return word->has_eta && word->eta[position] == 0 ? all : 0;
    unsigned mask = 0;
    for (int i = 0; i < code->m; i++)
        mask |= (unsigned)(magnitude(word->soft[position * code->m + i]) == 0)
                << symbol_bit(code, i);
    return mask;
}

bool is_partly_silent(const received_word *word, int position)
{
    return was_heard(word, position) && silent_mask(word, position);
}

/* Each doubtful symbol that the answer leaves alone counts one nat against it. */
bool erasing_silence_is_safe(received_word *word, const pattern *errors)
{
    const softrs_code *const code = word->code;
    int erased = 0, partly = 0, lost_bits = 0, corrected = 0;
    for (int j = 0; j < code->n; j++) {
        erased += !was_heard(word, j);
        partly += is_partly_silent(word, j);
        lost_bits += was_heard(word, j) ? __builtin_popcount(silent_mask(word, j)) : code->m;
    }
    for (int i = 0; i < errors->count; i++)
        corrected += was_heard(word, errors->positions[i]) &&
                     errors->values[i] & ~silent_mask(word, errors->positions[i]);
    const double chance = chance_within(code->n - erased, code->gf.size - 1,
                                        code->r * code->m - lost_bits, corrected);
    if (chance <= SAFE_CHANCE)
        return true;
    /* Symbols that are partly silent are likely wrong, and far likelier than any that was heard. */
    if (partly && (corrected || erased + partly > code->r))
        return false;

    uint8_t levels[MAX_LENGTH];
    word_rank(word, BY_WEAKEST_BIT);
    word_level_symbols(word, levels);
    int doubt = -1 - partly - (code->n - erased) / SYMBOLS_PER_EXCUSE;
    for (int j = 0; j < code->n; j++)
        doubt += was_heard(word, j) && levels[j] < DOUBTFUL_LEVEL;
    for (int i = 0; i < errors->count; i++)
        if (was_heard(word, errors->positions[i]) && levels[errors->positions[i]] < DOUBTFUL_LEVEL)
            doubt -= 1 + DOUBTFUL_CORRECTION;
    return doubt <= -log(chance);
}
