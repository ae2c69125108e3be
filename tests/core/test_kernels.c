/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Every kernel version against the plain one, on random sizes, offsets and poisoned outputs. */
#include "algebra/interpolation.h"

#include "evidence/reliability.h"
#include "kernel_sets.h"
#include "plain_kernels.h"

#include <math.h>

enum { SIZE = 8192, GUARD = 2 * BLOCK };

static field gf;

static symbol_t input[SIZE], expected[SIZE], actual[SIZE];

/* A kernel may write on to the end of its last block, and no further. */
static void check_same(int at, int length)
{
    const int end = at + round_to_block(length);
    CHECK(same_symbols(expected, actual, at + length));
    CHECK(same_symbols(expected + end, actual + end, SIZE - end));
    copy_symbols(actual, expected, SIZE);
}

/* The same for the kernels that write bytes at any width. */
static uint8_t *const expected_bytes = (uint8_t *)expected, *const actual_bytes = (uint8_t *)actual;

static void check_same_bytes(int at, int length)
{
    memcpy(actual_bytes + at + length, expected_bytes + at + length,
           (size_t)(round_to_block(length) - length));
    check_same(0, SIZE);
}

static void compare_rows(const kernels *plain)
{
    const int at = below(BLOCK), length = between(1, 600), count = below(below(8) ? 40 : 140);
    const symbol_t *const from = input + 3 * BLOCK + below(BLOCK);
    const symbol_t factor = (symbol_t)below(gf.size);
    const int stride = between(-1, count < 40 ? 150 : 50);
    byte_map map;
    fill_bytes(&map, sizeof map, 256);

    plain->add_scaled(&gf, expected + at, from, factor, length);
    fast.add_scaled(&gf, actual + at, from, factor, length);
    check_same(at, length);
    plain->map(expected_bytes + at, expected_bytes + at, map, length);
    fast.map(actual_bytes + at, actual_bytes + at, map, length);
    check_same_bytes(at, length);
    plain->combine(&gf, expected + at, input, count, from, stride, length);
    fast.combine(&gf, actual + at, input, count, from, stride, length);
    check_same(at, length);

    static symbol_t packed[2][SIZE];
    const int width = between(1, 128), rows = between(1, SIZE / round_to_block(width) - 4);
    plain->pack(&gf, packed[0], input, rows, width);
    fast.pack(&gf, packed[1], input, rows, width);
    plain->multiply(&gf, expected + at, from, rows, packed[0], width);
    fast.multiply(&gf, actual + at, from, rows, packed[1], width);
    check_same(at, width);

    const int found = plain->find_zeros(from, length % (MAX_N + 1), expected);
    CHECK(fast.find_zeros(from, length % (MAX_N + 1), actual) == found);
    check_same(0, found);
}

static void compare_registers(const kernels *plain)
{
    const int length = below(70);
    for (int i = below(3) * below(length + 1) / 2; i > 0; i--)
        input[below(length)] = 0;
    CHECK(plain->shortest_register(&gf, input, length, expected, expected + 1024) ==
          fast.shortest_register(&gf, input, length, actual, actual + 1024));
    CHECK(same_symbols(expected + 1024, actual + 1024, length + 2));
    copy_symbols(actual + 1024, expected + 1024, 2 * BLOCK);
    check_same(0, length + 2);
}

static void compare_floats(const kernels *plain)
{
    const float odd[] = {0, -0.0F, NAN, -NAN, INFINITY, -INFINITY, 1e-44F, -1e-44F, 3e38F};
    const int count = between(1, 300);
    float *const soft = malloc(sizeof(float) * (size_t)count);
    CHECK(soft);
    for (int i = 0; i < count; i++)
        soft[i] = below(4) ? (float)gaussian() : odd[below(sizeof odd / sizeof *odd)];
    CHECK(plain->pack_signs(soft, count, expected_bytes) ==
          fast.pack_signs(soft, count, actual_bytes));
    check_same_bytes(0, (count + 7) / 8);

    /* How near eta is to the truth is tested elsewhere. Here its rounding must be the same. */
    float weakest[2][MAX_N], eta[2][MAX_N];
    const int n = count / gf.m;
    portable_kernels.eta(soft, n, gf.m, 1.5F, weakest[0], eta[0]);
    fast.eta(soft, n, gf.m, 1.5F, weakest[1], eta[1]);
    for (ptrdiff_t j = 0; j < n; j++) {
        CHECK(weakest[1][j] == weakest_bit(soft + j * gf.m, gf.m));
        CHECK(isinf(weakest[1][j]) || eta[1][j] == eta[0][j]);
    }
    free(soft);
}

