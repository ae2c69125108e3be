/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Received points against all of a constellation's. Every version gives the same results.
 *
 * For a point y that came with the gain h, the cost of x is |y - h x|^2 - |y|^2.
 */
#pragma once

/* The received points that a kernel takes at once, and the size of the largest constellation. */
enum { POINT_BATCH = 16, MAX_POINT_BITS = 8, MAX_POINTS = 1 << MAX_POINT_BITS };

typedef float point_lanes[POINT_BATCH];

/* Unrolled first, such a short loop would no longer be vectorised. */
#define EACH_LANE(lane) _Pragma("GCC unroll 1") for (int(lane) = 0; (lane) < POINT_BATCH; (lane)++)

/* By the points' bits: -2 x, and |x|^2. */
typedef struct point_table {
    int bits;
    float i[MAX_POINTS], q[MAX_POINTS], power[MAX_POINTS];
} point_table;

/* y times the conjugate of h, and |h|^2. */
typedef struct point_batch {
    point_lanes i, q, power;
} point_batch;

typedef struct point_kernels {
    /* For each bit, the highest first: the least cost with a 0 there, less the least with a 1. */
    void (*margins)(const point_table *table, const point_batch *in, point_lanes *margins);

    /* The least cost. */
    void (*nearest)(const point_table *table, const point_batch *in, point_lanes least);

    /* The mean of cost - least, where each point weighs exp(-(cost - least) / noise power). */
    void (*excess)(const point_table *table, const point_batch *in, const point_lanes least,
                   float noise_power, point_lanes excess);
} point_kernels;

extern const point_kernels portable_points, avx2_points, avx512_points;
