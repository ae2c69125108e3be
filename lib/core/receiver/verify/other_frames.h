/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The decoded frame against the other members of its code's symmetry group.
 *
 * A codeword rotated by whole bytes, its complement, and the same with zeros added or taken at an
 * end can be codewords too. Each such member explains the middle of the signal just as the decoded
 * frame does. They differ at the edges: in where the sync words lie, and in the bursts and slips
 * that they must assume. Every member is scored there alike, in nats.
 */
#pragma once

#include "members.h"

typedef struct comparison {
    member best;    /* of the others */
    float second;   /* the next lead, with the decoded frame's own zero among them */
    member shorter; /* the best that a link of one size could be, if that is set wrongly */
    int64_t needs;  /* values that could still change the outcome; 0 if there are none */
} comparison;

comparison compare_symmetries(const trial *t, edge head, edge tail);

/* Where the bytes near the body's start lie: a slip moves them, if it comes within the edge. */
placement head_placement(const trial *t);
