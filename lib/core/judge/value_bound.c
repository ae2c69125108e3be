/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "value_bound.h"

#include <math.h>
#include <string.h>

/*
 * The first step that is tried, in nats for each parity bit, as the limit is near half a nat for
 * each; the finest step in nats, as a finer one would clip costs at MAX_COST; and the factor by
 * which a step grows until the limit fits.
 */
static const double FIRST_STEP_PER_PARITY_BIT = 1.0 / 500, FINEST_STEP = 0.25, WIDENING = 1.4;

static void choose_steps(value_bound *bound, double nats)
{
    for (int cost = 0; cost <= TOP_COST; cost++)
        bound->steps[cost] = (uint8_t)min_int((int)(cost / (COST_PER_NAT * nats) + 0.5), MAX_COST);
}

/*
 * One word in 2^(parity bits) is a codeword. Each position takes its part of that factor, which
 * keeps the counts that matter within a double.
 */
static void count_codewords(value_bound *bound, const received_word *word)
{
    const softrs_code *const code = word->code;
    const double part = exp2(-(double)(code->r * code->m) / code->n);
    double counts[2][MAX_TOTAL + 1] = {{1}};
    for (int j = 0; j < code->n; j++) {
        const double *const before = counts[j % 2];
        double *const after = counts[!(j % 2)];
        int histogram[MAX_COST + 1] = {0};
        for (int value = 0; value < code->gf.size; value++)
            histogram[bound->steps[word_costs_at(word, j)[value]]]++;
        memset(after, 0, sizeof counts[0]);
        for (int steps = 0; steps <= MAX_COST; steps++) {
            const double weight = part * histogram[steps];
            for (int total = histogram[steps] ? steps : MAX_TOTAL + 1; total <= MAX_TOTAL; total++)
                after[total] += weight * before[total - steps];
        }
    }
    memcpy(bound->codewords, counts[code->n % 2], sizeof bound->codewords);
}

void value_bound_init(value_bound *bound, const received_word *word, double chance)
{
    double nats = fmax(FIRST_STEP_PER_PARITY_BIT * word->code->r * word->code->m, FINEST_STEP);
    do {
        choose_steps(bound, nats);
        count_codewords(bound, word);
        nats *= WIDENING;
    } while (total_limit(bound, chance) == MAX_TOTAL);
}

int total_limit(const value_bound *bound, double chance)
{
    int total = 0;
    while (total <= MAX_TOTAL && (chance -= bound->codewords[total]) >= 0)
        total++;
    return total - 1;
}

int total_of(const value_bound *bound, const received_word *word, const pattern *errors)
{
    int total = 0;
    for (int i = 0; i < errors->count; i++) {
        const int j = errors->positions[i];
        total += bound->steps[word_costs_at(word, j)[word->symbols[j] ^ errors->values[i]]];
    }
    return total;
}
