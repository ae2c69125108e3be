/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "scanner.h"

#include "bias.h"

#include <math.h>

/*
 * The least evidence, in nats, of a sync word whose length field is read, as that adds its own. A
 * candidate needs as much once its size's penalty is taken off.
 */
static const float FAINTEST_SYNC = 2.5F;

/* With this many nats in the other polarity, an expected sync word is inverted, and not lost. */
static const float INVERTED_SYNC = 6;

/* The largest share of places in noise that may pass the test of signs, over all patterns. */
static const double MOST_SOFT_TESTS = 1.0 / 16;

/* The work of testing one soft value. Testing one pattern's signs at one place takes 1. */
enum { MATCH_WORK = 10 };

static sync_pattern pattern_of_sync(const sync_signal *signal, int size, placement p)
{
    sync_pattern s = {p, size, (int)first_value(moved(p, signal->skipped)), {0}, 0};
    for (int i = signal->skipped; i < signal->skipped + signal->common; i++) {
        const int64_t bit = p.at[i % 2] + (i & ~1) - s.offset;
        if (bit < 64) {
            s.signs.mask |= 1ULL << bit;
            s.signs.bits |= (uint64_t)((signal->signs[i - signal->skipped] > 0) != p.negated[i % 2])
                            << bit;
        }
    }
    return s;
}

/*
 * Sets how many wrong signs a pattern allows. A true sync word has an eighth wrong at worst, so a
 * third is ample. With many patterns each allows fewer, but such links are punctured, and need a
 * cleaner signal anyway.
 */
static void set_tolerance(sync_pattern *s, int classic, int patterns)
{
    const int count = __builtin_popcountll(s->signs.mask);
    double exactly = ldexp(2, -count), chance = exactly;
    int errors = 0;
    while (errors < count / 3) {
        exactly *= (double)(count - errors) / (errors + 1);
        if ((chance += exactly) * patterns > MOST_SOFT_TESTS)
            break;
        errors++;
    }
    s->signs.tolerance = max_int(errors, min_int(classic, count / 2 - 1));
    s->classic_tolerance = min_int(s->signs.tolerance, max_int(classic, count / 5));
}

/*
 * A pattern of only those bits of the sync word that do not depend on a scrambler's earlier state.
 * They are few, so most must be right.
 */
static sync_pattern past_memory(sync_pattern whole, int memory)
{
    whole.signs.mask &= ~0ULL << min_int(memory, __builtin_popcountll(whole.signs.mask) - 8);
    whole.signs.tolerance = __builtin_popcountll(whole.signs.mask) / 8;
    whole.classic_tolerance = 0;
    return whole;
}

/*
 * How many orders of the rails to try. Only the unpunctured code of rate 1/2 starts every frame on
 * I. Meteor's deinterleaver has put the rails in order already.
 */
static int rail_orders(const softrs_link *link)
{
    const link_layout *const l = &link->layout;
    if (l->modulation == BPSK || l->has_meteor_interleaver)
        return 1;
    return (l->modulation == OQPSK ? 4 : 2) + (!l->convolves_sync || l->puncturing);
}

void scanner_init(scanner *s, const softrs_link *link)
{
    const headers *const h = &s->headers;
    headers_init(&s->headers, link);
    const int orders = rail_orders(link), arrangements = orders > 1 ? 2 * orders : 1;
    const int sizes = link->header.common_bits ? 1 : link->header.size_count;
    const int phases = link->layout.convolution.period;
    s->pattern_count = s->reach = 0;
    for (int size = 0; size < sizes; size++)
        for (int phase = 0; phase < phases; phase++)
            for (int i = 0; i < arrangements; i++) {
                placement p = rails_at(0, i / 2);
                p.negated[1] = i % 2;
                p.phase = phase;
                sync_pattern whole = pattern_of_sync(signal_of(h, size, phase), size, p);
                set_tolerance(&whole, link->header.sync_errors, sizes * phases * arrangements);
                s->patterns[s->pattern_count++] = whole;
                if (scrambler_can_hide(h, signal_of(h, size, phase)))
                    s->patterns[s->pattern_count++] =
                        past_memory(whole, line_memory(link->layout.line));
                s->reach = max_int(s->reach, (int)end_of_values(p, header_values(h, phase)));
            }
}

/* Gives out a candidate for each plausible size of a frame whose sync word has been matched. */
static void offer_sizes(const headers *h, const stream *values, candidate c, candidate_sink *out)
{
    size_choices sizes;
    list_sizes(h, values, &c, &sizes);
    out->spent += sizes.spent;
    c.evidence = sizes.evidence;
    if (h->link->header.size_count > 1) /* the sync word was matched with one of the tags only */
        c.sync.evidence = sizes.evidence;
    for (const size_choice *size = sizes.items; size < sizes.items + sizes.count; size++) {
        c.size_penalty = size->size_penalty;
        c.classic = size->classic && (c.sync.classic || c.sync.evidence >= SOLID_SYNC);
        const bool plausible = c.evidence >= FAINT_SYNC && net_evidence(&c) >= FAINTEST_SYNC;
        if (c.classic || (plausible && !out->classic_only) ||
            (c.from_before.in_step &&
             size->size_penalty <= (c.evidence > 0 ? PLAUSIBLE_PENALTY : 0))) {
            const candidate next = with_shape(h->link, c, size->shape);
            out->take(out->context, &next);
        }
    }
}

