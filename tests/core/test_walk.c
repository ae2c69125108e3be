/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The `walk` kernel against a count of every codeword's cost. */
#include "algebra/field.h"
#include "kernel_sets.h"

static field gf;

/* Random costs, for a code whose points are the first n elements, with multipliers of 1. */
static void fill_pencil_tables(pencil_tables *tables, int n)
{
    memset(tables, 0, offsetof(pencil_tables, rows));
    tables->n = n;
    tables->order = gf.size - 1;
    for (int i = 0; i < PENCIL_SIZE; i++)
        for (int j = 0; j < PENCIL_SIZE; j++) {
            tables->powers[i][j] = i == LOG_OF_NONE ? 0 : gf_alpha(&gf, i + j);
            tables->log_gaps[i][j] = i < n && j < n && i != j ? (uint8_t)gf.log[i ^ j] : 0;
        }
    for (int element = 0; element < gf.size; element++)
        tables->logs[element] = element ? (uint8_t)gf.log[element] : LOG_OF_NONE;
    for (int j = 0; j < n; j++)
        for (int element = 0; element < gf.size; element++)
            tables->costs[j][element] = (uint8_t)below(below(n) > 2 ? 1 + 400 / n % 64 : 64);
}

static uint8_t product_of_gaps(uint64_t base, int position)
{
    uint8_t product = 1;
    for (; base; base &= base - 1)
        product = gf_mul(&gf, product, (uint8_t)(position ^ __builtin_ctzll(base)));
    return product;
}

static int cheapest_member(const pencil_tables *tables, const uint8_t *c, uint64_t base)
{
    int totals[PENCIL_SIZE] = {0}, least = INT32_MAX;
    for (int j = 0; j < tables->n; j++)
        for (int v = 1, z = product_of_gaps(base, j); v < gf.size; v++)
            totals[v] += tables->costs[j][c[j] ^ gf_mul(&gf, (uint8_t)v, (uint8_t)z)];
    for (int v = 1; v < gf.size; v++)
        least = min_int(least, totals[v]);
    return least;
}

static void check_walk(pencil_tables *tables)
{
    const int n = below(2) ? gf.size : between(2, gf.size), chosen = between(1, n - 1);
    uint8_t positions[PENCIL_SIZE], c[PENCIL_SIZE] = {0};
    pencil state = {0};
    fill_pencil_tables(tables, n);
    fast.prepare_walk(tables);
    shuffle(positions, n);
    for (int i = 0; i < chosen; i++)
        state.base |= 1ULL << positions[i];
    for (int j = 0; j < n; j++)
        state.log_z[j] = (uint8_t)gf.log[product_of_gaps(state.base & ~(1ULL << j), j)];
    for (int step = 0; step < 20; step++) {
        uint8_t *const in = positions + between(chosen, n - 1), *const out =
                                                                    positions + below(chosen);
        const pencil_move move = {*in, (uint8_t)below(gf.size), *out};
        const uint8_t v = gf_div(&gf, c[*in] ^ move.value, product_of_gaps(state.base, *in));
        for (int j = 0; j < n; j++)
            c[j] ^= gf_mul(&gf, v, product_of_gaps(state.base, j));
        const uint64_t base = state.base ^ 1ULL << *in ^ 1ULL << *out;
        const int least = cheapest_member(tables, c, base);
        const int limit = min_int(max_int(least - below(2), 0), 254);
        CHECK(fast.walk(tables, &state, &move, 1, limit) == (least > limit));
        CHECK(state.base == base && memcmp(state.c, c, (size_t)n) == 0);
        *in = move.leaves;
        *out = move.enters;
    }
}

static void the_walk_stops_just_when_a_member_is_within_the_limit(void)
{
    static pencil_tables tables;
    for (int set = 0; set < 4; set++)
        for (int trial = 0; trial < 50 && choose_set(set); trial++) {
            CHECK(field_init(&gf, 2 + trial % 5, random_primitive_polynomial(2 + trial % 5)));
            check_walk(&tables);
        }
}

const test walk_tests[] = {TEST(the_walk_stops_just_when_a_member_is_within_the_limit), {0}};
