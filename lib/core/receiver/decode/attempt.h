/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What the Decode step is given and what it gives: an allowance of effort, and an attempt. */
#pragma once

#include "decoder/words.h"
#include "receiver/candidate.h"

/* The search that a candidate may have. */
typedef struct allowance {
    effort level;
    bool full;   /* it is a full search, which also looks for a slip */
    bool saving; /* the budget is low, so only what saves most frames is tried */
    /* How many such searches the budget pays for now. Threads may make the others ahead. */
    int searches;
} allowance;

static const allowance HARD_ONLY = {EFFORT_NONE, .searches = 1};

/* The evidence, in nats, for a frame whose parity is too weak to be trusted alone. */
typedef struct support {
    float lead;  /* its log-odds over any other codewords; infinite with ample parity */
    float fit;   /* the log-odds of its blocks and trailer over noise */
    bool by_crc; /* its parity is bad, but its CRC holds and the signal bears that out */
} support;

/*
 * What came of decoding a candidate. `frame` and `received` are both in the code's order, and
 * without the randomiser.
 */
typedef struct attempt {
    softrs_result result;
    softrs_result *words;
    uint8_t *frame;
    uint8_t *received; /* the hard decisions */
    placement ending;  /* the placement that its last bytes fit, which a slip moves */
    int slip_at;       /* about the byte at which it slipped, or 0 */
    double snr;        /* Es/N0 as a ratio */
    support support;
    bool has_payload; /* the payload's check holds; set only if the frame may be good */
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
 * Whether the frame may be a multiple of the one sent. A slip of one bit leaves fill as it is, and
 * doubles or halves many other bytes, so a frame that is mostly fill can decode as such a multiple.
 * Its corrections then avoid the fill, which those of noise do not.
 */
bool may_be_a_multiple(const attempt *a, int bytes);
