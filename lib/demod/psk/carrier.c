/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "carrier.h"

#include <string.h>

/* Blocks to each side over which the gain control averages the power, and blocks in all. */
enum { AGC_REACH = 4, AGC_BLOCKS = 2 * AGC_REACH + 1 };

/*
 * In that average, a block's power is clipped to this many times the median. No block comes out
 * with more than this power either.
 */
static const float LOUDEST_BLOCK = 3;

bool carrier_init(carrier *c, arena *mem, const carrier_search *search, int kept)
{
    *c = (carrier){.kernels = mem->kernels, .search = search};
    return tape_init(&c->estimates, mem, sizeof(carrier_estimate),
                     4 * kept / search->plan.symbols) &&
           tape_init(&c->centred, mem, sizeof(iq), search->channeliser.size) &&
           matched_filter_init(&c->matched_filter, mem, search->plan.oversampling, ROLLOFF) &&
           tape_init(&c->filtered, mem, sizeof(iq), (int64_t)SPS * kept) &&
           tape_init(&c->powers, mem, sizeof(float), AGC_BLOCKS) &&
           tape_init(&c->out, mem, sizeof(iq), (int64_t)SPS * kept);
}

carrier_estimate carrier_at(const carrier *c, double time)
{
    const double place = round(2 * time / c->search->plan.symbols);
    return *(const carrier_estimate *)tape_at(&c->estimates,
                                              (int64_t)fmin(place, (double)c->estimates.end - 1));
}

/*
 * Shifts the samples between the middles of two segments, by a frequency that glides from one
 * estimate to the next. A jump is another signal, and a glide would suit neither. The new signal
 * then gets the whole hop, as no code protects its sync word.
 */
static void centre_hop(carrier *c, const iq *samples, double before, double last)
{
    /* Samples whose angles are worked out in floats, from a phase that is kept in a double. */
    enum { PIECE = 256 };
    const double sps = SPS * c->search->plan.oversampling;
    const double first = is_within_drift(c->search, last - before, 1) ? before : last;
    const double slope = (last - first) / sps / hop_of(c->search);
    iq *const out = memcpy(tape_extend(&c->centred, hop_of(c->search)), samples,
                           (size_t)hop_of(c->search) * sizeof *out);
    for (int at = 0; at < hop_of(c->search); at += PIECE) {
        const double rate = remainder(first / sps, 1) + slope * at;
        const float start = (float)-c->phase, step = (float)-rate, bend = (float)(-slope / 2);
        float turns[PIECE];
        for (int n = 0; n < PIECE; n++)
            turns[n] = start + (float)n * (step + (float)n * bend);
        c->kernels->rotate(out + at, turns, PIECE);
        c->phase = fraction(c->phase + PIECE * (rate + PIECE * slope / 2));
    }
    resample(&c->matched_filter, &c->centred, &c->filtered);
}

static float median_of(const float *powers)
{
    for (int i = 0; i < AGC_BLOCKS; i++) {
        int below = 0, equal = 0;
        for (int j = 0; j < AGC_BLOCKS; j++) {
            below += powers[j] < powers[i];
            equal += powers[j] == powers[i];
        }
        if (below <= AGC_REACH && below + equal > AGC_REACH)
            return powers[i];
    }
    return 0;
}

static void normalise_block(carrier *c)
{
    const float *const powers = tape_at(&c->powers, c->powers.end - AGC_BLOCKS),
                       most = LOUDEST_BLOCK * median_of(powers);
    float power = 0;
    for (int i = 0; i < AGC_BLOCKS; i++)
        power += smaller(powers[i], most) / AGC_BLOCKS;
    power = larger(power, powers[AGC_REACH] / LOUDEST_BLOCK);
    const float *const samples = tape_at(&c->filtered, c->out.end);
    float *const out = memset(tape_extend(&c->out, BLOCK_SAMPLES), 0, BLOCK_SAMPLES * sizeof(iq));
    if (isnormal(power))
        c->kernels->add_scaled(out, samples, 1 / sqrtf(power), 2 * BLOCK_SAMPLES);
}

void remove_carrier(carrier *c, const iq *samples, carrier_estimate first, carrier_estimate last)
{
    *(carrier_estimate *)tape_extend(&c->estimates, 1) = first;
    centre_hop(c, samples, first.frequency, last.frequency);
    while ((c->powers.end + 1) * BLOCK_SAMPLES <= c->filtered.end) {
        const float power =
            mean_power(tape_at(&c->filtered, c->powers.end * BLOCK_SAMPLES), BLOCK_SAMPLES);
        *(float *)tape_extend(&c->powers, 1) = power;
        if (c->powers.end > AGC_REACH)
            normalise_block(c);
    }
}
