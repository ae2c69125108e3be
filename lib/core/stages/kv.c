/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Koetter and Vardy's decoder: multiplicities in proportion to the symbols' probabilities. */
#include "stages.h"

/* A symbol's claim to one more multiplicity is its probability over what it would then have. */
typedef struct claim {
    float strength, probability;
    uint8_t position, symbol;
    uint16_t multiplicity;
} claim;

/* Restores a heap whose root is strongest (sign 1) or weakest (sign -1). */
static void sift_down(claim *heap, int count, int at, float sign)
{
    const claim moved = heap[at];
    for (int child; (child = 2 * at + 1) < count; at = child) {
        child += child + 1 < count && sign * heap[child + 1].strength > sign * heap[child].strength;
        if (sign * heap[child].strength <= sign * moved.strength)
            break;
        heap[at] = heap[child];
    }
    heap[at] = moved;
}

static void make_heap(claim *heap, int count, float sign)
{
    for (int at = count / 2 - 1; at >= 0; at--)
        sift_down(heap, count, at, sign);
}

/* No more symbols than the sum of multiplicities can get one, so only the likeliest are kept. */
static int gather_claims(const received_word *word, int sum, claim *claims)
{
    const softrs_code *const code = word->code;
    float probabilities[256];
    int count = 0;
    for (int j = 0; j < code->n; j++) {
        word_probabilities(word, j, probabilities);
        for (int symbol = 0; symbol < code->gf.size; symbol++) {
            const float p = probabilities[symbol];
            if (p <= (count == sum ? claims[0].strength : 0))
                continue;
            claims[count < sum ? count : 0] = (claim){p, p, (uint8_t)j, (uint8_t)symbol, 0};
            if (count == sum)
                sift_down(claims, count, 0, -1);
            else if (++count == sum)
                make_heap(claims, count, -1);
        }
    }
    return count;
}

work kv_search(received_word *word, judge *j, interpolator *lists, const list_plan *plan)
{
    claim *const claims = (claim *)lists->workspace;
    const int count = gather_claims(word, plan->multiplicity_sum, claims);
    make_heap(claims, count, 1);
    for (int given = 0; given < plan->multiplicity_sum && claims[0].strength > 0; given++) {
        const int multiplicity = ++claims[0].multiplicity;
        claims[0].strength =
            multiplicity < plan->s ? claims[0].probability / (float)(multiplicity + 1) : 0;
        sift_down(claims, count, 0, 1);
    }
    int points = 0;
    for (const claim *c = claims; c < claims + count; c++)
        if (c->multiplicity)
            lists->points[points++] = (curve_point){c->position, c->symbol, false, c->multiplicity};
    const work claiming = (work)word->code->n * word->code->gf.size; /* a unit a probability */
    return claiming + message_search(word, j, lists, points, word->code->n, SOFTRS_STAGE_KV);
}
