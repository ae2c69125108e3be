/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The detour kernels against a search of all paths, and against each other. */
#include "checks.h"
#include "kernels/detours.h"
#include "kernels/kernels.h"

#include <math.h>

enum { FREE_STEPS = 11, SHORT = FREE_STEPS + MEMORY, LONG = 300, KINDS = 3 };

typedef struct random_input {
    int8_t pairs[2 * LONG];
    uint8_t known[LONG];
    state_row allowed[KINDS];
    float penalties[MAGNITUDES];
} random_input;

typedef struct outputs {
    int64_t exponent;
    int16_t metrics[STATES];
    float sums[STATES];
    uint64_t decisions[LONG], next_inputs[LONG], cheap[LONG];
    state_row costs[LONG], behind[LONG / 8], ahead[LONG / 8 + 1];
} outputs;

/* Some steps know the XOR of the last two inputs, as behind NRZ-M. */
static void draw(random_input *t, int steps, int strongest, int known_steps)
{
    for (int i = 0; i < 2 * steps; i++)
        t->pairs[i] = (int8_t)between(-strongest, strongest);
    for (int i = 0; i < steps; i++)
        t->known[i] = (uint8_t)(i < known_steps && below(3) == 0 ? between(1, 2) : 0);
    for (int s = 0; s < STATES; s++)
        for (int kind = 0; kind < KINDS; kind++)
            t->allowed[kind][s] = (int16_t)(kind == 0 || kind == 1 + ((s ^ s >> 1) & 1) ? -1 : 0);
    for (int v = 0; v < MAGNITUDES; v++)
        t->penalties[v] = expf(-0.05F * (float)v);
}

static void run_all(const detour_kernels *run, const random_input *t, int steps, outputs *out)
{
    const pinned_steps pinned = {t->pairs, t->known, t->allowed, steps};
    memset(out, 0, sizeof *out);
    for (int s = 1; s < STATES; s++)
        out->metrics[s] = RULED_OUT;
    out->sums[0] = 1;
    run->forward(&pinned, out->metrics, out->decisions, out->costs, out->behind);
    run->backward(out->costs, steps, out->next_inputs, out->ahead);
    run->find_cheap((const state_row *)out->costs, steps, 200, out->cheap);
    out->exponent = run->sum_paths(&pinned, t->penalties, out->sums);
}

/* The sum of the magnitudes that a path contradicts; -1 if it is ruled out. */
static int cost_of(const random_input *t, unsigned inputs)
{
    int cost = 0;
    for (unsigned step = 0, last = 0; step < SHORT; step++) {
        last = (last << 1 | (inputs >> step & 1)) & 127;
        if (!t->allowed[t->known[step]][last % STATES])
            return -1;
        for (unsigned i = 0; i < 2; i++) {
            const int value = (int)t->pairs[2 * step + i];
            cost +=
                (value > 0) != __builtin_parity(last & (i ? G2_TAPS : G1_TAPS)) ? abs(value) : 0;
        }
    }
    return cost;
}

static void detour_costs_and_sums_equal_those_of_all_paths(void)
{
    static random_input t;
    static outputs out;
    for (int round = 0; round < 10; round++) {
        draw(&t, SHORT, 60, FREE_STEPS);
        run_all(&portable_detours, &t, SHORT, &out);
        int over_edge[SHORT][2 * STATES], least = MAX_DETOUR;
        memset(over_edge, 1, sizeof over_edge);
        double sum = 0;
        for (unsigned inputs = 0; inputs < 1U << FREE_STEPS; inputs++) {
            const int cost = cost_of(&t, inputs);
            for (unsigned step = 0, last = 0; cost >= 0 && step < SHORT; step++) {
                last = (last << 1 | (inputs >> step & 1)) & 127;
                over_edge[step][last] = min_int(over_edge[step][last], cost);
                least = min_int(least, cost);
            }
            sum += cost < 0 ? 0 : exp(-0.05 * cost);
        }
        CHECK(fabs(ldexp(out.sums[0], (int)out.exponent) / sum - 1) < 1e-4);
        for (int step = 0; step < SHORT; step++)
            for (int s = 0; s < STATES; s++) {
                const int loser = max_int(over_edge[step][s], over_edge[step][s + STATES]) - least;
                CHECK(out.costs[step][decision_bit(s)] == min_int(loser, MAX_DETOUR));
                CHECK((int)(out.cheap[step] >> decision_bit(s) & 1) == (loser < 200));
            }
    }
}

static void every_detour_kernel_equals_the_portable_one(void)
{
    static const char *const caps[] = {"avx2", "avx512", "neon"};
    static random_input t;
    static outputs plain, fast;
    for (size_t i = 0; i < sizeof caps / sizeof *caps; i++)
        for (int round = 0; round < 12; round++) {
            kernels table;
            CHECK(!choose_kernels(&table, caps[i], NULL));
            const int steps = between(1, LONG);
            draw(&t, steps, round % 2 ? 127 : 2, steps);
            run_all(&portable_detours, &t, steps, &plain);
            run_all(table.detours, &t, steps, &fast);
            CHECK(memcmp((const char *)&plain, (const char *)&fast, sizeof plain) == 0);
        }
}

const test detours_tests[] = {TEST(detour_costs_and_sums_equal_those_of_all_paths),
                              TEST(every_detour_kernel_equals_the_portable_one),
                              {0}};
