/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Every kernel version against the portable one, on random sizes, offsets and poisoned outputs. */
#include "algebra/field.h"
#include "checks.h"

#include <math.h>

enum { SIZE = 8192, GUARD = 2 * BLOCK };

static field gf;
static kernels fast;
static uint8_t input[SIZE], expected[SIZE], actual[SIZE];

/* A kernel may write on to the end of its last block, and no further. */
static void check_same(int at, int length)
{
    const int end = at + round_to_block(length);
    CHECK(memcmp(expected, actual, (size_t)(at + length)) == 0);
    CHECK(memcmp(expected + end, actual + end, (size_t)(SIZE - end)) == 0);
    memcpy(actual, expected, SIZE);
}

static void compare_rows(const kernels *plain)
{
    const int at = below(BLOCK), length = between(1, 600), count = below(40);
    const uint8_t *const from = input + BLOCK + below(BLOCK);
    const uint8_t factor = (uint8_t)below(gf.size);
    const int stride = between(-1, 150);
    byte_map map;
    fill((uint8_t *)&map, sizeof map, 256);

    plain->add_scaled(&gf, expected + at, from, factor, length);
    fast.add_scaled(&gf, actual + at, from, factor, length);
    check_same(at, length);
    plain->add_mapped(expected + at, from, map, length);
    fast.add_mapped(actual + at, from, map, length);
    check_same(at, length);
    plain->map(expected + at, expected + at, map, length);
    fast.map(actual + at, actual + at, map, length);
    check_same(at, length);
    plain->combine(&gf, expected + at, input, count, from, stride, length);
    fast.combine(&gf, actual + at, input, count, from, stride, length);
    check_same(at, length);

    static uint8_t packed[2][SIZE];
    const int width = between(1, 128), rows = between(1, SIZE / round_to_block(width) - 4);
    plain->pack(&gf, packed[0], input, rows, width);
    fast.pack(&gf, packed[1], input, rows, width);
    plain->multiply(&gf, expected + at, from, rows, packed[0], width);
    fast.multiply(&gf, actual + at, from, rows, packed[1], width);
    check_same(at, width);

    const int found = plain->find_zeros(from, length % 257, expected);
    CHECK(fast.find_zeros(from, length % 257, actual) == found);
    check_same(0, found);
}

static void compare_registers(const kernels *plain)
{
    const int length = below(70);
    for (int i = below(3) * below(length + 1) / 2; i > 0; i--)
        input[below(length)] = 0;
    CHECK(plain->shortest_register(&gf, input, length, expected, expected + 1024) ==
          fast.shortest_register(&gf, input, length, actual, actual + 1024));
    CHECK(memcmp(expected + 1024, actual + 1024, (size_t)length + 2) == 0);
    memcpy(actual + 1024, expected + 1024, 2 * BLOCK);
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
    CHECK(plain->pack_signs(soft, count, expected) == fast.pack_signs(soft, count, actual));
    check_same(0, (count + 7) / 8);
    free(soft);
}

static void run_kotter(const kernels *run, uint8_t *memory, kotter_step step)
{
    uint8_t *rows[8];
    for (int i = 0; i < 8; i++)
        rows[i] = memory + GUARD + 800 * (i + 1);
    step.pivot = memory + GUARD;
    step.rows = rows;
    run->kotter(&gf, &step);
}

static void compare_kotter(const kernels *plain)
{
    uint8_t chained[SIZE], points[SIZE];
    kotter_step step = {.factors = input,
                        .row_count = below(9),
                        .at = (uint8_t)below(gf.size),
                        .split = BLOCK * between(2, 5),
                        .x_stride = between(1, 128),
                        .chained = chained,
                        .points = points};
    step.from = BLOCK * below(step.split / BLOCK);
    step.to = step.split + BLOCK * between(1, 6);
    for (int i = 0; i < step.split; i++) {
        chained[i] = (uint8_t)-below(2);
        for (int bit = 0; bit < gf.m; bit++)
            points[bit * step.split + i] = gf_mul(&gf, input[i + 9], (uint8_t)(1 << bit));
    }
    fill(expected, SIZE, gf.size);
    memcpy(actual, expected, SIZE);
    run_kotter(plain, expected, step);
    run_kotter(&fast, actual, step);
    check_same(0, SIZE);
}

