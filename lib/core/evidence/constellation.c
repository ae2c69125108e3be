/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Turns the received points of any constellation into the log-likelihood ratios of their bits. */
#include "quick_math.h"
#include "reliability.h"

#include <softrs/constellation.h>

#include <float.h>
#include <stdlib.h>

/* Inside, points are scaled to a mean power of 1. */
struct softrs_constellation {
    point_table table;
    const point_kernels *run;
    float scale;
    bool has_zero, is_real;
};

/* The mean power of a constellation, and a noise's amplitude, lie between this and its inverse. */
static const double LARGEST_LEVEL = 1e24;

/* Two points closer than this share of the RMS amplitude are the same to a float. */
static const double SAME_POINT = 1e-5;

/* A received point or gain of more power than this is no signal, and would overflow the costs. */
static const float LARGEST_POWER = 1e30F;

/*
 * The least noise power that is estimated, as a share of the signal's. Any less is lost in
 * rounding.
 */
static const double LEAST_NOISE = 1e-5;

/* A point whose squared error is this many times the median is an impulse, and not the noise. */
static const float IMPULSE_MEDIANS = 256;

static softrs_status check_points(const float *points, size_t count, double *power,
                                  softrs_error *error)
{
    if (count < 2 || count > MAX_POINTS || count & (count - 1))
        return REFUSE(error, SOFTRS_INVALID,
                      "the constellation has %zu points, but must carry 1 to 8 whole bits: give 2, "
                      "4, 8, 16, 32, 64, 128 or 256",
                      count);
    for (size_t a = 0; a < count; a++) {
        const double i = points[2 * a], q = points[2 * a + 1];
        if (!isfinite(i + q))
            return REFUSE(error, SOFTRS_INVALID,
                          "the constellation's point %zu is %g%+gj, but must be finite", a, i, q);
        *power += (i * i + q * q) / (double)count;
    }
    for (size_t a = 0; a < count; a++)
        for (size_t b = a + 1; b < count; b++)
            if (hypot((double)points[2 * a] - points[2 * b],
                      (double)points[2 * a + 1] - points[2 * b + 1]) <= SAME_POINT * sqrt(*power))
                return REFUSE(error, SOFTRS_INVALID,
                              "the constellation's points %zu and %zu are the same, %g%+gj, so "
                              "their bits cannot be told apart",
                              a, b, points[2 * a], points[2 * a + 1]);
    if (*power > LARGEST_LEVEL || *power < 1 / LARGEST_LEVEL)
        return REFUSE(error, SOFTRS_INVALID,
                      "the constellation's power is %g; scale it to between %g and %g", *power,
                      1 / LARGEST_LEVEL, LARGEST_LEVEL);
    return SOFTRS_OK;
}

softrs_status softrs_constellation_create(const float *points, size_t count,
                                          softrs_constellation **constellation, softrs_error *error)
{
    *constellation = NULL;
    double power = 0;
    kernels chosen;
    softrs_status status = check_points(points, count, &power, error);
    if (status || (status = choose_kernels(&chosen, getenv("SOFTRS_SIMD"), error)))
        return status;
    softrs_constellation *const c = *constellation = allocate_zeros(1, sizeof *c);
    if (!c)
        return REFUSE(error, SOFTRS_NO_MEMORY, "no memory for a constellation");
    c->run = chosen.points;
    c->scale = (float)(1 / sqrt(power));
    c->table.bits = __builtin_ctz((unsigned)count);
    c->is_real = true;
    for (size_t a = 0; a < count; a++) {
        const float i = points[2 * a] * c->scale, q = points[2 * a + 1] * c->scale;
        c->table.i[a] = -2 * i;
        c->table.q[a] = -2 * q;
        c->table.power[a] = i * i + q * q;
        c->has_zero |= i == 0 && q == 0;
        c->is_real &= fabsf(q) <= SAME_POINT;
    }
    return SOFTRS_OK;
}

void softrs_constellation_destroy(softrs_constellation *constellation)
{
    release(constellation);
}

/* The batches in the longest stretch. The last one takes the rest, so it can be twice as long. */
enum { MOST_BATCHES = 2 * SOFTRS_NOISE_POINTS / POINT_BATCH };

/* Points that share a noise level. One that says nothing has the gain 0, as has the padding. */
typedef struct stretch {
    int batches;
    point_batch batch[MOST_BATCHES];
} stretch;

static void load_points(const softrs_constellation *c, const float *points, const float *gains,
                        int count, point_batch *out)
{
    *out = (point_batch){0};
    for (ptrdiff_t lane = 0; lane < count; lane++) {
        const float i = points[2 * lane] * c->scale, q = points[2 * lane + 1] * c->scale;
        const float hi = gains ? gains[2 * lane] : 1, hq = gains ? gains[2 * lane + 1] : 0;
        const float power = i * i + q * q, gain_power = hi * hi + hq * hq;
        const bool heard = (power + gain_power < LARGEST_POWER) & ((power > 0) | c->has_zero);
        out->i[lane] = heard ? i * hi + q * hq : 0;
        out->q[lane] = heard ? q * hi - i * hq : 0;
        out->power[lane] = heard ? gain_power : 0;
    }
}

/* How far the points of a stretch lie from the nearest of the constellation. */
typedef struct errors {
    point_lanes least[MOST_BATCHES];   /* the nearest point's cost */
    point_lanes counted[MOST_BATCHES]; /* 1 or 0 */
    double count, squares, signal;     /* summed over those counted */
} errors;

static double total_of(const point_lanes sums)
{
    double total = 0;
    EACH_LANE (lane)
        total += sums[lane];
    return total;
}

