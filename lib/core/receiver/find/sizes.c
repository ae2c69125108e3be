/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sizes.h"

#include "coded_headers.h"
#include "evidence/fit.h"
#include "evidence/reliability.h"

#include <string.h>

/*
 * The cap on the log-likelihood ratio of a bit of a size, in nats. It is above SUREST_BIT, because
 * a wrong size does harm only if the parity agrees with it too.
 */
static const float SUREST_SIZE_BIT = 9.5F;

/*
 * A length is tried if it is at most this many nats less likely than the best. That allows one
 * strong bit too many to be wrong in a Golay word, and two in a bare byte, which is hit a hundred
 * times as often.
 */
static const float GOLAY_MARGIN = 10, BYTE_MARGIN = 19.5F;

/*
 * The least fit, in nats, of the Golay word that hard decoding gives, for 0 to 3 corrections. The
 * wrong bits may be clicks of any strength. Junk often decodes with three.
 */
static const float CORRECTED_WORD[] = {14, 11, 9, 1.5F};

/* The cost in nats of a length field with flags that transmitters do not set. */
static const float UNUSUAL_FLAGS = 4;

/* Keeps the choices in order, with each shape once. The classic receiver's is never crowded out. */
static void add_choice(size_choices *list, size_choice next)
{
    int at = 0;
    while (at < list->count && !same_shape(list->items[at].shape, next.shape))
        at++;
    const bool known = at < list->count;
    if (known)
        next.classic = list->items[at].classic |= next.classic;
    if (at == MAX_CHOICES)
        at -= 1 + list->items[at - 1].classic;
    if (at < list->count && list->items[at].size_penalty <= next.size_penalty &&
        (known || !next.classic))
        return;
    list->count += at == list->count;
    for (; at > 0 && list->items[at - 1].size_penalty > next.size_penalty; at--)
        list->items[at] = list->items[at - 1];
    list->items[at] = next;
}

static float fit_of(const float *agreeing, int count, double gain)
{
    float fit = 0;
    for (int i = 0; i < count; i++)
        fit += bit_fit(ratio_of(agreeing[i], gain, SUREST_SIZE_BIT));
    return fit;
}

/* ---- Sizes from a table ---- */

/* The fit of the first byte of the message, where that tells the size. */
static float size_byte_fit(const headers *h, const stream *values, const candidate *c, shape s)
{
    const softrs_link *const link = h->link;
    const int byte = link->header.first_bytes[s.size];
    const int at = (int)softrs_message_offset(link->layout.codes[s.code]);
    if (byte < 0)
        return 0;
    float bits[8], scratch[8 + 32];
    read_line(values, byte_place(link, s, c->place, at), link->layout.line, 8, scratch, bits);
    for (int nth = 0; nth < 8; nth++)
        bits[nth] *= (byte ^ mask_of(link, s)[at]) >> nth_sent_bit(link, nth) & 1 ? 1 : -1;
    return fit_of(bits, 8, c->sync.gain);
}

static void list_tagged_sizes(const headers *h, const stream *values, const candidate *c,
                              size_choices *list)
{
    const softrs_link *const link = h->link;
    const int common = link->header.common_bits;
    float fits[MAX_SIZES], best = LOST_SIZE, agreeing[MAX_SYNC_VALUES];
    bool classic[MAX_SIZES];
    for (int size = 0; size < link->header.size_count; size++) {
        placement p = c->place;
        const sync_match match = match_sync(h, values, &p, size, FAINT_SYNC, agreeing);
        const bool upright = same_polarity(p, c->place);
        fits[size] = fit_of(agreeing + common, link->header.sync_words[size].count - common,
                            upright ? c->sync.gain : -c->sync.gain) +
                     size_byte_fit(h, values, c, link->layout.shapes[size]);
        fits[size] = fmaxf(fits[size], LOST_SIZE);
        classic[size] = common || match.classic;
        best = fmaxf(best, fits[size]);
        list->evidence = fmaxf(list->evidence, upright ? match.evidence : 0);
    }
    for (int size = 0; size < link->header.size_count; size++)
        add_choice(list, (size_choice){link->layout.shapes[size], fits[size], best - fits[size],
                                       classic[size]});
}

