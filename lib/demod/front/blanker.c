/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "blanker.h"

/*
 * The power of an impulse, as a multiple of the usual power, in IQ and in real samples. Gaussian
 * noise passes these in about one sample of 100,000.
 */
static const float COMPLEX_CREST = 14, REAL_CREST = 26;

/*
 * In a cell with an impulse, every sample with over this share of an impulse's least power is
 * blanked, as the impulse rings in the radio's filters.
 */
static const float RINGING_SHARE = 0.3F;

/*
 * A cell whose power exceeds the usual by less than this share is left alone, as it does no harm.
 */
static const float HARMLESS_SHARE = 0.4F;

bool blanker_init(blanker *b, arena *mem, double samples_a_symbol, bool is_iq)
{
    /* A cell lasts so many symbols, within these bounds on its samples. */
    const double symbols = 4, fewest = 32, most = 1024;
    *b = (blanker){(int)within(symbols * samples_a_symbol, fewest, most),
                   is_iq ? COMPLEX_CREST : REAL_CREST,
                   {0}};
    return tape_init(&b->powers, mem, sizeof(float), 2 * BLANKER_REACH + 1);
}

/* The power of the quietest cell on the louder side, so that a burst's edge is no impulse. */
static float usual_power(const float *middle)
{
    float before = INFINITY, after = INFINITY;
    for (int i = 1; i <= BLANKER_REACH; i++) {
        before = smaller(before, middle[-i]);
        after = smaller(after, middle[i]);
    }
    return larger(before, after);
}

static void blank_cell(iq *samples, int count, float limit)
{
    int impulses = 0;
    for (int i = 0; i < count; i++)
        impulses += power_of(samples[i]) > limit;
    for (int i = 0; impulses && i < count; i++)
        if (power_of(samples[i]) > RINGING_SHARE * limit)
            samples[i] = (iq){0, 0};
}

int64_t blank_impulses(blanker *b, const tape *samples)
{
    while ((b->powers.end + 1) * b->cell <= samples->end) {
        const float newest = mean_power(tape_at(samples, b->powers.end * b->cell), b->cell);
        *(float *)tape_extend(&b->powers, 1) = newest;
        const int64_t cell = b->powers.end - 1 - BLANKER_REACH;
        const float *const power = tape_at(&b->powers, cell), usual = usual_power(power);
        if (*power > (1 + HARMLESS_SHARE) * usual)
            blank_cell(tape_at(samples, cell * b->cell), b->cell, b->crest * usual);
    }
    return (b->powers.end - BLANKER_REACH) * b->cell;
}
