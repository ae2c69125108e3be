/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "header.h"

/* The bits of the U482C's Golay field that say which layers the frame has. */
enum { CONVOLVED_FLAG = 0x100, RANDOMISED_FLAG = 0x200, REED_SOLOMON_FLAG = 0x400 };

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
    const link_header *const h = &link->header;
    const bool has_layers = h->field == GOLAY_WITH_LAYERS, is_golay = h->field_bits == GOLAY_BITS;
    /* The U482C counts bytes on the air, so a convolved body and its tail count twice. */
    const int length = (has_layers && s.convolved ? 2 * s.bytes + 2 : s.bytes) + h->length_offset;
    uint32_t value = (uint32_t)length & (h->field_bits == 16 ? 0xffff : 0xff);
    const bool fits = (int)value == length;
    if (has_layers)
        value |= (s.kind == CODEWORDS ? REED_SOLOMON_FLAG : 0U) |
                 (s.convolved ? CONVOLVED_FLAG : 0U) | (s.randomised ? RANDOMISED_FLAG : 0U);
    value = is_golay ? golay_encode(value) : value;
    *word = 0;
    for (int j = 0, last = h->field_bits / 8 - 1; j <= last; j++) {
        const uint32_t byte =
            (value >> 8 * (h->field == LOW_BYTE_FIRST ? j : last - j) ^ h->mask[j]) & 0xff;
        *word = *word << 8 | (link->layout.lsb_first && !is_golay ? reversed_bits(byte, 8) : byte);
    }
    return fits;
}

/* Golay's code is linear, so setting flags is adding the Golay word of those flags. */
static void add_words(const softrs_link *link, shape s, unsigned flags, length_words *list)
{
    for (s.bytes = parity_bytes(link, s) + 1; s.bytes <= link->layout.max_bytes; s.bytes++) {
        uint32_t word;
        if (length_word_of(link, s, &word)) {
            list->words[list->count] = word ^ (flags ? golay_encode(flags) : 0);
            list->shapes[list->count++] = s;
        }
    }
}

void list_length_words(const softrs_link *link, length_words *list)
{
    const length_field kind = link->header.field;
    const unsigned spare_flags = kind == GOLAY_LENGTH        ? 0xf00
                                 : kind == GOLAY_WITH_LAYERS ? 0x800
                                                             : 0;
    list->count = list->usual_count = 0;
    for (unsigned flags = 0; kind && flags <= spare_flags; flags += 0x100)
        for (int layers = 0; !(flags & ~spare_flags) && layers < 8; layers++) {
            shape s = link->layout.shapes[0];
            s.convolved = layers & 1;
            s.randomised = layers & 2;
            s.kind = layers & 4 ? UNCHECKED_BYTES : CODEWORDS;
            if (kind == GOLAY_WITH_LAYERS || same_shape(s, link->layout.shapes[0]))
                add_words(link, s, flags, list);
            list->usual_count = flags || s.kind != CODEWORDS ? list->usual_count : list->count;
        }
}