/* ---- Length words ---- */

/*
 * Reads a length field behind a line code. Its first bits depend on the sync word's channel bits,
 * so those are first made surer from what is known of the sync word.
 */
static void read_after_sync(const softrs_link *link, const stream *values, placement p, int bits,
                            float *soft)
{
    const tagged_sync_word *const m = link->header.sync_words;
    float channel[MAX_SYNC_BITS + GOLAY_BITS], reinforced[MAX_SYNC_BITS + GOLAY_BITS];
    read_values(values, p, m->count + bits, channel);
    memcpy(reinforced, channel, (size_t)(m->count + bits) * sizeof *channel);
    line_reinforce(link->layout.line, m->bits, m->count, channel, reinforced);
    line_decode(link->layout.line, reinforced + m->count - line_memory(link->layout.line), bits,
                soft);
}

/* For each byte of a word, the cost in nats of each of its values. */
typedef struct word_costs {
    float of_byte[GOLAY_BITS / 8][256];
    float best_fit; /* of the word that costs nothing */
} word_costs;

static void fill_costs(word_costs *costs, const float *soft, int bits, double gain)
{
    memset(costs, 0, sizeof *costs);
    for (int bit = 0; bit < bits; bit++) {
        const float ratio = ratio_of(soft[bits - 1 - bit], gain, SUREST_SIZE_BIT);
        float *const table = costs->of_byte[bit / 8];
        costs->best_fit += bit_fit(fabsf(ratio));
        for (int low = 0; low < 1 << bit % 8; low++) {
            table[(1 << bit % 8) + low] = table[low] + (ratio < 0 ? -ratio : 0);
            table[low] += ratio > 0 ? ratio : 0;
        }
    }
}

static float cost_of(const word_costs *costs, const length_words *all, int i)
{
    const uint32_t word = all->words[i];
    return costs->of_byte[0][word & 0xff] + costs->of_byte[1][word >> 8 & 0xff] +
           costs->of_byte[2][word >> 16] + (i < all->usual_count ? 0 : UNUSUAL_FLAGS);
}

/* Among the first `count` words, the one that hard decoding gives; or -1. */
static int sliced_word(const length_words *all, int count, uint32_t signs, int bits)
{
    for (int i = 0; i < count; i++) {
        uint32_t wrong = all->words[i] ^ signs;
        for (int errors = bits == GOLAY_BITS ? 3 : 0; errors > 0; errors--)
            wrong &= wrong - 1;
        if (!wrong)
            return i;
    }
    return -1;
}

