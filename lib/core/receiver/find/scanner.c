/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "scanner.h"

#include "receiver/fit.h"

#include <string.h>

/* With a length word to add its own evidence, a marker this faint is worth reading on. */
static const float WORTH_A_LENGTH = 2.5F;

/*
 * A length this much less likely than the best is tried. That allows one strong bit too many to be
 * wrong in a Golay word, and two in a bare byte, which is hit a hundred times as often.
 */
static const float GOLAY_MARGIN = 8, BYTE_MARGIN = 12.5F;

/* A marker that reads this well in the other polarity has turned, and was not lost. */
static const float TURNED = 6;

/* A third of the signs may be wrong: a true marker has an eighth at worst, and noise passes 1
 * in 30. */
static sight sight_of(const marker_signal *signal, int size, placement p)
{
    sight s = {p, size, (int)first_value(moved(p, signal->skipped)), {0}};
    for (int i = signal->skipped; i < signal->skipped + signal->count; i++) {
        const int64_t bit = p.at[i % 2] + (i & ~1) - s.offset;
        if (bit < 64) {
            s.pattern.mask |= 1ULL << bit;
            s.pattern.bits |=
                (uint64_t)((signal->signs[i - signal->skipped] > 0) != p.negated[i % 2]) << bit;
        }
    }
    s.pattern.tolerance = __builtin_popcountll(s.pattern.mask) / 3;
    return s;
}

/* The marker's bits that a scrambler's past cannot reach. They are few, so most must be right. */
static sight sight_past_memory(sight whole, int memory)
{
    whole.pattern.mask &= ~0ULL << min_int(memory, __builtin_popcountll(whole.pattern.mask) - 8);
    whole.pattern.tolerance = __builtin_popcountll(whole.pattern.mask) / 8;
    return whole;
}

/* Only the plain rate 1/2 code starts every frame on I. The long interleaver sorts out the rails.
 */
static int rail_orders(const softrs_link *link)
{
    const link_row *const row = &link->row;
    if (row->modulation == BPSK || row->branch_interleaved)
        return 1;
    return (row->modulation == OQPSK ? 4 : 2) + (!row->convention || row->puncturing);
}

static int shortest_frame(const scanner *s, const softrs_link *link)
{
    int shortest = frame_values(link, link->shapes[0], 0) - MAX_PUNCTURE_PERIOD;
    for (int i = 0; i < s->lengths.count; i++)
        shortest = min_int(shortest, frame_values(link, s->lengths.shapes[i], 0));
    return shortest;
}

void scanner_init(scanner *s, const softrs_link *link)
{
    marker_table_init(&s->markers, link);
    list_length_words(link, &s->lengths);
    const int orders = rail_orders(link), arrangements = orders > 1 ? 2 * orders : 1;
    s->sight_count = s->reach = 0;
    for (int size = 0; size < link->size_count; size++)
        for (int phase = 0; phase < link->convolution.period; phase++)
            for (int i = 0; i < arrangements; i++) {
                const marker_signal *const signal = signal_of(&s->markers, size, phase);
                const int values = signal->skipped + (signal->count - 1) * signal->stride + 1;
                placement p = rails_at(0, i / 2);
                p.negated[1] = i % 2;
                p.phase = phase;
                s->sights[s->sight_count++] = sight_of(signal, size, p);
                if (scrambler_can_hide(&s->markers, signal))
                    s->sights[s->sight_count++] =
                        sight_past_memory(sight_of(signal, size, p), line_memory(link->line));
                s->reach = max_int(
                    s->reach,
                    (int)end_of_values(p, values + length_word_bits(link->row.length_word)));
            }
    s->step = min_int(max_int(shortest_frame(s, link) - s->reach, 1), MAX_SCAN);
}

static claim claim_of(const softrs_link *link, claim c, shape s)
{
    c.shape = s;
    c.start = first_value(c.place);
    c.due = c.end = end_of_values(c.place, frame_values(link, s, c.place.phase));
    return c;
}

static void read_length_values(const scanner *s, const stream *values, const claim *c, float *soft)
{
    const softrs_link *const link = s->markers.link;
    float scratch[GOLAY_BITS + 32];
    read_line(values, moved(c->place, link->markers[0].count), link->line,
              length_word_bits(link->row.length_word), scratch, soft);
}

/* Behind a line code the word depends on the marker's channel bits, which check each other. */
static void read_length_after_marker(const scanner *s, const stream *values, const claim *c,
                                     float *soft)
{
    const softrs_link *const link = s->markers.link;
    const marker *const m = link->markers;
    const int bits = length_word_bits(link->row.length_word);
    float channel[MAX_MARKER_BITS + GOLAY_BITS], reinforced[MAX_MARKER_BITS + GOLAY_BITS];
    read_values(values, c->place, m->count + bits, channel);
    memcpy(reinforced, channel, (size_t)(m->count + bits) * sizeof *channel);
    line_reinforce(link->line, m->bits, m->count, channel, reinforced);
    line_decode(link->line, reinforced + m->count - line_memory(link->line), bits, soft);
}

