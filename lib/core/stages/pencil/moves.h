/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Chooses the moves of the pencil walk. The walk finds the sent word when all k - 1 points of its
 * base are right, so it stays mostly among the likeliest points, and strays further as time goes
 * by.
 */
#pragma once

#include "evidence/values.h"

/* The likeliest values of each position that the walk uses, and the random bits that draw one. */
enum { CHOICES = 3, DRAW_BITS = 12 };

/* One of the likeliest values of a position. */
typedef struct choice {
    uint8_t value; /* as a field element */
    float log_right, log_wrong;
} choice;

typedef struct move_source {
    int n, base_size;
    choice choices[PENCIL_SIZE][CHOICES]; /* likeliest first */
    float right_power, wrong_power;

    uint8_t base_positions[PENCIL_SIZE];
    uint64_t base, random;

    uint16_t points[1 << DRAW_BITS]; /* position and value, as often as each should enter */
    uint16_t leaving[PENCIL_SIZE];   /* how readily each position leaves, of 2^16 */
} move_source;

/* Starts from the likeliest values of the k - 1 surest positions. The word must have its costs. */
void begin_moves(move_source *source, const received_word *word);

/* Sets the odds for a walk that has come this far. */
void set_odds(move_source *source, int64_t moves_made);

void draw_moves(move_source *source, pencil_move *moves, int count);
