/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "noise_bound.h"

#include "evidence/bit_order.h"

#include <math.h>

static const double LN2 = 0.6931471805599453;

/*
 * The first lambda, in nats a level, and the ratio of each to the one before. They run from flat
 * over all levels to steep within one, finely enough to lose little.
 */
static const float FIRST_LAMBDA = 0.008F, LAMBDA_RATIO = 1.22F;

/* The cap on lambda * weight. It avoids slow subnormal numbers, and can only raise the bound. */
static const float MAX_EXPONENT = 60;

void noise_table_init(noise_table *table, int others)
{
    for (int i = 0; i < LAMBDA_COUNT; i++) {
        table->lambdas[i] = FIRST_LAMBDA * powf(LAMBDA_RATIO, (float)i);
        for (int weight = 0; weight < 256; weight++) {
            table->terms[weight][i] = expf(-fminf(table->lambdas[i] * (float)weight, MAX_EXPONENT));
            table->log_factors[weight][i] = log1pf((float)others * table->terms[weight][i]);
        }
    }
}

void noise_curve_init(noise_curve *curve, const noise_table *table, const uint8_t *weights,
                      int count, int cap)
{
    int histogram[256];
    count_levels(weights, count, histogram);
    noise_curve_of(curve, table, histogram, cap);
}

void noise_curve_of(noise_curve *curve, const noise_table *table, const int *histogram, int cap)
{
    int capped = 0, top = cap;
    for (int weight = cap; weight < 256; weight++)
        capped += histogram[weight];
    while (top > 0 && !capped && !histogram[top])
        top--;
    noise_curve sum = {{0}};
    for (int weight = 0; weight <= top; weight++) {
        const float places = (float)(weight == cap ? capped : histogram[weight]);
#pragma GCC unroll 32 /* which keeps the sums in vector registers */
        for (int i = 0; i < LAMBDA_COUNT; i++)
            sum.log_products[i] += places * table->log_factors[weight][i];
    }
    *curve = sum;
}

void burst_curve_init(noise_curve *curve, const noise_table *table, const uint8_t *weights,
                      int count, int m, int cap)
{
    /* A double holds the product of so many symbols' factors, each below 2^(m + 1). */
    enum { GROUP = 512 / SYMBOL_BITS };
    *curve = (noise_curve){{0}};
    for (int first = 0; first < count; first += GROUP) {
        double products[LAMBDA_COUNT];
        for (int i = 0; i < LAMBDA_COUNT; i++)
            products[i] = 1;
        for (int j = first; j < min_int(first + GROUP, count); j++) {
            float factors[LAMBDA_COUNT];
            for (int i = 0; i < LAMBDA_COUNT; i++)
                factors[i] = 1;
            for (int bit = 0; bit < m; bit++)
                for (int i = 0; i < LAMBDA_COUNT; i++)
                    factors[i] *= 1 + table->terms[weights[j * m + bit]][i];
            for (int i = 0; i < LAMBDA_COUNT; i++)
                products[i] *= factors[i] + (float)((1 << m) - 1) * table->terms[cap][i];
        }
        for (int i = 0; i < LAMBDA_COUNT; i++)
            curve->log_products[i] += (float)log(products[i]);
    }
}

int weight_limit(const noise_curve *curve, const noise_table *table, int parity_bits, double chance)
{
    const double room = parity_bits * LN2 + log(chance);
    double limit = -1;
    for (int i = 0; i < LAMBDA_COUNT; i++) {
        const double weight = (room - curve->log_products[i]) / table->lambdas[i];
        limit = weight > limit ? weight : limit;
    }
    return (int)floor(limit);
}

double log_chance_of(const noise_curve *curve, const noise_table *table, int parity_bits,
                     int weight)
{
    double least = 0;
    for (int i = 0; i < LAMBDA_COUNT; i++) {
        const double bound =
            (double)table->lambdas[i] * weight + curve->log_products[i] - parity_bits * LN2;
        least = bound < least ? bound : least; /* fmin here crashes GCC 12 for Arm */
    }
    return least;
}

/* The volume of a Hamming ball and of its outer shell, each in units of 2^exponent. */
typedef struct ball {
    double shell, volume;
    int exponent, radius;
} ball;

static void grow(ball *b, int places, int others)
{
    b->shell *= (double)others * (places - b->radius) / (b->radius + 1);
    b->volume += b->shell;
    b->radius++;
    if (b->volume > 0x1p500) {
        b->shell *= 0x1p-500;
        b->volume *= 0x1p-500;
        b->exponent += 500;
    }
}

double chance_within(int places, int others, int parity_bits, int radius)
{
    ball b = {1, 1, -parity_bits, 0};
    while (b.radius < radius)
        grow(&b, places, others);
    return ldexp(b.volume, b.exponent);
}

int radius_limit(int places, int others, int parity_bits, double chance)
{
    ball b = {1, 1, -parity_bits, 0};
    while (b.radius <= places && ldexp(b.volume, b.exponent) <= chance)
        grow(&b, places, others);
    return b.radius - 1;
}
