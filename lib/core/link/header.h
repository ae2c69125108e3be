/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The field after the marker that gives a frame's length, in both directions. */
#pragma once

#include "link.h"

enum { GOLAY_BITS = 24, GOLAY_FIELDS = 1 << 12 };

/* The extended Golay word of a 12-bit field, with its parity in the upper half. */
uint32_t golay_encode(unsigned data);

/* Sets the word for a shape, as it is sent, with its first bit highest. Returns false if there is
 * none. */
bool length_word_of(const softrs_link *link, shape s, uint32_t *word);

/* Every word that a link's receiver accepts. */
typedef struct length_words {
    int count;
    int usual_count; /* the first ones, which transmitters do send */
    uint32_t words[GOLAY_FIELDS];
    shape shapes[GOLAY_FIELDS];
} length_words;

void list_length_words(const softrs_link *link, length_words *list);