static void compare_match(const kernels *plain)
{
    uint64_t signatures[200], slots[2][256] = {{0}};
    fill((uint8_t *)signatures, sizeof signatures, 256);
    uint32_t partners[2] = {0};
    const int distance = between(10, 22);
    const match_table first = {slots[0], 255, signatures[0], distance},
                      second = {slots[1], 255, signatures[0], distance};
    CHECK(plain->match(&first, signatures[1], signatures + 2, 198, 1, &partners[0]) ==
          fast.match(&second, signatures[1], signatures + 2, 198, 1, &partners[1]));
    CHECK(partners[0] == partners[1] && memcmp(slots[0], slots[1], sizeof slots[0]) == 0);
}

static const char *const vector_sets[] = {"avx2", "avx512", "neon"};

static void every_kernel_equals_the_portable_one(void)
{
    for (int set = 0; set < 3; set++) {
        CHECK(!choose_kernels(&fast, vector_sets[set], NULL));
        if (strcmp(fast.name, vector_sets[set]) != 0)
            continue;
        printf("  checking %s\n", fast.name);
        for (int trial = 0; trial < 1400; trial++) {
            CHECK(field_init(&gf, 2 + trial % 7, random_primitive_polynomial(2 + trial % 7)));
            fill(input, SIZE, gf.size);
            fill(expected, SIZE, 256);
            memcpy(actual, expected, SIZE);
            compare_rows(&portable_kernels);
            compare_registers(&portable_kernels);
            compare_floats(&portable_kernels);
            compare_kotter(&portable_kernels);
            compare_match(&portable_kernels);
        }
    }
}

static void field_products_equal_long_multiplication(void)
{
    for (int m = 2; m <= 8; m++) {
        const int poly = random_primitive_polynomial(m);
        CHECK(field_init(&gf, m, poly));
        for (int a = 0; a < gf.size; a++)
            for (int b = 0; b < gf.size; b++)
                CHECK(gf_mul(&gf, (uint8_t)a, (uint8_t)b) ==
                      slow_multiply((uint8_t)a, (uint8_t)b, poly));
    }
}

/* Hashes the output of every algorithm on noisy frames, with the kernels capped at `set`. */
static uint64_t digest_with(const char *set)
{
    static const char *const algorithms[] = {"auto", "hard", "gmd", "reduced", "kv"};
    static const struct {
        int n, k;
        double sigma;
    } cases[] = {{255, 223, 0.44}, {63, 31, 0.62}, {15, 9, 0.7}, {100, 30, 0.62}};
    uint64_t digest = 0;
    CHECK(setenv("SOFTRS_SIMD", set, 1) == 0);
    reseed();
    for (int c = 0; c < 4; c++) {
        softrs_code *const code =
            make_code((softrs_code_options){.n = cases[c].n, .k = cases[c].k});
        for (int a = 0; a < 5; a++) {
            softrs_decoder *const decoder =
                make_decoder(code, (softrs_decoder_options){.algorithm = algorithms[a]});
            for (int frame = 0; frame < 25; frame++) {
                uint8_t word[256];
                float soft[2048];
                random_codeword(code, word);
                add_noise(code, word, cases[c].sigma * (0.9 + 0.01 * frame), soft);
                digest = digest * 31 + softrs_decode(decoder, soft, word).stage;
                for (int j = 0; j < cases[c].n; j++)
                    digest = digest * 31 + word[j];
            }
            softrs_decoder_destroy(decoder);
        }
        softrs_code_destroy(code);
    }
    CHECK(unsetenv("SOFTRS_SIMD") == 0);
    return digest;
}

static void every_instruction_set_decodes_alike(void)
{
    const uint64_t portable = digest_with("portable");
    for (int set = 0; set < 3; set++)
        CHECK(digest_with(vector_sets[set]) == portable);
}

const test kernels_tests[] = {TEST(field_products_equal_long_multiplication),
                              TEST(every_kernel_equals_the_portable_one),
                              TEST(every_instruction_set_decodes_alike),
                              {0}};
