/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The max-log form of the BCJR algorithm, in windows, so that memory does not grow with a frame. */
#include "paired_trellis.h"

#include "evidence/reliability.h"

#include <string.h>

/*
 * The steps in a window, and those past it from which the backward pass starts. Paths merge in far
 * fewer steps than that.
 */
enum { WINDOW = 640, RUN_UP = 96 };

/* The branches of one step of the trellis, and the work of one step. */
enum { BRANCHES = 2 * STATES, WORK_A_STEP = 300 };

/* The cost of a lone wrong bit, in units of the median pair cost. */
static const float SLIP_COST = 2.5F;

/* The cap on one pair's cost, in the same units. It bounds what one wild value can do. */
static const float MOST_PAIR_COST = 8;

/* The cost of a state that no path may be in. */
static const float UNREACHED = 1e4F;

/* Each state's cost, for a running XOR that agrees with the decisions' and one that does not. */
typedef struct state_costs {
    float cost[2][STATES];
} state_costs;

/*
 * A step's cost by whether the running XOR differed before, whether it does after, and what is
 * sent.
 */
typedef struct step_costs {
    float of[2][2][4];
} step_costs;

struct paired_trellis {
    uint8_t
        sends[BRANCHES]; /* G1 in bit 0 and G2 in bit 1; a branch is a state and the next input */
    step_costs steps[WINDOW + RUN_UP];
    state_costs backward[WINDOW + RUN_UP + 1];
};

paired_trellis *paired_trellis_create(void)
{
    paired_trellis *const t = allocate_zeros(1, sizeof *t);
    for (unsigned branch = 0; t && branch < BRANCHES; branch++)
        t->sends[branch] = (uint8_t)(output_of(branch, 0) | output_of(branch, 1) << 1);
    return t;
}

static inline float cheaper(float a, float b)
{
    return a < b ? a : b;
}

/* Extends a step's costs by the channel value `at`, which one generator sent. */
static void add_value(step_costs *step, const paired_frame *in, int generator, int at, float scale)
{
    const step_costs before = *step;
    const float cost = cheaper(magnitude(in->pair_costs[at]) * scale, MOST_PAIR_COST);
    const int decision = (in->soft[at] > 0) ^ (generator && in->code->g2_inverted);
    for (int from = 0; from < 2; from++)
        for (int to = 0; to < 2; to++)
            for (int sent = 0; sent < 4; sent++) {
                const int last = to ^ (sent >> generator & 1) ^ decision;
                step->of[from][to][sent] =
                    (to ? cost : 0) +
                    cheaper(before.of[from][last][sent], before.of[from][!last][sent] + SLIP_COST);
            }
}

static void fill_steps(paired_trellis *t, const paired_frame *in, int first, int count, float scale)
{
    int at = values_of_steps(in->code, in->phase, first);
    for (int i = 0; i < count; i++) {
        step_costs *const step = &t->steps[i];
        for (int sent = 0; sent < 4; sent++) {
            step->of[0][0][sent] = step->of[1][1][sent] = 0;
            step->of[0][1][sent] = step->of[1][0][sent] = UNREACHED;
        }
        const int phase = phase_after(in->code, in->phase, first + i);
        for (int nth = 0; nth < 2; nth++) {
            const int generator = nth ^ in->code->g2_first;
            if (is_sent(in->code, generator, phase))
                add_value(step, in, generator, at++, scale);
        }
    }
}

static void step_backward(const paired_trellis *t, const step_costs *step, const state_costs *later,
                          state_costs *earlier)
{
    for (int from = 0; from < 2; from++) {
        float costs[BRANCHES];
        for (int branch = 0; branch < BRANCHES; branch++)
            costs[branch] =
                cheaper(step->of[from][0][t->sends[branch]] + later->cost[0][branch % STATES],
                        step->of[from][1][t->sends[branch]] + later->cost[1][branch % STATES]);
        for (ptrdiff_t state = 0; state < STATES; state++)
            earlier->cost[from][state] = cheaper(costs[2 * state], costs[2 * state + 1]);
    }
}

static void step_forward(const paired_trellis *t, const step_costs *step, state_costs *now)
{
    const state_costs before = *now;
    for (int to = 0; to < 2; to++) {
        float costs[BRANCHES];
        for (int branch = 0; branch < BRANCHES; branch++)
            costs[branch] = cheaper(step->of[0][to][t->sends[branch]] + before.cost[0][branch / 2],
                                    step->of[1][to][t->sends[branch]] + before.cost[1][branch / 2]);
        for (int state = 0; state < STATES; state++)
            now->cost[to][state] = cheaper(costs[state], costs[state + STATES]);
    }
}

static float soft_input(const state_costs *forward, const state_costs *backward)
{
    float least[2] = {INFINITY, INFINITY};
    for (int state = 0; state < STATES; state++)
        least[state & 1] =
            cheaper(least[state & 1], cheaper(forward->cost[0][state] + backward->cost[0][state],
                                              forward->cost[1][state] + backward->cost[1][state]));
    return least[0] - least[1];
}

/* Costs that allow only the states whose bits under `mask` are those of `state`. */
static state_costs open_states(int mask, int state)
{
    state_costs c;
    for (int s = 0; s < STATES; s++)
        c.cost[0][s] = c.cost[1][s] = (s & mask) == state ? 0 : UNREACHED;
    return c;
}

/* Keeps the sums small enough for a float. */
static void rebase(state_costs *c)
{
    float least = INFINITY;
    for (int state = 0; state < STATES; state++)
        least = cheaper(least, c->cost[0][state]);
    for (int state = 0; state < STATES; state++) {
        c->cost[0][state] -= least;
        c->cost[1][state] -= least;
    }
}

work decode_paired(paired_trellis *t, const paired_frame *in, float *inputs)
{
    const float scale = (float)fmin(1 / typical_magnitude(in->pair_costs, in->count), 1e37);
    state_costs forward = open_states(STATES - 1, in->start_state);
    for (int first = 0; first < in->steps; first += WINDOW) {
        const int count = min_int(WINDOW + RUN_UP, in->steps - first);
        fill_steps(t, in, first, count, scale);
        t->backward[count] = open_states(first + count == in->steps ? (1 << in->tail) - 1 : 0, 0);
        for (int i = count - 1; i > 0; i--)
            step_backward(t, &t->steps[i], &t->backward[i + 1], &t->backward[i]);
        for (int i = 0; i < min_int(count, WINDOW); i++) {
            step_forward(t, &t->steps[i], &forward);
            inputs[first + i] = soft_input(&forward, &t->backward[i + 1]);
        }
        rebase(&forward);
    }
    return (work)WORK_A_STEP * in->steps;
}
