/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Estimates how noisy each cell of an OFDM symbol is, from the cells alone. The equaliser has
 * amplified the noise where an echo cancels the signal, and without weights those cells drown the
 * rest.
 */
#pragma once

/*
 * The scattered pilots move the cells over the carriers in four patterns. A symbol of the 8k mode
 * has the most cells.
 */
enum { PATTERNS = 4, MOST_CELLS = 6048 };

typedef struct carriers {
    int cells;
    float top; /* the outermost level; levels are the odd numbers */
    int visits[PATTERNS];
    float noise[PATTERNS][MOST_CELLS]; /* mean squared distances to the nearest point */
    float weights[PATTERNS][MOST_CELLS];
} carriers;

void carriers_restart(carriers *c);

/* Takes a symbol's cells, on the scale of the levels. Zeros say nothing. */
void measure_carriers(carriers *c, const float *cells, int pattern);

/* Brings a pattern's weights up to date. */
void weigh_carriers(carriers *c, int pattern);