static void list_lengths(const headers *h, const stream *values, const candidate *c,
                         size_choices *list)
{
    const softrs_link *const link = h->link;
    const length_words *const all = &h->lengths;
    const int bits = link->header.field_bits, memory = line_memory(link->layout.line);
    const bool has_sync = c->sync.evidence >= FAINT_SYNC || c->sync.classic;
    float header[MAX_SYNC_VALUES + GOLAY_BITS], soft[GOLAY_BITS], scratch[GOLAY_BITS + 32];
    placement p = c->place;
    const int sync_values = read_sync(h, values, &p, 0, header);
    float *const word = header + sync_values;
    read_line(values, moved(c->place, link->header.sync_words[0].count), link->layout.line, bits,
              scratch, word);
    memcpy(soft, word, (size_t)bits * sizeof *soft);
    if (has_sync && memory > 0 && memory < link->header.sync_words->count)
        read_after_sync(link, values, c->place, bits, soft);

    uint32_t signs = 0;
    for (int i = 0; i < bits; i++)
        signs = signs << 1 | (word[i] > 0);
    /*
     * Without a sync word, only the usual length fields are tried. Most such places are noise, and
     * the unusual ones would take most of the time.
     */
    const int sliced = sliced_word(all, has_sync ? all->count : all->usual_count, signs, bits);
    const int count = has_sync && sliced < 0 ? all->count : max_int(all->usual_count, sliced + 1);
    /* If the sync word was lost, the word's own magnitudes set the scale. */
    for (int i = 0; i < bits; i++)
        scratch[i] = fabsf(soft[i]);
    word_costs costs;
    fill_costs(&costs, soft, bits,
               !has_sync && c->from_before.in_step ? match_values(scratch, bits, INFINITY).gain
                                                   : c->sync.gain);
    int best = 0;
    float least = INFINITY;
    for (int i = 0; i < count; i++)
        if (cost_of(&costs, all, i) < least)
            least = cost_of(&costs, all, best = i);

    /* Match the sync word and the best length as one pattern, and pay for the choice of length. */
    for (int i = 0; i < bits; i++)
        word[i] *= all->words[best] >> (bits - 1 - i) & 1 ? 1.0F : -1.0F;
    if (same_polarity(p, c->place))
        list->evidence =
            fmaxf(list->evidence, match_values(header, sync_values + bits, FAINT_SYNC).evidence -
                                      logf((float)all->usual_count));
    if (list->evidence < FAINT_SYNC && !c->sync.classic && !c->from_before.in_step)
        return; /* no size makes a candidate of it */

    for (int i = 0; i < count; i++) {
        const float cost = cost_of(&costs, all, i);
        const float lowest = i == sliced && bits == GOLAY_BITS && silent_bits(word, bits) == 0
                                 ? CORRECTED_WORD[__builtin_popcount(all->words[i] ^ signs)]
                                 : LOST_SIZE;
        if (cost - least <= (bits == GOLAY_BITS ? GOLAY_MARGIN : BYTE_MARGIN) || i == sliced)
            add_choice(list, (size_choice){all->shapes[i], fmaxf(costs.best_fit - cost, lowest),
                                           cost - least, i == sliced});
    }
}

/* ---- Coded headers ---- */

static void list_header_sizes(const headers *h, const stream *values, const candidate *c,
                              size_choices *list)
{
    const float second_shape = 1; /* its penalty in nats, which puts it after the first */
    header_guesses all;
    list_header_guesses(h->link, values, c, &all);
    list->spent += all.spent;
    list->evidence += all.count ? all.items->odds : -INFINITY;
    for (const header_guess *r = all.items;
         r < all.items + all.count && c->sync.evidence + r->odds >= FAINT_SYNC; r++) {
        shape shapes[2];
        for (int i = 0, count = shapes_of_header(r->bytes, shapes); i < count; i++)
            add_choice(list, (size_choice){shapes[i], r->odds,
                                           all.items->odds - r->odds + (i ? second_shape : 0),
                                           r->classic});
    }
}

void list_sizes(const headers *h, const stream *values, const candidate *c, size_choices *list)
{
    /* The work of listing the sizes at one place. */
    enum { SIZES_WORK = 6000 };
    list->count = 0;
    list->evidence = c->sync.evidence;
    list->spent = has_fixed_size(h->link) ? 0 : SIZES_WORK;
    if (has_fixed_size(h->link))
        add_choice(list, (size_choice){h->link->layout.shapes[0], 0, 0, true});
    else if (h->link->header.field)
        list_lengths(h, values, c, list);
    else if (h->link->header.coded_bytes)
        list_header_sizes(h, values, c, list);
    else
        list_tagged_sizes(h, values, c, list);
}

int header_values(const headers *h, int phase)
{
    const softrs_link *const link = h->link;
    const sync_signal *const signal = signal_of(h, 0, phase);
    int last = link->header.coded_bytes; /* of the body's bytes that tell the size */
    for (int i = 0; link->header.first_bytes[0] >= 0 && i < link->layout.code_count; i++)
        last = max_int(last, (int)softrs_message_offset(link->layout.codes[i]) + 1);
    return last ? values_to_byte(link, link->layout.shapes[0], phase, last)
                : signal->skipped + (signal->count - 1) * signal->stride + 1 +
                      link->header.field_bits;
}
