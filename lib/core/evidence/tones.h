/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Turns the powers of the tones of M-ary FSK into the costs of the values that they stand for. */
#pragma once

#include "code/code.h"
#include "value_costs.h"

/*
 * Takes 2^m powers for each of a word's positions, `stride` apart. Writes the likeliest symbols,
 * and 2^m costs a position.
 */
void cost_tones(const softrs_code *code, const float *powers, size_t stride, uint8_t *symbols,
                uint8_t *costs);

/*
 * Whether one symbol repeated can be refused as a steady carrier, which looks just like it. A code
 * with k = 1 may have no other words.
 */
static inline bool tells_carriers_apart(const softrs_code *code)
{
    return code->k > 1;
}
