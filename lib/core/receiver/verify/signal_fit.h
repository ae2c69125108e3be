/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The scales on which rivals.h weighs a decoded frame. Every score is in nats, and says by how much
 * a rival is likelier than that frame.
 */
#pragma once

#include "receiver/fit.h"
#include "verify.h"

/* The winner needs this lead. With less than SURE, it waits for bytes that a rival predicts. */
static const float MARGIN = 3, SURE = 9.5F;

/* A burst makes its bytes junk. It costs this much, and a little for each byte after the first. */
static const float BURST = 3, LONGER_BURST = 0.4F, LONGEST_BURST = 6;

typedef struct rival {
    float score;
    bool starts_here;
    int rotation; /* its byte i is the decoded body's byte i + rotation */
    bool complemented;
    int bytes;
    int slip_at; /* the byte from which the signal follows the decoded body */
    int needs;   /* bytes past the decoded body that it predicts */
} rival;

typedef struct weighing {
    reader *reader;
    const softrs_link *link;
    const scanner *scanner;
    const stream *stream;
    const beliefs *known;
    const claim *claim;
    const attempt *attempt;

    uint8_t *body; /* the decoded frame, as sent */
    int bytes, edge;
    const float *ratios; /* NULL until they are needed */
    placement read_at;
    float own_start;

    bool idle;
    rival best;
    float second; /* of the other rivals, and the decoded frame's own zero */
    int needs;
    int likely_bytes;
} weighing;

/* The decoded frame's best fit over a growing stretch from one edge, by what it ends in. */
typedef struct own_fit {
    float best, in_burst, in_long_burst;
} own_fit;

static const own_fit NOTHING_YET = {0, -INFINITY, -INFINITY};

/* Makes the fits below those of the signal at a placement. */
void read_signal(weighing *w, placement p);

float byte_fit(const weighing *w, int at, unsigned byte);
float extend_by(own_fit *own, float fit);
float extend(own_fit *own, const weighing *w, int at);

/* What a marker says for a frame's start, against its having been lost. */
float start_score(const weighing *w, marker_match m, placement p);

uint8_t byte_of(const weighing *w, const rival *v, int i);

/* Whether a rival is made of codewords. It leaves its frame in the reader's spare[1]. */
bool is_symmetry(const weighing *w, const rival *v);

void rank(weighing *w, rival v);

/* Ranks a rival if it is close enough to matter, and a symmetry. Returns whether it did. */
bool consider(weighing *w, rival v);

/* Each kind of rival has its file. */
void weigh_edges(weighing *w);
void weigh_lengths(weighing *w);