/* Only the noise along a real constellation matters, and a real channel has no other. */
static void measure_errors(const softrs_constellation *c, const stretch *restrict s,
                           errors *restrict e)
{
    point_lanes squares[MOST_BATCHES], counts = {0}, sums = {0}, signals = {0};
    const float across = c->is_real ? 0 : 1;
    for (int b = 0; b < s->batches; b++) {
        const point_batch *const in = &s->batch[b];
        c->run->nearest(&c->table, in, e->least[b]);
        EACH_LANE (lane) {
            const float i = in->i[lane], q = in->q[lane], inverse = 1 / (in->power[lane] + FLT_MIN);
            squares[b][lane] =
                fabsf(i * inverse * i + across * q * inverse * q + e->least[b][lane]);
        }
    }
    const float most =
        IMPULSE_MEDIANS * (float)typical_magnitude((float *)squares, s->batches * POINT_BATCH);
    for (int b = 0; b < s->batches; b++) {
        const float *const power = s->batch[b].power;
        EACH_LANE (lane)
            e->counted[b][lane] = ((power[lane] > 0) & (squares[b][lane] <= most)) ? 1 : 0;
        EACH_LANE (lane) {
            counts[lane] += e->counted[b][lane];
            sums[lane] += e->counted[b][lane] * squares[b][lane];
            signals[lane] += e->counted[b][lane] * power[lane];
        }
    }
    e->count = total_of(counts);
    e->squares = total_of(sums);
    e->signal = total_of(signals);
}

/* Real points show only the half of the noise that lies along their line. */
static double complex_power(const softrs_constellation *c, double mean_square)
{
    return c->is_real ? 2 * mean_square : mean_square;
}

/* One step of expectation-maximisation: the mean squared error, if the noise has this power. */
static double implied_noise(const softrs_constellation *c, const stretch *s, const errors *e,
                            double power)
{
    point_lanes sums = {0};
    for (int b = 0; b < s->batches; b++) {
        point_lanes excess;
        c->run->excess(&c->table, &s->batch[b], e->least[b], (float)power, excess);
        EACH_LANE (lane)
            sums[lane] += e->counted[b][lane] * excess[lane];
    }
    return complex_power(c, (e->squares + total_of(sums)) / e->count);
}

/*
 * The likeliest noise power, which implies itself. The distance to the nearest point falls short of
 * it wherever points get confused, so the secant method goes on from there.
 */
static double estimate_noise(const softrs_constellation *c, const stretch *s)
{
    /* The most steps of the secant method. */
    enum { MOST_STEPS = 6 };
    const double close_enough = 0.01; /* of the power; under a third of its scatter */
    const double longest_stride = 8;  /* plain steps that one secant step may stand for */
    errors e;
    measure_errors(c, s, &e);
    if (e.count == 0)
        return 1;
    const double least = fmax(LEAST_NOISE * e.signal / e.count, FLT_MIN);
    double power = fmax(complex_power(c, e.squares / e.count), least);
    double last_power = 0, last_gap = 0;
    for (int step = 0; step < MOST_STEPS; step++) {
        const double gap = implied_noise(c, s, &e, power) - power;
        const double slope = step ? (last_gap - gap) / (power - last_power) : 1;
        last_power = power;
        last_gap = gap;
        power = fmax(power + gap / fmax(slope, 1 / longest_stride), fmax(power / 2, least));
        if (fabs(power - last_power) <= close_enough * power)
            break;
    }
    return power;
}

static void demap_stretch(const softrs_constellation *c, const float *points, const float *gains,
                          int count, double noise, float *llrs)
{
    stretch s;
    s.batches = 0;
    for (ptrdiff_t at = 0; at < count; at += POINT_BATCH)
        load_points(c, points + 2 * at, gains ? gains + 2 * at : NULL,
                    min_int(count - (int)at, POINT_BATCH), &s.batch[s.batches++]);
    const double power = noise > 0 ? pow(noise * c->scale, 2) : estimate_noise(c, &s);
    const float sharpness = (float)fmin(fmax(1 / power, FLT_MIN), FLT_MAX);
    const int bits = c->table.bits;
    for (int b = 0; b < s.batches; b++) {
        point_lanes margins[MAX_POINT_BITS];
        c->run->margins(&c->table, &s.batch[b], margins);
        for (int bit = 0; bit < bits; bit++)
            EACH_LANE (lane)
                margins[bit][lane] = copysignf(
                    at_most(fabsf(margins[bit][lane]) * sharpness, FLT_MAX), margins[bit][lane]);
        for (int lane = 0; lane < min_int(count - b * POINT_BATCH, POINT_BATCH); lane++)
            for (int bit = 0; bit < bits; bit++)
                *llrs++ = margins[bit][lane];
    }
}

softrs_status softrs_demap_points(const softrs_constellation *c, const float *points,
                                  const float *gains, size_t count, double noise, float *llrs,
                                  softrs_error *error)
{
    if (noise != 0 && !(noise >= 1 / LARGEST_LEVEL && noise <= LARGEST_LEVEL))
        return REFUSE(error, SOFTRS_INVALID,
                      "noise = %g must be from %g to %g; leave it out to estimate it", noise,
                      1 / LARGEST_LEVEL, LARGEST_LEVEL);
    for (size_t at = 0, size; at < count; at += size) {
        size = count - at < (size_t)2 * SOFTRS_NOISE_POINTS ? count - at : SOFTRS_NOISE_POINTS;
        demap_stretch(c, points + 2 * at, gains ? gains + 2 * at : NULL, (int)size, noise,
                      llrs + at * (size_t)c->table.bits);
    }
    return SOFTRS_OK;
}
