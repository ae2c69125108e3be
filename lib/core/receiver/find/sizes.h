/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Lists the sizes that a frame may have, from its tag, its length field, its coded header or the
 * first byte of its message.
 */
#pragma once

#include "sync_words.h"

/* The most sizes that are kept for one sync word. */
enum { MAX_CHOICES = 40 };

/* The fit, in nats, of a size that the header contradicts. A burst there would explain that. */
static const float LOST_SIZE = -4;

typedef struct size_choice {
    shape shape;
    float fit;          /* of its tag or length field to the signal, in nats */
    float size_penalty; /* the nats by which it is less likely than the first */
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

/* How many values from a frame's start list_sizes() reads. */
int header_values(const headers *h, int phase);
