/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Encodes the length field that follows a sync word, and lists the values that it can have. */
#pragma once

#include "link.h"

/* A Golay word has 24 bits, and carries a field of 12. */
enum { GOLAY_BITS = 24, GOLAY_FIELDS = 1 << 12 };

/* The extended Golay word of a 12-bit field, with its parity in the upper half. */
uint32_t golay_encode(unsigned data);

/*
 * Sets the length field for a shape, as it is sent, with its first bit highest. Returns false if
 * the length does not fit the field.
 */
bool length_word_of(const softrs_link *link, shape s, uint32_t *word);

/* Every length field that a link's receiver accepts, and the shape that each stands for. */
typedef struct length_words {
    int count;
    int usual_count; /* the first ones, which transmitters do send */
    uint32_t words[GOLAY_FIELDS];
    shape shapes[GOLAY_FIELDS];
} length_words;

void list_length_words(const softrs_link *link, length_words *list);
