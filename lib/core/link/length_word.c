/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "length_word.h"

#include "receiver/fit.h"

#include <string.h>

enum { CONVOLVED_FLAG = 0x100, RANDOMISED_FLAG = 0x200, REED_SOLOMON_FLAG = 0x400 };

/* Flags that mean nothing are zero on the air. Others are accepted, at this cost in nats. */
static const float UNUSUAL_FLAGS = 4;

/* The parity matrix is a circulant of 11 bits, bordered by ones. */
uint32_t golay_encode(unsigned data)
{
    unsigned parity = 0, circulant = 0x476;
    for (int row = 0; row < 11; row++) {
        parity = parity << 1 | (unsigned)__builtin_parity(data & (circulant << 1 | 1));
        circulant = (circulant << 1 | circulant >> 10) & 0x7ff;
    }
    parity = parity << 1 | (unsigned)__builtin_parity(data & 0xffe);
    return parity << 12 | data;
}

bool length_word_of(const softrs_link *link, shape s, uint32_t *word)
{
    const length_word kind = link->row.length_word;
    /* The length counts bytes on the air, so a convolved body and its tail count twice. */
    const int length = s.convolved ? 2 * s.bytes + 2 : s.bytes + (kind == BYTE_LENGTH_PLUS_ONE);
    unsigned data = (unsigned)length & 0xff;
    if (kind == GOLAY_WITH_LAYERS)
        data |= REED_SOLOMON_FLAG | (s.convolved ? CONVOLVED_FLAG : 0U) |
                (s.randomised ? RANDOMISED_FLAG : 0U);
    *word = kind == BYTE_LENGTH_PLUS_ONE ? data : golay_encode(data);
    return length <= 0xff;
}

/* The code is linear, so flags are added by their own word. */
static void add_words(const softrs_link *link, shape s, unsigned flags, length_words *list)
{
    for (s.bytes = parity_bytes(link, s) + 1; s.bytes <= link->max_bytes; s.bytes++) {
        uint32_t word;
        if (length_word_of(link, s, &word)) {
            list->words[list->count] = word ^ (flags ? golay_encode(flags) : 0);
            list->shapes[list->count++] = s;
        }
    }
}

void list_length_words(const softrs_link *link, length_words *list)
{
    const length_word kind = link->row.length_word;
    const unsigned spare_flags = kind == GOLAY_LENGTH        ? 0xf00
                                 : kind == GOLAY_WITH_LAYERS ? 0x800
                                                             : 0;
    list->count = 0;
    for (unsigned flags = 0; kind && flags <= spare_flags; flags += 0x100) {
        shape s = link->shapes[0];
        for (int layers = 0; !(flags & ~spare_flags) && layers < 4; layers++) {
            s.convolved = layers & 1;
            s.randomised = layers & 2;
            if (kind == GOLAY_WITH_LAYERS || same_shape(s, link->shapes[0]))
                add_words(link, s, flags, list);
        }
        list->usual_count = flags ? list->usual_count : list->count;
    }
}

/* For each byte of a word, the cost in nats of each of its values. */
typedef struct word_costs {
    float of_byte[GOLAY_BITS / 8][256];
    uint32_t signs;
} word_costs;

static void fill_costs(word_costs *costs, const float *ratios, int bits)
{
    memset(costs, 0, sizeof *costs);
    for (int bit = 0; bit < bits; bit++) {
        const float ratio = ratios[bits - 1 - bit];
        float *const table = costs->of_byte[bit / 8];
        costs->signs |= (uint32_t)(ratio > 0) << bit;
        for (int low = 0; low < 1 << bit % 8; low++) {
            table[(1 << bit % 8) + low] = table[low] + contradiction(ratio);
            table[low] += contradiction(-ratio);
        }
    }
}

static float cost_of(const word_costs *costs, const length_words *list, int i)
{
    const uint32_t word = list->words[i];
    return costs->of_byte[0][word & 0xff] + costs->of_byte[1][word >> 8 & 0xff] +
           costs->of_byte[2][word >> 16] + (i < list->usual_count ? 0 : UNUSUAL_FLAGS);
}

/* Keeps the lengths in order of doubt, with each shape once. Returns their new count. */
static int insert_length(likely_length *lengths, int count, likely_length next)
{
    int at = 0;
    while (at < count && !same_shape(lengths[at].shape, next.shape))
        at++;
    at = min_int(at, MAX_LENGTHS - 2); /* the last place is for the hard decision */
    if (at < count && lengths[at].doubt <= next.doubt)
        return count;
    count += at == count;
    for (; at > 0 && lengths[at - 1].doubt > next.doubt; at--)
        lengths[at] = lengths[at - 1];
    lengths[at] = next;
    return count;
}

static bool within_hard_decoding(uint32_t word, uint32_t signs, int bits)
{
    uint32_t wrong = word ^ signs;
    for (int errors = bits == GOLAY_BITS ? 3 : 0; errors > 0; errors--)
        wrong &= wrong - 1;
    return !wrong;
}

int likely_lengths(const length_words *list, int words, const float *ratios, int bits, float margin,
                   likely_length *lengths)
{
    word_costs costs;
    fill_costs(&costs, ratios, bits);
    float best = INFINITY;
    for (int i = 0; i < words; i++)
        best = cost_of(&costs, list, i) < best ? cost_of(&costs, list, i) : best;

    int count = 0, hard = -1;
    for (int i = 0; i < words; i++) {
        const float doubt = cost_of(&costs, list, i) - best;
        if (doubt <= margin)
            count = insert_length(lengths, count,
                                  (likely_length){list->shapes[i], list->words[i], doubt});
        hard = within_hard_decoding(list->words[i], costs.signs, bits) ? i : hard;
    }
    for (int i = 0; hard >= 0 && i < count; i++)
        hard = same_shape(lengths[i].shape, list->shapes[hard]) ? -1 : hard;
    if (hard >= 0)
        lengths[count++] = (likely_length){list->shapes[hard], list->words[hard], margin};
    return count;
}

void length_costs(const length_words *list, const float *ratios, int bits, shape s,
                  float by_bytes[MAX_N])
{
    word_costs costs;
    fill_costs(&costs, ratios, bits);
    for (int bytes = 0; bytes < MAX_N; bytes++)
        by_bytes[bytes] = INFINITY;
    for (int i = 0; i < list->count; i++) {
        s.bytes = list->shapes[i].bytes;
        if (same_shape(s, list->shapes[i]) && cost_of(&costs, list, i) < by_bytes[s.bytes])
            by_bytes[s.bytes] = cost_of(&costs, list, i);
    }
}
