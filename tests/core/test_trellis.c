/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The receiver's kernels: against brute force, and each version against the portable one. */
#include "checks.h"
#include "inner/convolutional.h"

#include <math.h>

static const char *const sets[] = {"portable", "avx2", "avx512", "neon"};
enum { SET_COUNT = sizeof sets / sizeof *sets };

static kernels kernels_of(int set)
{
    kernels run;
    CHECK(!choose_kernels(&run, sets[set], NULL));
    return run;
}

static int metric_of_inputs(unsigned inputs, const int8_t *pairs, int steps)
{
    int sum = 0;
    for (int t = 0; t < steps; t++, pairs += 2) {
        const unsigned u = inputs >> (steps - 1 - t);
        sum += pairs[0] * (int)((u ^ u >> 1 ^ u >> 2 ^ u >> 3 ^ u >> 6) & 1);
        sum += pairs[1] * (int)((u ^ u >> 2 ^ u >> 3 ^ u >> 5 ^ u >> 6) & 1);
    }
    return sum;
}

static void viterbi_finds_the_best_of_all_paths_into_each_state(void)
{
    enum { STEPS = 13 };
    for (int trial = 0; trial < 20; trial++) {
        int8_t pairs[2 * STEPS];
        fill((uint8_t *)pairs, sizeof pairs, 256);
        int16_t metrics[STATES];
        int best[STATES];
        for (int s = 0; s < STATES; s++)
            best[s] = metrics[s] = s ? BARRED : 0;
        best[0] = BARRED;
        for (unsigned inputs = 0; inputs < 1U << STEPS; inputs++)
            best[inputs % STATES] =
                max_int(best[inputs % STATES], metric_of_inputs(inputs, pairs, STEPS));
        uint64_t decisions[STEPS];
        kernels_of(trial % SET_COUNT).trellis.viterbi(pairs, STEPS, metrics, decisions);
        for (int end = 0; end < STATES; end++) {
            unsigned inputs = 0;
            for (int t = STEPS - 1, s = end; t >= 0; t--) {
                inputs |= (unsigned)(s & 1) << (STEPS - 1 - t);
                s = s / 2 + 32 * (int)(decisions[t] >> decision_bit(s) & 1);
            }
            CHECK(metrics[end] == best[end] - best[0]);
            CHECK(metric_of_inputs(inputs, pairs, STEPS) == best[end]);
        }
    }
}

static void every_viterbi_equals_the_portable_one(void)
{
    enum { MOST = 1100 };
    const float odd[] = {0, NAN, INFINITY, -INFINITY, 1e-44F, -3e38F, 0.5F, 1.5F, -2.5F};
    for (int trial = 0; trial < 120; trial++) {
        const int steps = below(MOST);
        const float scale = trial % 3 ? 1 : 1000;
        float soft[2 * MOST];
        for (int i = 0; i < 2 * steps; i++)
            soft[i] = trial % 10 == 0 ? 1
                      : below(8)      ? (float)(40 * gaussian())
                                      : odd[below(sizeof odd / sizeof *odd)];
        int8_t pairs[SET_COUNT][2 * MOST] = {{0}};
        int16_t metrics[SET_COUNT][STATES];
        uint64_t decisions[SET_COUNT][MOST] = {{0}};
        for (int set = 0; set < SET_COUNT; set++) {
            const kernels run = kernels_of(set);
            for (int s = 0; s < STATES; s++)
                metrics[set][s] = s == trial % STATES || trial % 2 ? 0 : BARRED;
            run.trellis.quantise(pairs[set], soft, scale, 2 * steps);
            run.trellis.viterbi(pairs[set], steps, metrics[set], decisions[set]);
            CHECK(memcmp(pairs[set], pairs[0], sizeof pairs[0]) == 0);
            CHECK(memcmp(metrics[set], metrics[0], sizeof metrics[0]) == 0);
            CHECK(memcmp(decisions[set], decisions[0], sizeof decisions[0]) == 0);
        }
    }
}

