/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "mapper.h"

#include "core/support.h"

/* Every burst has the same fill, so its start must not look like any built-in link's sync word. */
static const uint64_t FILL_SEED = 0x9e3779b97f4a7c15;

keyer start_keyer(const burst_plan *plan)
{
    const int64_t symbols = (int64_t)plan->options.ramp + plan->options.preamble;
    return (keyer){plan, .place = -symbols * plan->rails, .random = FILL_SEED, .levels = {1, 1}};
}

/* In PSK, ones and zeros in turn would be two tones, and a carrier loop can lock to either. */
static bool fill_bit(keyer *k)
{
    return sends_psk(k->plan) ? next_random(&k->random) >> 63 : k->place % 2 == 0;
}

static bool next_bit(keyer *k, bit_source *source, bool *bit)
{
    if (k->place < 0)
        *bit = k->place < -k->plan->line_memory * k->plan->rails && fill_bit(k);
    else if (source->has_ended)
        *bit = fill_bit(k);
    else if (source->taken < source->count)
        *bit = source->bits[source->taken++] != 0;
    else
        return false;
    k->place++;
    return true;
}

bool key_chip(keyer *k, bit_source *source)
{
    const float before = k->levels[0];
    if (k->owes_half) {
        k->owes_half = false;
        k->levels[0] = -before;
        return true;
    }
    for (bool bit; k->rails_set < k->plan->rails; k->rails_set++) {
        if (!next_bit(k, source, &bit))
            return false;
        k->levels[k->rails_set] = bit ? 1 : -1;
    }
    k->rails_set = 0;
    /* A 1 keeps the phase of the chip before, even if that was a second half, as on QO-100. */
    if (k->plan->waveform == SENDS_DBPSK)
        k->levels[0] *= before;
    k->owes_half = k->plan->chips_a_symbol == 2;
    return true;
}