void read_length_word(const scanner *s, const stream *values, const claim *c, float *ratios)
{
    const softrs_link *const link = s->markers.link;
    const int bits = length_word_bits(link->row.length_word), memory = line_memory(link->line);
    const bool marker_helps =
        memory > 0 && memory < link->markers->count && c->marker.evidence >= FAINT;
    (marker_helps ? read_length_after_marker : read_length_values)(s, values, c, ratios);
    /* If the marker was lost, the word's own magnitudes set the scale. */
    float sizes[GOLAY_BITS];
    for (int i = 0; i < bits; i++)
        sizes[i] = fabsf(ratios[i]);
    const double gain = c->expected && c->marker.evidence < FAINT
                            ? match_values(sizes, bits, 0, INFINITY).gain
                            : c->marker.gain;
    for (int i = 0; i < bits; i++)
        ratios[i] = ratio_of(ratios[i], gain);
}

/* The marker and a length word as one pattern, less what the choice among the words is worth. */
static float evidence_with_word(const scanner *s, const stream *values, claim c, uint32_t word)
{
    const int bits = length_word_bits(s->markers.link->row.length_word);
    float agreeing[MAX_MARKER_VALUES + GOLAY_BITS];
    const int count = read_marker(&s->markers, values, &c.place, 0, agreeing);
    read_length_values(s, values, &c, agreeing + count);
    for (int i = 0; i < bits; i++)
        agreeing[count + i] *= word >> (bits - 1 - i) & 1 ? 1.0F : -1.0F;
    return match_values(agreeing, count + bits, 0, FAINT).evidence -
           logf((float)s->lengths.usual_count);
}

static void claim_lengths(const scanner *s, const stream *values, claim c, claim_taker *take,
                          void *context)
{
    const softrs_link *const link = s->markers.link;
    float ratios[GOLAY_BITS];
    likely_length lengths[MAX_LENGTHS];
    read_length_word(s, values, &c, ratios);
    /* Most faint markers are noise, and unusual words would take most of the time spent on it. */
    const int words = c.evidence >= FAINT ? s->lengths.count : s->lengths.usual_count;
    const int bits = length_word_bits(link->row.length_word);
    const int count = likely_lengths(&s->lengths, words, ratios, bits,
                                     bits == GOLAY_BITS ? GOLAY_MARGIN : BYTE_MARGIN, lengths);
    c.evidence = fmaxf(c.evidence, evidence_with_word(s, values, c, lengths[0].word));
    for (int i = 0; i < count; i++) {
        c.doubt = lengths[i].doubt;
        const bool plausible = c.evidence >= FAINT && c.evidence - c.doubt >= WORTH_A_LENGTH;
        if (plausible || c.marker.classic || (c.expected && i == 0)) {
            const claim next = claim_of(link, c, lengths[i].shape);
            take(context, &next);
        }
    }
}

static void claim_place(const scanner *s, const stream *values, claim c, int size,
                        claim_taker *take, void *context)
{
    const softrs_link *const link = s->markers.link;
    const float least = link->row.length_word ? WORTH_A_LENGTH : FAINT;
    const placement given = c.place;
    c.marker = match_marker(&s->markers, values, &c.place, size, least);
    if (c.expected && !same_polarity(c.place, given) && !ignores_polarity(link->line)) {
        if (c.marker.evidence >= TURNED)
            return;
        c.place = given;
        c.marker = (marker_match){0};
    }
    c.evidence = c.marker.evidence;
    if (c.evidence < least && !c.expected)
        return;
    if (link->row.length_word) {
        claim_lengths(s, values, c, take, context);
        return;
    }
    c = claim_of(link, c, link->shapes[size]);
    take(context, &c);
}

void claim_expected(const scanner *s, const stream *values, placement p, claim_taker *take,
                    void *context)
{
    for (int size = 0; size < s->markers.link->size_count; size++)
        claim_place(s, values, (claim){.place = p, .expected = true}, size, take, context);
}

static claim sighted_at(const sight *seen, int64_t start)
{
    claim c = {.place = seen->place};
    c.place.at[0] += start;
    c.place.at[1] += start;
    return c;
}

void scan(const scanner *s, const stream *values, int64_t from, int64_t to, claim_taker *take,
          void *context)
{
    enum { PAST = 2 * MEMORY + WIDEST_RAILS + 80 }; /* what the last pattern's kernel reads */
    const softrs_link *const link = s->markers.link;
    const kernels *const run = &link->codes[0]->run;
    const int count = (int)(to - from);
    if (link->row.block.rows) { /* these links are slow enough to match at every place */
        for (int at = 0; at < count; at++)
            claim_place(s, values, sighted_at(s->sights, from + at), 0, take, context);
        return;
    }
    float scratch[MAX_SCAN + PAST + 32], soft[MAX_SCAN + PAST];
    uint8_t signs[(MAX_SCAN + PAST) / 8 + BLOCK];
    read_line(values, upright_at(from), s->markers.undone, count + PAST, scratch, soft);
    run->pack_signs(soft, count + PAST, signs);
    for (const sight *seen = s->sights; seen < s->sights + s->sight_count; seen++) {
        const int end = seen->offset + count;
        for (int at = seen->offset; (at = run->find_marker(signs, at, end, &seen->pattern)) < end;
             at++)
            claim_place(s, values, sighted_at(seen, from + at - seen->offset), seen->size, take,
                        context);
    }
}
