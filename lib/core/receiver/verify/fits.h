/* SPDX-License-Identifier: GPL-3.0-or-later */
/* How well the bytes of a frame, as sent, explain the signal at some placement. See fit.h. */
#pragma once

#include "evidence/fit.h"
#include "receiver/decode/reader.h"
#include "receiver/find/sizes.h"

/* The winner of any comparison needs this lead. */
static const float MARGIN = 3;

/* A burst makes its bytes junk. It costs this much, and a little for each byte after the first. */
static const float BURST = 3, LONGER_BURST = 0.4F, LONGEST_BURST = 6;

/* What it says for a frame's end that a sync word follows, rather than a gap or a cut. */
static const float NEXT_SYNC = 6;

/* All that Verify is given. The reader only lends its buffers and hard decoders. */
typedef struct trial {
    const softrs_link *link;
    const headers *headers;
    reader *reader;
    stream values;
    bool can_wait; /* for values past those */
    const candidate *candidate;
    const attempt *attempt;
    const uint8_t *body; /* the decoded frame, as sent */
    work *spent;
} trial;

/* What the convolutional encoder holds at a body's start, as if it were the byte before. */
unsigned byte_before_body(const softrs_link *link);

/*
 * The fit of a byte, `at` bytes from the start of a body at `p`. No scale or gain step changes it.
 */
float byte_fit(const trial *t, placement p, int at, unsigned before, unsigned byte);

/* The same for the decoded body's own byte there. */
float own_fit(const trial *t, placement p, int at);

/* The same where the attempt read that byte, before its slip or after it. */
float decoded_fit(const trial *t, int at);

static inline bool was_corrected(const trial *t, int at)
{
    const int index = frame_index(t->link, at);
    return t->attempt->frame[index] != t->attempt->received[index];
}

/* Whether it was corrected against what the signal says, which weak noise seldom asks for. */
static inline bool was_overruled(const trial *t, int at)
{
    return was_corrected(t, at) && decoded_fit(t, at) < 0;
}

/* The best fit of a growing stretch, with bursts wherever they pay, by what it ends in. */
typedef struct chain {
    float best, in_burst, in_long_burst;
} chain;

static const chain EMPTY_CHAIN = {0, -INFINITY, -INFINITY};

float extend(chain *c, float fit);

/* The bytes from one end of the body up to where it surely explains the signal. */
typedef struct edge {
    int bytes;
    bool damaged; /* one of them does not fit */
} edge;

/* Going inwards from the first byte (1), or from the last (-1). */
edge measure_edge(const trial *t, placement p, int direction);

/*
 * The most that the last values of the header gain over a burst, if the carrier turned before them.
 */
float turned_header_fit(const trial *t);

/* What a sync word says for a frame's start, against its having been lost. */
float start_score(const trial *t, sync_match m, placement p);

/*
 * What follows a body of so many bytes at `p`: up to NEXT_SYNC. It sets the values that this needs.
 */
float next_sync_score(const trial *t, placement p, int bytes, int64_t *needs);