/* Matches the sync word's soft values, and returns whether it is worth going on with. */
static bool test_sync_word(const headers *h, const stream *values, candidate *c, int size,
                           candidate_sink *out)
{
    const float least = out->classic_only       ? SOLID_SYNC
                        : h->link->header.field ? FAINTEST_SYNC
                                                : FAINT_SYNC;
    float agreeing[MAX_SYNC_VALUES];
    c->sync = match_sync(h, values, &c->place, size, least, agreeing);
    out->spent += (work)MATCH_WORK * signal_of(h, size, c->place.phase)->count;
    return c->sync.evidence >= least || c->sync.classic;
}

static void examine_match(const headers *h, const stream *values, const sync_pattern *seen,
                          int64_t start, candidate_sink *out)
{
    candidate c = {.place = seen->place, .bias = values->bias};
    c.place.at[0] += start;
    c.place.at[1] += start;
    /*
     * Where sizes share a sync word, any one's tag may follow it, and a wrong tag spoils the match.
     */
    const int common = h->link->header.common_bits;
    const int last = common && h->link->header.sync_words[0].count > common
                         ? h->link->header.size_count - 1
                         : seen->size;
    int size = seen->size;
    for (const candidate seen_as = c; !test_sync_word(h, values, &c, size, out); c = seen_as)
        if (size++ == last)
            return;
    offer_sizes(h, values, c, out);
    if (h->link->layout.modulation != BPSK || out->classic_only || c.bias != 0 ||
        (c.bias = bias_at(h, values, c.place)) == 0)
        return;
    const stream centred = view_for(&c, *values);
    if (test_sync_word(h, &centred, &c, size, out) && c.sync.evidence >= SOLID_SYNC)
        offer_sizes(h, &centred, c, out);
}

void scan_in_step(const scanner *s, const stream *values, placement p, candidate_sink *out)
{
    const headers *const h = &s->headers;
    candidate best = {.place = p};
    for (int size = 0; size < h->link->header.size_count; size++) {
        candidate c = {.place = p};
        test_sync_word(h, values, &c, size, out);
        if (!reads_alike(h->link, c.place, p) && c.sync.evidence >= INVERTED_SYNC)
            return;
        if (reads_alike(h->link, c.place, p) && c.sync.evidence >= best.sync.evidence)
            best = c;
    }
    best.from_before.in_step = true;
    offer_sizes(h, values, best, out);
}

/*
 * A block interleaver spreads the sync word down a column. Its first 32 rows pick the places at
 * which the rest is compared.
 */
static void scan_columns(const scanner *s, const stream *values, int64_t from, int count,
                         candidate_sink *out)
{
    enum { ROWS = 32 };
    const bool for_turbo = values->pair_costs; /* it decodes with a fifth of the bits wrong */
    const int most_errors = for_turbo ? 13 : 10;
    const sync_signal *const signal = s->headers.signals;
    int agreements[MAX_SCAN] = {0};
    for (int row = 0; row < ROWS; row++) {
        const int64_t first = from + (int64_t)row * signal->stride;
        const int present = (int)earlier_of(count, values->end - first);
        const int bit = signal->signs[row] > 0;
        for (int i = 0; i < present; i++)
            agreements[i] += (values->values[first - values->first + i] > 0) == bit;
    }
    out->spent += (work)count * ROWS / 4;
    for (int i = 0; i < count; i++) {
        if (min_int(agreements[i], ROWS - agreements[i]) > most_errors)
            continue;
        int agreeing = agreements[i];
        int64_t at = from + i + (int64_t)ROWS * signal->stride;
        for (int row = ROWS; row < signal->count && at < values->end; row++, at += signal->stride)
            agreeing += (values->values[at - values->first] > 0) == (signal->signs[row] > 0);
        if (min_int(agreeing, signal->count - agreeing) <=
            (for_turbo ? signal->count * 3 / 8 : signal->count / 3))
            examine_match(&s->headers, values, s->patterns, from + i, out);
    }
}

/* The values that are read past a scan's last place, for the patterns that start there. */
enum { PAST = 2 * MEMORY + WIDEST_RAILS + 80 };

static void scan_signs(const scanner *s, const stream *values, int64_t from, int count,
                       candidate_sink *out)
{
    const headers *const h = &s->headers;
    const kernels *const run = &h->link->layout.codes[0]->run;
    float scratch[MAX_SCAN + PAST + 32], soft[MAX_SCAN + PAST];
    uint8_t signs[(MAX_SCAN + PAST) / 8 + BLOCK];
    read_line(values, upright_at(from), h->undone, count + PAST, scratch, soft);
    run->pack_signs(soft, count + PAST, signs);
    out->spent += (work)count * s->pattern_count;
    for (const sync_pattern *seen = s->patterns; seen < s->patterns + s->pattern_count; seen++) {
        sign_pattern wanted = seen->signs;
        wanted.tolerance = out->classic_only ? seen->classic_tolerance : wanted.tolerance;
        const int end = seen->offset + count;
        for (int at = seen->offset; (at = run->find_sync_word(signs, at, end, &wanted)) < end; at++)
            examine_match(h, values, seen, from + at - seen->offset, out);
    }
}

/* The bias is estimated from this many values before the end of a scan, and those past it. */
enum { BIAS_VALUES = 256 };

void scan(const scanner *s, const stream *values, int64_t from, int64_t to, candidate_sink *out)
{
    const int count = (int)(to - from);
    if (s->headers.link->header.stride > 1) {
        scan_columns(s, values, from, count, out);
        return;
    }
    scan_signs(s, values, from, count, out);
    /* A descrambler triples the errors that a bias makes, and then they hide the sync word. */
    stream centred = *values;
    if (line_memory(s->headers.undone) > 1 && !out->classic_only &&
        (centred.bias = scrambled_bias(values, to - BIAS_VALUES, to + PAST)) != 0)
        scan_signs(s, &centred, from, count, out);
}