static void compare_ranks(const kernels *plain)
{
    int32_t keys[4 * RANK_BATCH], ranks[2][4 * RANK_BATCH];
    const int count = between(1, 4 * RANK_BATCH);
    fill_bytes(keys, sizeof keys, below(2) ? 256 : 2);
    plain->rank(keys, count, ranks[0]);
    fast.rank(keys, count, ranks[1]);
    CHECK(memcmp(ranks[0], ranks[1], sizeof **ranks * (size_t)count) == 0);
}

enum {
    MOST_ROWS = 9,
    MOST_STEPS = 80,
    MOST_WIDTH = 10 * BLOCK,
    RECORDS_AT = 1024,
    ANSWER_AT = 4096
};

/* Meets some conditions, and retraces the last row. The keys, records and answer go to `memory`. */
static void run_kotter(const kernels *run, symbol_t *memory, kotter_basis basis, int from, int to)
{
    kotter_key keys[MOST_ROWS];
    basis.keys = memcpy(keys, basis.keys, sizeof keys);
    run->kotter(&gf, &basis, from, to, memory + RECORDS_AT);
    const kotter_answer answer = {memory + ANSWER_AT, 3 * BLOCK, keys[basis.count - 1]};
    clear_symbols(answer.rows - 1, 1 + basis.count * answer.stride);
    answer.rows[(basis.count - 1) * answer.stride] = 1;
    run->retrace(&gf, &answer, basis.count, memory + RECORDS_AT, to - from);
    memcpy(memory, keys, sizeof keys);
}

static void compare_kotter(const kernels *plain)
{
    static symbol_t tables[2]
                          [sizeof(condition_table) / SYMBOL_BYTES + MOST_ROWS * CONDITION_STRIDE];
    condition_table *const table = (condition_table *)tables[0];
    kotter_key keys[MOST_ROWS];
    kotter_basis basis = {table, keys, between(1, MOST_ROWS),
                          BLOCK * between(1, MOST_WIDTH / BLOCK)};
    const int from = below(basis.width), to = min_int(from + below(MOST_STEPS), basis.width);
    for (int i = 0; i < MOST_ROWS; i++) {
        keys[i] = (kotter_key)(below(8) * DEGREE_UNIT + i);
        fill(table->values[i], MOST_WIDTH + BLOCK, gf.size);
        clear_symbols(table->values[i], from);
    }
    for (int i = 0; i < basis.width; i++) {
        table->chained[i] = i ? (symbol_t)-below(2) : 0;
        for (int bit = 0; bit < SYMBOL_BITS; bit++)
            table->points[bit][i] =
                bit < gf.m ? gf_mul(&gf, input[i], (symbol_t)(1 << bit)) : MAX_LENGTH - 1;
    }
    memcpy(tables[1], tables[0], sizeof tables[0]);
    run_kotter(plain, expected, basis, from, to);
    basis.table = (condition_table *)tables[1];
    run_kotter(&fast, actual, basis, from, to);
    CHECK(memcmp(tables[0], tables[1], sizeof tables[0]) == 0);
    check_same(0, SIZE);
}

static void compare_match(const kernels *plain)
{
    uint64_t signatures[200], slots[2][MAX_LENGTH] = {{0}};
    fill_bytes(signatures, sizeof signatures, 256);
    uint32_t partners[2] = {0};
    const int distance = between(10, 22);
    const match_table first = {slots[0], 255, signatures[0], distance},
                      second = {slots[1], 255, signatures[0], distance};
    CHECK(plain->match(&first, signatures[1], signatures + 2, 198, 1, &partners[0]) ==
          fast.match(&second, signatures[1], signatures + 2, 198, 1, &partners[1]));
    CHECK(partners[0] == partners[1] && memcmp(slots[0], slots[1], sizeof slots[0]) == 0);
}

