/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "mapper.h"

#include "core/support.h"

/*
 * The seed of PSK's random fill. Every burst has the same fill, so its start must not look like any
 * built-in link's sync word.
 */
static const uint64_t FILL_SEED = 0x9e3779b97f4a7c15;

mapper start_mapper(const burst_plan *plan)
{
    const int64_t symbols = (int64_t)plan->options.ramp + plan->options.preamble;
    return (mapper){plan, .place = -symbols * plan->rails, .random = FILL_SEED, .chip = {1, 1}};
}

/* In PSK, ones and zeros in turn would be two tones, and a carrier loop can lock to either. */
static bool fill_bit(mapper *m)
{
    return is_psk(m->plan->waveform) ? next_random(&m->random) >> 63 : m->place % 2 == 0;
}

static bool next_bit(mapper *m, bit_source *source, bool *bit)
{
    if (m->place < 0)
        *bit = m->place < -m->plan->line_memory * m->plan->rails && fill_bit(m);
    else if (source->has_ended)
        *bit = fill_bit(m);
    else if (source->taken < source->count)
        *bit = source->bits[source->taken++] != 0;
    else
        return false;
    m->place++;
    return true;
}

bool map_chip(mapper *m, bit_source *source)
{
    const float before = m->chip[0];
    if (m->owes_half) {
        m->owes_half = false;
        m->chip[0] = -before;
        return true;
    }
    for (bool bit; m->rails_set < m->plan->rails; m->rails_set++) {
        if (!next_bit(m, source, &bit))
            return false;
        m->chip[m->rails_set] = bit ? 1 : -1;
    }
    m->rails_set = 0;
    /* A 1 keeps the phase of the chip before, even if that was a second half, as on QO-100. */
    if (m->plan->waveform == WAVEFORM_DBPSK)
        m->chip[0] *= before;
    m->owes_half = m->plan->chips_a_symbol == 2;
    return true;
}
