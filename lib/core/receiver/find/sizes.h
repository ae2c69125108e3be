/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What a header says of a frame's size: by a tag, a length field, a coded header, or the message's
 * first byte. */
#pragma once

#include "sync_words.h"

enum { MAX_CHOICES = 40 };

/* The fit of a size that its word contradicts outright, as a burst there would explain. */
static const float LOST_SIZE = -4;

typedef struct size_choice {
    shape shape;
    float fit;          /* of its word to the signal; at least LOST_SIZE */
    float size_penalty; /* nats by which it is less likely than the first */
    bool classic;       /* the classic receiver, having found the sync word, would try it */
} size_choice;

typedef struct size_choices {
    int count;
    float evidence; /* of the whole header, with the first choice */
    work spent;
    size_choice items[MAX_CHOICES];
} size_choices;

/* Lists the plausible sizes for a candidate that has its place and sync word, likeliest first. */
void list_sizes(const headers *h, const stream *values, const candidate *c, size_choices *list);

/* The values from a frame's start that this reads. */
int header_values(const headers *h, int phase);
