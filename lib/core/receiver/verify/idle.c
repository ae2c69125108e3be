/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "idle.h"

#include "evidence/reliability.h"
#include "receiver/find/bias.h"
#include "receiver/period.h"

/* A pattern that repeats within fewer bits is a tone, unless it is whole bytes of fill. */
enum { SHORTEST_TEXT = 24 };

/* A message that was cut off, or spliced to zeros, mostly shows in these. */
enum { FIRST_BYTES = 4 };

regularity regularity_of(const trial *t)
{
    const int bytes = t->candidate->shape.bytes, period = shortest_period(t->body, bytes);
    return (regularity){period, period || shortest_period(t->attempt->frame, bytes)};
}

static bool is_tone(const trial *t)
{
    uint64_t bits = 0;
    for (int i = 0; i < 64; i++)
        bits = bits << 1 | (t->body[i / 8] >> bit_in_turn(t->link, i % 8) & 1);
    for (int period = 1; period < SHORTEST_TEXT; period++)
        if (!((bits ^ bits << period) >> period))
            return true;
    return false;
}

/* Whether a body with this period on the air is a payload that anyone sends. */
static bool is_likely_fill(const trial *t, int period)
{
    return period == 1 || (!t->candidate->shape.randomised &&
                           (t->link->layout.depth % period == 0 || !is_tone(t)));
}

static double level_at(const stream *s, placement p)
{
    enum { COUNT = 32 };
    float values[COUNT];
    read_values(s, p, COUNT, values);
    return typical_magnitude(values, COUNT);
}

static bool fits_when_centred(const trial *t, const stream *centred)
{
    enum { COMPARED = 8 };
    trial other = *t;
    other.values = *centred;
    float fit = 0;
    for (int i = 0; i < COMPARED; i++)
        fit += own_fit(&other, t->attempt->ending, t->candidate->shape.bytes / 2 + i);
    return fit > 0;
}

/*
 * A frame that is cut off leaves a steady value, if there is an offset or one was taken away. So
 * does an offset that is as large as the signal.
 */
static bool is_left_by_offset(const trial *t, bool suspect)
{
    const candidate *const c = t->candidate;
    stream centred = t->values;
    centred.bias = bias_at(t->headers, &t->values, c->place);
    return c->bias != 0 ||
           (centred.bias != 0 &&
            (t->attempt->result.corrected || !fits_when_centred(t, &centred))) ||
           ((suspect || centred.bias != 0) &&
            2 * level_at(&centred, upright_at((c->start + c->end) / 2)) <
                level_at(&centred, c->place));
}

/*
 * The randomiser's sequence is a codeword from any bit on, and so is one byte of fill. So after a
 * slip of some bits, a frame of fill decodes as the sum of two copies of the sequence.
 */
static bool is_shifted_fill(const trial *t)
{
    enum { PERIOD = 32 };           /* bytes; the sequence repeats one bit sooner */
    enum { COMPARED = 3 * PERIOD }; /* so that a few bytes among zeros cannot pass for it */
    const shape s = t->candidate->shape;
    const int from = s.bytes / 4;
    if (!s.randomised || from + PERIOD + COMPARED > s.bytes)
        return false;
    const uint8_t *const body = t->body + from;
    uint8_t changes[COMPARED];
    for (int at = 0; at < COMPARED; at++)
        changes[at] = body[at] ^ (uint8_t)(body[at + PERIOD - 1] << 7 | body[at + PERIOD] >> 1);
    return shortest_period(changes, COMPARED) &&
           !shortest_period(t->attempt->frame + from, COMPARED);
}

/* Whether its corrections look like the scattered bytes of a message, and not like noise. */
static bool may_be_sparse_message(const trial *t)
{
    enum { BITS_OF_DATA = 3, BYTES_OF_A_BURST = 3 }; /* what sets either apart from clicks */
    const attempt *const a = t->attempt;
    const int bytes = t->candidate->shape.convolved ? 0 : t->candidate->shape.bytes;
    int runs = 0;
    for (int at = 0, last = -bytes, counted = 0; at < bytes; at++) {
        const int wrong =
            was_overruled(t, at) ? __builtin_popcount(a->frame[at] ^ a->received[at]) : 0;
        counted &= at - last <= BYTES_OF_A_BURST;
        runs += wrong >= BITS_OF_DATA && !counted;
        counted |= wrong >= BITS_OF_DATA;
        last = wrong ? at : last;
    }
    return runs > 1 && same_placement(a->ending, t->candidate->place);
}

/* How many of the first bytes were corrected against the signal. */
static int contradicted_bytes(const trial *t)
{
    int count = 0;
    for (int at = 0; at < FIRST_BYTES; at++)
        count += was_overruled(t, at);
    return count;
}

/* The verdict on a body that repeats on the air, as an idle transmitter's signal does. */
static idleness check_repeating(const trial *t, int period, bool lost_start, bool contradicted)
{
    const candidate *const c = t->candidate;
    const bool randomised = c->shape.randomised;
    if (!is_likely_fill(t, period) || is_left_by_offset(t, lost_start || randomised))
        return IDLE;
    if (randomised && (contradicted || !c->sync.classic))
        return IDLE; /* nobody sends the randomiser's sequence, but to test it */
    if (c->from_before.steady && c->sync.classic && !lost_start)
        return NOT_IDLE;
    /* It can follow a stray sync word, or one in the payload of another frame. */
    return period > 1 || randomised || c->from_before.enclosed || contradicted ? UNLESS_IN_STEP
                                                                               : NOT_IDLE;
}

idleness check_idle(const trial *t, regularity found, edge head)
{
    const candidate *const c = t->candidate;
    const bool faint = !c->sync.classic && c->sync.evidence < SOLID;
    if (!found.at_all)
        return is_shifted_fill(t) || (faint && may_be_a_multiple(t->attempt, c->shape.bytes))
                   ? UNLESS_IN_STEP
                   : NOT_IDLE;
    const bool lost_start = head.damaged && t->attempt->result.corrected;
    const int contradicted = lost_start ? contradicted_bytes(t) : 0;
    const idleness on_air =
        found.on_air ? check_repeating(t, found.on_air, lost_start, contradicted) : NOT_IDLE;
    const bool has_no_start =
        2 * contradicted > FIRST_BYTES && !c->sync.classic && c->sync.evidence < FAINT;
    if (on_air == IDLE || has_no_start)
        return IDLE;
    return may_be_sparse_message(t) || faint ? UNLESS_IN_STEP : on_air;
}