static void tracing_in_parts_gives_the_one_best_path(void)
{
    enum { MOST = 60 };
    for (int trial = 0; trial < 200; trial++) {
        const kernels run = kernels_of(trial % SET_COUNT);
        const int bytes = between(1, MOST), steps = 8 * bytes + MEMORY;
        int8_t pairs[2 * (8 * MOST + MEMORY)];
        uint64_t decisions[8 * MOST + MEMORY];
        uint8_t inputs[MOST];
        fill((uint8_t *)pairs, sizeof pairs, 256);
        viterbi_decode(&run, pairs, 0, bytes, MEMORY, decisions, inputs);
        for (int t = steps - 1, s = 0; t >= 0; t--) {
            CHECK((s & 1) == (t < 8 * bytes ? inputs[t / 8] >> (7 - t % 8) & 1 : 0));
            s = s / 2 + 32 * (int)(decisions[t] >> decision_bit(s) & 1);
        }
    }
}

/* At a level that the exact decoder gets right, and then in noise alone. */
static void the_quick_pass_finds_what_was_sent_with_every_kernel(void)
{
    enum { MOST = 200, STEPS = 8 * MOST + MEMORY };
    quick_trellis quick;
    CHECK(quick_trellis_init(&quick, STEPS));
    for (int trial = 0; trial < 2 * MOST; trial++) {
        const int bytes = 1 + trial % MOST, level = trial < MOST ? 32 : 0;
        uint8_t sent[MOST + 1] = {0}, found[SET_COUNT][MOST + 1] = {{0}};
        int8_t pairs[2 * STEPS];
        fill(sent, bytes, 256);
        unsigned inputs = 0;
        for (int i = 0; i < 2 * (8 * bytes + MEMORY); i++) {
            inputs = i % 2 ? inputs : inputs << 1 | (sent[i / 16] >> (7 - i / 2 % 8) & 1);
            pairs[i] = (int8_t)((output_of(inputs, i % 2) ? level : -level) + between(-34, 34));
        }
        for (int set = 0; set < SET_COUNT; set++) {
            const kernels run = kernels_of(set);
            quick_decode(&run, &quick, pairs, 0, bytes, MEMORY, found[set]);
            CHECK(memcmp(found[set], level ? sent : found[0], sizeof sent) == 0);
        }
    }
    release(quick.origins);
}

static bool starts_at(const uint8_t *signs, int at, const sign_pattern *pattern)
{
    int wrong = 0, right = 0;
    for (int i = 0; i < 64; i++)
        if (pattern->mask >> i & 1)
            ++*((signs[(at + i) / 8] >> (at + i) % 8 ^ pattern->bits >> i) & 1 ? &wrong : &right);
    return min_int(wrong, right) <= pattern->tolerance;
}

static void the_sync_word_search_stops_at_the_first_near_pattern(void)
{
    for (int trial = 0; trial < 400; trial++) {
        uint8_t signs[64];
        sign_pattern pattern = {.tolerance = between(10, 22)};
        fill(signs, sizeof signs, 256);
        fill((uint8_t *)&pattern.bits, sizeof pattern.bits, 256);
        pattern.mask = ~(0x3ffULL << below(60));
        const int from = below(100), to = from + below(300);
        int first = from;
        while (first < to && !starts_at(signs, first, &pattern))
            first++;
        CHECK(kernels_of(trial % SET_COUNT).find_sync_word(signs, from, to, &pattern) == first);
    }
}

const test trellis_tests[] = {TEST(viterbi_finds_the_best_of_all_paths_into_each_state),
                              TEST(every_viterbi_equals_the_portable_one),
                              TEST(tracing_in_parts_gives_the_one_best_path),
                              TEST(the_quick_pass_finds_what_was_sent_with_every_kernel),
                              TEST(the_sync_word_search_stops_at_the_first_near_pattern),
                              {0}};
