/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "phase.h"

#include <string.h>

/* Terms from the middle of each triangle to its end. */
static const int HALF_WIDTHS[WIDTHS] = {5, 9, 17, 33, 65, WIDEST};

/* The most symbols in a term, which sizes a buffer. */
enum { MOST_SUMMED = 32 };

/* The fixed-point value of a term of size 1. */
static const float TERM_UNIT = 4096;

typedef struct group_directions {
    iq of[WIDTHS][GROUP_TERMS];
} group_directions;

/* Means over a group: of how well each width predicts the terms, and of the terms' power. */
typedef struct group_scores {
    float of[WIDTHS], power;
} group_scores;

bool phase_estimator_init(phase_estimator *p, arena *mem, psk_kind kind, int summed, int kept)
{
    *p = (phase_estimator){.kernels = mem->kernels, .kind = kind, .summed = summed};
    return tape_init(&p->terms, mem, sizeof(term), 3 * WIDEST + GROUP_TERMS + 2) &&
           tape_init(&p->directions, mem, sizeof(group_directions), GROUPS_AHEAD + 1) &&
           tape_init(&p->scores, mem, sizeof(group_scores), GROUPS_BACK + GROUPS_AHEAD + 1) &&
           tape_init(&p->out, mem, sizeof(iq), kept);
}

static iq as_float(term t)
{
    return (iq){(float)t.re, (float)t.im};
}

/* Moves a window on by one term. Its sum's second difference has only its ends and its middle. */
static void slide(phase_estimator *p, int width, const term *middle)
{
    const term *const first = middle - HALF_WIDTHS[width];
    const term *const last = middle + HALF_WIDTHS[width];
    term *const slope = &p->slopes[width], *const sum = &p->sums[width];
    sum->re += slope->re += last->re - 2 * middle->re + first->re;
    sum->im += slope->im += last->im - 2 * middle->im + first->im;
}

static void score_group(phase_estimator *p)
{
    const term *const terms = tape_at(&p->terms, p->scores.end * GROUP_TERMS);
    group_directions *const directions = tape_extend(&p->directions, 1);
    group_scores *const scores = tape_extend(&p->scores, 1);
    iq own[GROUP_TERMS];
    for (int k = 0; k < GROUP_TERMS; k++)
        own[k] = as_float(terms[k]);
    *scores = (group_scores){.power = mean_power(own, GROUP_TERMS)};
    for (int width = 0; width < WIDTHS; width++) {
        iq *const sums = directions->of[width];
        float fit[GROUP_TERMS];
        for (int k = p->scores.end == 1 ? -WIDEST : 0; k < GROUP_TERMS; k++) {
            if (k >= 0)
                sums[k] = as_float(p->sums[width]);
            slide(p, width, terms + k);
        }
        for (int k = 0; k < GROUP_TERMS; k++) {
            const float re = sums[k].re - (float)HALF_WIDTHS[width] * own[k].re,
                        im = sums[k].im - (float)HALF_WIDTHS[width] * own[k].im;
            const float gain = 1 / sqrtf(sums[k].re * sums[k].re + sums[k].im * sums[k].im + 1);
            fit[k] = (own[k].re * re + own[k].im * im) / sqrtf(re * re + im * im + 1);
            sums[k].re *= gain;
            sums[k].im *= gain;
        }
        for (int k = 0; k < GROUP_TERMS; k++)
            scores->of[width] += fit[k] / GROUP_TERMS;
    }
}

/*
 * Adds the widths' phasors, each weighted by its likelihood. The best score stands for the tone's
 * amplitude.
 */
static void blend(const phase_estimator *p, int64_t group, iq *directions)
{
    const float groups = (GROUPS_BACK + GROUPS_AHEAD) / 2.0F + 1, least_noise = 1e-3F;
    const group_directions *const each = tape_at(&p->directions, group);
    group_scores sums;
    sum_window(p->kernels, &p->scores, group, GROUPS_BACK, GROUPS_AHEAD, sums.of);
    const float best = largest_of(sums.of, WIDTHS), size = best / groups;
    const float noise = larger(sums.power / groups - size * size, least_noise * size * size) + 1;
    memset(directions, 0, GROUP_TERMS * sizeof *directions);
    for (int width = 0; width < WIDTHS; width++)
        p->kernels->add_scaled(
            &directions->re, &each->of[width]->re,
            expf(larger((sums.of[width] - best) * 2 * GROUP_TERMS * fabsf(size) / noise, -40)),
            2 * GROUP_TERMS);
}

static void turn_group(phase_estimator *p, const tape *symbols)
{
    const int count = GROUP_TERMS * p->summed;
    const float order = (float)order_of(p->kind), diagonal = p->kind == QPSK ? 0.125F : 0;
    iq directions[GROUP_TERMS];
    float angles[GROUP_TERMS], turns[GROUP_TERMS * MOST_SUMMED];
    blend(p, p->out.end / count, directions);
    p->kernels->angles(directions, GROUP_TERMS, angles);
    for (int k = 0; k < GROUP_TERMS; k++) {
        p->phase = (float)unwrapped(angles[k], p->phase);
        for (int i = 0; i < p->summed; i++)
            turns[k * p->summed + i] = diagonal - p->phase / order;
    }
    p->phase -= order * floorf(p->phase / order);
    const iq *const from = tape_at(symbols, p->out.end);
    p->kernels->rotate(memcpy(tape_extend(&p->out, count), from, (size_t)count * sizeof *from),
                       turns, count);
}

void find_phase(phase_estimator *p, const tape *symbols)
{
    while ((p->terms.end + 1) * p->summed <= symbols->end) {
        const iq *const from = tape_at(symbols, p->terms.end * p->summed);
        iq sum = {0, 0};
        for (int i = 0; i < p->summed; i++)
            sum = plus(sum, without_data(from[i], p->kind));
        *(term *)tape_extend(&p->terms, 1) =
            (term){(int64_t)(sum.re * TERM_UNIT), (int64_t)(sum.im * TERM_UNIT)};
        if (p->terms.end < (p->scores.end + 1) * GROUP_TERMS + WIDEST)
            continue;
        score_group(p);
        if (p->scores.end > GROUPS_AHEAD)
            turn_group(p, symbols);
    }
}
