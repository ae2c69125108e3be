/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Decode: from a candidate and an order to an attempt. */
#pragma once

#include "decoder/words.h"
#include "receiver/candidate.h"

/* A search, and how many like it may be made now. */
typedef struct allowance {
    effort level;
    bool full;   /* slips are mended too */
    bool saving; /* the load is nearly spent, so only what saves most frames is tried */
    int searches;
} allowance;

static const allowance HARD_ONLY = {EFFORT_NONE, .searches = 1};

/* What the soft values say for a frame whose parity cannot vouch for it alone, in nats. */
typedef struct support {
    float lead;  /* over any other codewords in its place; infinite if the parity is ample */
    float fit;   /* of its blocks and trailer, over noise */
    bool by_crc; /* it has no good parity, but its CRC holds, with enough beside it */
} support;

/*
 * What came of decoding a candidate. Both frames are in the code's order, without the randomiser.
 */
typedef struct attempt {
    softrs_result result;
    softrs_result *words;
    uint8_t *frame;
    uint8_t *received; /* the hard decisions */
    placement ending;  /* where the frame would lie by its last bytes, which a slip moves */
    int slip_at;       /* about the byte at which it does */
    double snr;        /* Es/N0 as a ratio */
    support support;
    bool has_payload; /* which passes its own check; this is set only if the frame may be good */
    uint8_t *payload;
    size_t length;
    work basic_work, search_work;
} attempt;

/* It must be released, even if this fails. */
bool attempt_init(attempt *a, const softrs_link *link);
void attempt_release(attempt *a);

/* Takes the payload out of its frame. Returns whether it has one. */
bool unwrap_attempt(const softrs_link *link, shape s, attempt *a);

/*
 * A slip of one bit leaves fill as it is, and doubles or halves many other bytes. So a frame that
 * is mostly fill can then decode as a multiple of itself. Unlike noise, that spares the fill.
 */
bool may_be_a_multiple(const attempt *a, int bytes);
