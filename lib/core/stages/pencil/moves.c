/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "moves.h"

#include <math.h>

/* The least probability that a point is wrong. */
static const float LEAST_DOUBT = 1e-4F;

/* This is added to each position's share of the base, so that every one is tried now and then. */
static const float LEAST_SHARE = 0.003F;

/* The least chance, out of 2^16, that a position which is drawn leaves the base. */
enum { LEAST_LEAVING = 256 };

/*
 * A point that is right with the chance p has the weight p^(POWER - b) / (1 - p)^b. At low rates b
 * is 0. At higher ones the base needs nearly all the sure points, and b rises to hold on to them.
 * The powers fall by COOLING for each tenfold of moves. All were tuned on GF(64).
 */
static const float POWER = 3.1F, COOLING = 0.15F, MOVES_AT_POWER = 1e5F, LEAST_MOVES = 256;

static float wrong_power(const softrs_code *code)
{
    return fminf(fmaxf(2 * (float)code->k / (float)code->n - 0.4F, 0), 0.7F);
}

static void choose_values(const received_word *word, int position, choice *choices)
{
    const softrs_code *const code = word->code;
    float chances[PENCIL_SIZE];
    chances_of_costs(word_costs_at(word, position), code->gf.size, chances);
    for (choice *c = choices; c < choices + CHOICES; c++) {
        int best = 0;
        for (int value = 1; value < code->gf.size; value++)
            best = chances[value] > chances[best] ? value : best;
        *c = (choice){map_byte(code->to_field, (uint8_t)best), logf(chances[best]),
                      logf(fmaxf(1 - chances[best], LEAST_DOUBT))};
        chances[best] = 0;
    }
}

void begin_moves(move_source *source, const received_word *word)
{
    const softrs_code *const code = word->code;
    source->n = code->n;
    source->base_size = code->k - 1;
    source->wrong_power = wrong_power(code);
    source->right_power = POWER - source->wrong_power;
    source->random = 1;
    source->base = 0;
    for (int j = 0; j < code->n; j++)
        choose_values(word, j, source->choices[j]);
    for (int i = 0; i < source->base_size; i++) {
        source->base_positions[i] = word->order[code->n - 1 - i];
        source->base |= 1ULL << source->base_positions[i];
    }
}

/* The factor on the weights w at which the positions' shares w / (1 + w) fill the base. */
static float scale_to_fill(const float *weights, int n, int base_size)
{
    float scale = 1;
    for (int halvings = 0; halvings < 11; halvings++) {
        float filled = 0;
        for (int j = 0; j < n; j++)
            filled += scale * weights[j] / (1 + scale * weights[j]);
        scale *= expf(ldexpf(filled > (float)base_size ? -16 : 16, -halvings));
    }
    return scale;
}

static void deal_points(move_source *source, float (*shares)[CHOICES])
{
    float total = 0, edge = 0;
    for (int j = 0; j < source->n; j++)
        for (int i = 0; i < CHOICES; i++)
            total += shares[j][i];
    int at = 0;
    for (int j = 0; j < source->n; j++)
        for (int i = 0; i < CHOICES; i++) {
            edge += shares[j][i] * ((1 << DRAW_BITS) / total);
            const int end = min_int((int)edge + 1, 1 << DRAW_BITS);
            while (at < end)
                source->points[at++] = (uint16_t)(j | source->choices[j][i].value << 8);
        }
}

void set_odds(move_source *source, int64_t moves_made)
{
    const float heat = 1 + COOLING * log10f(fmaxf((float)moves_made, LEAST_MOVES) / MOVES_AT_POWER);
    float shares[PENCIL_SIZE][CHOICES], weights[PENCIL_SIZE] = {0};
    for (int j = 0; j < source->n; j++)
        for (int i = 0; i < CHOICES; i++) {
            const choice *const c = &source->choices[j][i];
            weights[j] += shares[j][i] = expf(
                (source->right_power * c->log_right - source->wrong_power * c->log_wrong) / heat);
        }
    const float scale = scale_to_fill(weights, source->n, source->base_size);
    for (int j = 0; j < source->n; j++) {
        const float absent = 1 / (1 + scale * weights[j]);
        source->leaving[j] = (uint16_t)fmaxf(UINT16_MAX * absent, LEAST_LEAVING);
        for (int i = 0; i < CHOICES; i++)
            shares[j][i] = shares[j][i] * scale * absent + (i ? 0 : LEAST_SHARE);
    }
    deal_points(source, shares);
}

/* Both draws are by rejection, several at a time and without a jump for each. */
static inline unsigned draw_free_point(const move_source *source, uint64_t base, uint64_t *random)
{
    for (;;) {
        uint64_t dice = next_random(random);
        unsigned point = 0, found = 0;
        for (int i = 0; i < 64 / DRAW_BITS; i++, dice >>= DRAW_BITS) {
            const unsigned drawn = source->points[dice % (1 << DRAW_BITS)];
            const unsigned is_free = (unsigned)(base >> drawn % PENCIL_SIZE & 1) - 1;
            point ^= (point ^ drawn) & is_free;
            found |= is_free;
        }
        if (found)
            return point;
    }
}

static inline unsigned draw_leaving(const move_source *source, uint64_t *random)
{
    for (;;) {
        uint64_t dice = next_random(random);
        unsigned slot = 0, found = 0;
        for (int i = 0; i < 4; i++, dice >>= 16) {
            const unsigned drawn = (uint16_t)dice * (unsigned)source->base_size;
            const unsigned leaves =
                -(unsigned)((uint16_t)drawn < source->leaving[source->base_positions[drawn >> 16]]);
            slot ^= (slot ^ drawn >> 16) & leaves;
            found |= leaves;
        }
        if (found)
            return slot;
    }
}

void draw_moves(move_source *source, pencil_move *moves, int count)
{
    uint64_t base = source->base, random = source->random;
    for (int i = 0; i < count; i++) {
        const unsigned point = draw_free_point(source, base, &random);
        uint8_t *const slot = &source->base_positions[draw_leaving(source, &random)];
        const pencil_move move = {(uint8_t)point, (uint8_t)(point >> 8), *slot};
        base ^= 1ULL << move.enters | 1ULL << move.leaves;
        *slot = move.enters;
        moves[i] = move;
    }
    source->base = base;
    source->random = random;
}
