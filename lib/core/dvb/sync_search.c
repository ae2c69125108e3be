/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sync_search.h"

/*
 * An alignment needs this many of its eight sync bytes. Noise has so many in one search of 10^5,
 * and the weakest signal in 19 of 20.
 */
enum { FEWEST_SYNC_BYTES = 6 };

/* A sync byte counts 1, and its complement this, so that one byte holds both counts. */
enum { COMPLEMENT = 16 };

static uint8_t byte_at(const uint8_t *bytes, int shift)
{
    return (uint8_t)((bytes[0] << 8 | bytes[1]) >> (8 - shift));
}

/* The complement is the commoner if the signal is inverted. */
static bool find_sync_bytes(const uint8_t *bytes, int shift, alignment *a)
{
    uint8_t counts[SEGMENT_BYTES] = {0};
    for (int segment = 0; segment < GROUP; segment++)
        for (int j = 0; j < SEGMENT_BYTES; j++) {
            const uint8_t byte = byte_at(bytes + segment * SEGMENT_BYTES + j, shift);
            counts[j] += (uint8_t)((byte == SYNC_BYTE) + (byte == GROUP_SYNC_BYTE) * COMPLEMENT);
        }
    for (int j = 0; j < SEGMENT_BYTES; j++) {
        const int upright = counts[j] % COMPLEMENT, inverted = counts[j] / COMPLEMENT;
        if (upright + inverted < FEWEST_SYNC_BYTES)
            continue;
        const uint8_t first = inverted > upright ? SYNC_BYTE : GROUP_SYNC_BYTE;
        int segment = 0;
        while (segment < GROUP - 1 && byte_at(bytes + segment * SEGMENT_BYTES + j, shift) != first)
            segment++;
        *a = stepped(*a, segment * SEGMENT_STEPS + 8 * j + shift);
        a->place = inverted > upright ? negated(a->place) : a->place;
        return true;
    }
    return false;
}

static bool try_alignment(sync_search *s, const values *v, alignment *a)
{
    read_steps(v, a, 8 * SEARCHED_BYTES, s->pairs);
    quick_decode(v->run, &s->quick, s->pairs, ANY_STATE, SEARCHED_BYTES, 0, s->bytes);
    for (int shift = 0; shift < 8; shift++)
        if (find_sync_bytes(s->bytes, shift, a))
            return true;
    return false;
}

/*
 * Tries each start within one period of the puncturing, or within two if one period is an odd
 * number of values and so ends on the other rail.
 */
static bool try_rate(sync_search *s, const softrs_link *link, const values *v, int64_t from,
                     puncturing rate, alignment *a)
{
    static const int arrangements[] = {[BPSK] = 1, [QPSK] = 4, [OQPSK] = 2 * ALIGNED_RAIL_ORDERS};
    const convolution code = convolution_of(false, false, rate);
    const int period = values_of_steps(&code, 0, code.period), round = period * (1 + period % 2);
    for (int late = 0; late < round; late++)
        for (int i = 0; i < arrangements[link->layout.modulation]; i++) {
            *a = (alignment){rate, code, rails_at(from + late, i / 2)};
            a->place.negated[1] = i % 2;
            if (try_alignment(s, v, a))
                return true;
        }
    return false;
}

bool find_segments(sync_search *s, const softrs_link *link, const values *v, int64_t from,
                   puncturing likeliest, alignment *found)
{
    enum { RATES = RATE_7_8 + 1 };
    for (unsigned i = 0; i < RATES; i++)
        if (try_rate(s, link, v, from, (puncturing)((likeliest + i) % RATES), found))
            return true;
    return false;
}