/* Sparse matrices make it pass over columns, and narrow ones make it run out. */
static void compare_elimination(const kernels *plain)
{
    const int m = WIDE ? 8 : gf.m, most = WIDE ? 5000 : 2600;
    const int width = below(10) ? between(1, 250) : between(2000, most);
    const int stride = round_to_block(width) + below(9), count = between(1, width < 2000 ? 9 : 3);
    plane_matrix matrix = {expected_bytes,     stride, count, m, width, below(count + 2),
                           below(2) * below(m)};
    uint16_t order[5000], pivots[2][9 * 8];
    for (int i = 0; i < width; i++) {
        const int other = below(i + 1);
        order[i] = (uint16_t)i;
        order[i] = order[other];
        order[other] = (uint16_t)i;
    }
    for (int i = 0, sparse = below(2); i < count * stride; i++)
        expected_bytes[i] =
            (uint8_t)(sparse && below(3) ? 0 : below(1 << (i < stride ? m - matrix.missing : m)));
    copy_symbols(actual, expected, SIZE);
    const int solved = plain->eliminate(&matrix, order, width, pivots[0]);
    matrix.planes = actual_bytes;
    CHECK(fast.eliminate(&matrix, order, width, pivots[1]) == solved);
    CHECK(memcmp(pivots[0], pivots[1], sizeof **pivots * (size_t)(solved * m)) == 0);
    for (int i = 0; i < count; i++)
        memcpy(actual_bytes + i * stride + width, expected_bytes + i * stride + width,
               (size_t)(round_to_block(width) - width));
    check_same(0, SIZE);
}

static void every_kernel_equals_the_plain_one(void)
{
    for (int set = 0; set < 4; set++) {
        if (!choose_set(set))
            continue;
        printf("  checking %s\n", fast.name);
        for (int trial = 0; trial < (WIDE ? 240 : 700); trial++) {
            CHECK(
                field_init(&gf, m_of_trial(trial), random_primitive_polynomial(m_of_trial(trial))));
            fill(input, SIZE, gf.size);
            fill(expected, SIZE, MAX_LENGTH);
            copy_symbols(actual, expected, SIZE);
            compare_rows(&plain_kernels);
            compare_registers(&plain_kernels);
            compare_floats(&plain_kernels);
            compare_ranks(&plain_kernels);
            compare_kotter(&plain_kernels);
            compare_elimination(&plain_kernels);
            compare_match(&plain_kernels);
        }
    }
}

/* The Hasse derivative of x^power at a point. */
static symbol_t derivative_of_power(int power, int order, symbol_t at)
{
    symbol_t value = (power & order) == order;
    for (int i = order; i < power; i++)
        value = gf_mul(&gf, value, at);
    return value;
}

enum { FEW_POINTS = 6, FEW_CONDITIONS = FEW_POINTS * 15 };

static void evaluate_monomial(int i, int j, int ell, const curve_point *points, int count,
                              symbol_t *values)
{
    for (const curve_point *p = points; p < points + count; p++)
        for (int b = 0; b < p->multiplicity; b++)
            for (int a = 0; a + b < p->multiplicity; a++)
                *values++ = gf_mul(&gf, derivative_of_power(i, a, p->x),
                                   p->at_infinity ? ell - j == b : derivative_of_power(j, b, p->y));
}

/*
 * Takes the monomials in order, until the values of one depend on those before. That one must lead
 * the curve, and the curve's own values must be zero.
 */
static void check_curve(const curve *q, const curve_point *points, int count, int conditions)
{
    symbol_t reduced[FEW_CONDITIONS][FEW_CONDITIONS] = {{0}}, sum[FEW_CONDITIONS] = {0};
    bool dependent = false;
    for (int degree = min_int(0, q->ell * q->y_weight); degree <= q->degree; degree++)
        for (int j = 0; j <= q->ell; j++) {
            const int i = degree - j * q->y_weight;
            if (i < 0)
                continue;
            const symbol_t coefficient = q->coefficients[i * (q->ell + 1) + j];
            CHECK(!dependent || !coefficient);
            if (dependent)
                continue;
            symbol_t values[FEW_CONDITIONS] = {0};
            evaluate_monomial(i, j, q->ell, points, count, values);
            add_scaled(&gf, sum, values, coefficient, conditions);
            int at = 0;
            for (; at < conditions && (!values[at] || reduced[at][at]); at++)
                add_scaled(&gf, values, reduced[at], gf_div(&gf, values[at], reduced[at][at]),
                           conditions);
            dependent = at == conditions;
            if (dependent)
                CHECK(coefficient && degree == q->degree);
            else
                copy_symbols(reduced[at], values, conditions);
        }
    CHECK(dependent);
    for (int at = 0; at < conditions; at++)
        CHECK(sum[at] == 0);
}

