/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Uses Chase's method: each subset of the cheapest flips is made, and one byte is then corrected.
 */
#include "coded_headers.h"

#include "evidence/fit.h"
#include "receiver/flip_costs.h"

/* The header's size, and the number of syndromes that its two parity bytes can have. */
enum { BYTES = IL2P_HEADER_BYTES, BITS = 8 * BYTES, CHECKS = 1 << 16 };

/*
 * The number of cheapest flips whose subsets are tried: behind a solid sync word, and behind a
 * fainter one, which is mostly noise.
 */
enum { MOST_FLIPS = 12, FEW_FLIPS = 8 };

/* Flips that cost more nats than this are not tried, as no prior makes up for them. */
static const float HOPELESS_COST = 30;

/* The work of trying one subset. */
enum { CHOICE_WORK = 20 };

typedef struct flip {
    int bit;
    bool with_next;
    float cost;
    unsigned syndrome;
} flip;

/* Both syndromes of one byte, the second higher. */
static unsigned syndrome_of(const softrs_code *code, int j, uint8_t byte)
{
    return byte | (unsigned)gf_mul(&code->gf, byte, gf_alpha(&code->gf, BYTES - 1 - j)) << 8;
}

static void apply(flip change, uint8_t *bytes)
{
    for (int i = change.bit; i <= change.bit + change.with_next && i < BITS; i++)
        bytes[i / 8] ^= (uint8_t)(0x80 >> i % 8);
}

static void find_cheapest(const softrs_code *code, const flip_costs *f, int count, flip *cheapest)
{
    for (int i = 0, found = 0; i < BITS << f->paired; i++) {
        const flip next = {i % BITS, i >= BITS, i < BITS ? f->single[i] : f->pair[i - BITS], 0};
        int at = found;
        for (; at > 0 && cheapest[at - 1].cost > next.cost; at--)
            cheapest[at] = cheapest[at - 1];
        cheapest[at] = next;
        found += found < count;
    }
    for (flip *change = cheapest; change < cheapest + count; change++)
        for (int i = change->bit; i <= change->bit + change->with_next && i < BITS; i++)
            change->syndrome ^= syndrome_of(code, i / 8, (uint8_t)(0x80 >> i % 8));
}

static void add_guess(header_guesses *list, const header_guess *next)
{
    for (int i = 0; i < list->count; i++)
        if (memcmp(list->items[i].bytes, next->bytes, BYTES) == 0)
            return;
    int at = min_int(list->count, MOST_GUESSES - 1);
    if (at < list->count && list->items[at].odds >= next->odds)
        return;
    list->count += at == list->count;
    for (; at > 0 && list->items[at - 1].odds < next->odds; at--)
        list->items[at] = list->items[at - 1];
    list->items[at] = *next;
}

/* The chance that errors remain in two bytes or more, beside the flips that were tried. */
static float untried_share(const flip_costs *f, const flip *tried, int count)
{
    float entropies[BYTES], in_none = 1, in_one = 0;
    for (int j = 0; j < BYTES; j++)
        entropies[j] = entropy_of_flips(f, j, 1);
    for (const flip *change = tried; change < tried + count; change++)
        entropies[change->bit / 8] -= BIT_NATS - bit_fit(change->cost);
    for (int j = 0; j < BYTES; j++) {
        const float right = expf(-fmaxf(entropies[j], JUNK_BYTES));
        in_one = in_one * right + in_none * (1 - right);
        in_none *= right;
    }
    return 1 - in_none - in_one;
}

void list_header_guesses(const softrs_link *link, const stream *s, const candidate *c,
                         header_guesses *list)
{
    const softrs_code *const code = link->layout.codes[0];
    const int count = c->sync.evidence >= SOLID_SYNC ? MOST_FLIPS : FEW_FLIPS;
    flip_costs f;
    flip cheapest[MOST_FLIPS + 1] = {{0}};
    read_flip_costs(&f, link, s, byte_place(link, link->layout.shapes[0], c->place, 0), BYTES, 1,
                    BYTES);
    find_cheapest(code, &f, count, cheapest);
    const float perfect = logf(CHECKS) - entropy_of_flips(&f, 0, BYTES);

    uint8_t bytes[BYTES];
    unsigned syndrome = 0;
    float cost = 0;
    for (int j = 0; j < BYTES; j++)
        syndrome ^= syndrome_of(code, j, bytes[j] = f.signs[j]);
    list->count = 0;
    for (unsigned step = 0; step < 1U << count; step++) {
        if (step) { /* in Gray's order, which changes one flip at a time */
            const int i = __builtin_ctz(step);
            apply(cheapest[i], bytes);
            syndrome ^= cheapest[i].syndrome;
            cost += (step ^ step >> 1) >> i & 1 ? cheapest[i].cost : -cheapest[i].cost;
        }
        const uint8_t error = (uint8_t)syndrome, located = (uint8_t)(syndrome >> 8);
        const int from_end = error && located ? code->gf.log[gf_div(&code->gf, located, error)]
                             : syndrome       ? BYTES
                                              : 0;
        if (from_end >= BYTES || cost > HOPELESS_COST)
            continue;
        header_guess next = {.classic = !step};
        memcpy(next.bytes, bytes, BYTES);
        next.bytes[BYTES - 1 - from_end] ^= error;
        next.odds = perfect - cost_of_flips(&f, 0, BYTES, next.bytes) + header_prior(next.bytes);
        if (next.odds > -HOPELESS_COST)
            add_guess(list, &next);
    }
    list->unlisted = logf(untried_share(&f, cheapest, count)) +
                     (list->count ? prior_near_header(list->items->bytes) : 0);
    list->spent = (work)CHOICE_WORK << count;
}