static void check_interpolation(void)
{
    const int count = between(1, min_int(FEW_POINTS, gf.size));
    curve_point points[FEW_POINTS];
    curve_shape shape = {.ell = between(1, 12), .y_weight = between(-3, 6)};
    symbol_t xs[MAX_LENGTH];
    shuffle(xs, gf.size);
    for (int i = 0; i < count; i++) {
        points[i] = (curve_point){xs[i], (symbol_t)below(gf.size), !below(6), below(6)};
        shape.conditions += points[i].multiplicity * (points[i].multiplicity + 1) / 2;
    }
    const int lightest = min_int(0, shape.ell * shape.y_weight);
    shape.max_degree = lightest - 1;
    for (int monomials = 0; monomials <= shape.conditions;) {
        shape.max_degree++;
        for (int j = 0; j <= shape.ell; j++)
            monomials += j * shape.y_weight <= shape.max_degree;
    }
    const size_t size =
        interpolation_size(shape.ell, shape.conditions, shape.max_degree - lightest);
    symbol_t *const workspace = malloc(SYMBOL_BYTES * size);
    CHECK(workspace);
    memset(workspace, 0xff, SYMBOL_BYTES * size);
    const curve q = interpolate(&gf, &fast, &shape, points, count, workspace);
    CHECK(q.spare <= workspace + size);
    check_curve(&q, points, count, shape.conditions);
    free(workspace);
}

static void every_instruction_set_interpolates_the_least_curve(void)
{
    for (int set = 0; set < 4; set++)
        for (int trial = 0; trial < (WIDE ? 100 : 300) && choose_set(set); trial++) {
            CHECK(
                field_init(&gf, m_of_trial(trial), random_primitive_polynomial(m_of_trial(trial))));
            check_interpolation();
        }
}

static void field_products_equal_long_multiplication(void)
{
    for (int m = m_of_trial(0); m <= SYMBOL_BITS; m++) {
        const int poly = random_primitive_polynomial(m);
        CHECK(field_init(&gf, m, poly));
        for (int a = 0; a < gf.size; a++)
            for (int step = 1 + (gf.size >> 8) * (gf.size >> 8), b = a % step; b < gf.size;
                 b += step)
                CHECK(gf_mul(&gf, (symbol_t)a, (symbol_t)b) ==
                      slow_multiply((symbol_t)a, (symbol_t)b, poly));
    }
}

/* Hashes the output of every algorithm on noisy frames, with the kernels capped at `set`. */
static uint64_t digest_with(const char *set)
{
    static const char *const algorithms[] = {"auto", "hard", "gmd", "reduced", "graded", "kv"};
    static const struct {
        int n, k;
        double sigma;
    } cases[2][4] = {{{255, 223, 0.44}, {63, 31, 0.62}, {15, 9, 0.7}, {100, 30, 0.62}},
                     {{544, 514, 0.36}, {450, 406, 0.41}, {300, 220, 0.47}, {2100, 2085, 0.29}}};
    uint64_t digest = 0;
    cap_kernels(set);
    reseed();
    for (int c = 0; c < 4; c++) {
        softrs_code *const code =
            make_code((softrs_code_options){.n = cases[WIDE][c].n, .k = cases[WIDE][c].k});
        for (int a = 0; a < 6 - WIDE; a++) {
            softrs_decoder *const decoder =
                make_decoder(code, (softrs_decoder_options){.algorithm = algorithms[a]});
            for (int frame = 0; frame < 25; frame++) {
                symbol_t word[MAX_LENGTH];
                float soft[MAX_BITS];
                random_codeword(code, word);
                add_noise(code, word, cases[WIDE][c].sigma * (0.9 + 0.01 * frame), soft);
                digest = digest * 31 + softrs_decode(decoder, soft, word).stage;
                for (int j = 0; j < cases[WIDE][c].n; j++)
                    digest = digest * 31 + word[j];
            }
            softrs_decoder_destroy(decoder);
        }
        softrs_code_destroy(code);
    }
    cap_kernels("");
    return digest;
}

static void every_instruction_set_decodes_alike(void)
{
    const uint64_t portable = digest_with("portable");
    for (int set = 1; set < 4; set++)
        CHECK(!choose_set(set) || digest_with(sets[set]) == portable);
}

const test kernels_tests[] = {TEST(field_products_equal_long_multiplication),
                              TEST(every_kernel_equals_the_plain_one),

                              TEST(every_instruction_set_interpolates_the_least_curve),
                              TEST(every_instruction_set_decodes_alike),
                              {0}};
