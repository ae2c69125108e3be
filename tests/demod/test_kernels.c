/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Every version of the demodulators' kernels against the portable one and a plain formula, on
 * random sizes and poisoned outputs. Inputs have their exact size, so a sanitizer sees an overrun.
 */
#include "../core/checks.h"
#include "demod/kernels/kernels.h"

#include <complex.h>

/* Random cases of each kernel, for each instruction set. */
enum { CASES = 200 };

/* Floats of an output, which hold any kernel's results with poison on both sides. */
enum { ROOM = 1024 };
static const float POISON = -12345;

/* By how much rounding may part two sums of floats of about 1, and two metrics of a trellis. */
static const double ROUNDING = 2e-5, METRIC_ROUNDING = 2e-3;

/* The errors that filter_loops.h states for its phasors, and for its angles, in turns. */
static const double PHASOR_ERROR = 1e-4, ANGLE_ERROR = 0.0053 / TURN + 1e-7;

/* Where two paths nearly tie, rounding can keep the other. This share of results may differ so. */
static const double TIES = 0.01;

/* The portable version, and the one that is compared with it. */
static const signal_kernels *versions[2] = {&portable_signal_kernels};

static float outputs[2][ROOM];
static double expected[ROOM];

/* A trellis's results so far with this version, and those that strayed. */
static int trellis_results, trellis_strays;

static void for_each_version(void (*check)(void))
{
    static const char *const names[] = {"portable", "avx2", "avx512"};
    versions[1] = NULL;
    for (size_t set = 0; set < sizeof names / sizeof *names; set++) {
        cap_kernels(names[set]);
        const signal_kernels *const chosen = choose_signal_kernels(NULL);
        CHECK(chosen);
        if (chosen == versions[1])
            continue;
        printf("  checking %s\n", names[set]);
        versions[1] = chosen;
        trellis_results = trellis_strays = 0;
        for (int i = 0; i < CASES; i++)
            check();
    }
    cap_kernels("");
}

static double uniform(double least, double most)
{
    return least + (most - least) * below(1 << 24) / (1 << 24);
}

/* Floats from `least` to `most`, for free(). */
static void *random_floats(int count, double least, double most)
{
    float *const values = malloc(sizeof(float) * (size_t)count);
    CHECK(values);
    for (int i = 0; i < count; i++)
        values[i] = (float)uniform(least, most);
    return values;
}

static double complex exact(iq a)
{
    return a.re + I * (double)a.im;
}

static double complex exact_phasor(double turns)
{
    return cexp(I * TURN * turns);
}

static void expect_complex(ptrdiff_t index, double complex value)
{
    expected[2 * index] = creal(value);
    expected[2 * index + 1] = cimag(value);
}

/* Poisons both outputs, and returns where the results are to start, which is seldom aligned. */
static int poison_outputs(void)
{
    for (int i = 0; i < ROOM; i++)
        outputs[0][i] = outputs[1][i] = POISON;
    return between(1, LANES);
}

/* Counts the results that stray from each other or from the formula. The poison must be intact. */
static int count_strays(int at, int count, double between_versions, double from_formula)
{
    int strays = 0;
    for (int i = 0; i < ROOM; i++) {
        const double portable = outputs[0][i], other = outputs[1][i];
        if (i < at || i >= at + count) {
            CHECK(other == POISON);
            continue;
        }
        CHECK(other != POISON && isfinite(other));
        strays += fabs(other - portable) > between_versions ||
                  fabs(other - expected[i - at]) > from_formula;
    }
    return strays;
}

static void check_add_scaled(void)
{
    const int at = poison_outputs(), count = between(1, 300);
    const float factor = (float)uniform(-2, 2);
    float *const values = random_floats(count, -1, 1);
    for (int i = 0; i < count; i++) {
        outputs[0][at + i] = outputs[1][at + i] = (float)uniform(-1, 1);
        expected[i] = outputs[0][at + i] + (double)factor * values[i];
    }
    for (int v = 0; v < 2; v++)
        versions[v]->add_scaled(outputs[v] + at, values, factor, count);
    CHECK(!count_strays(at, count, ROUNDING, ROUNDING));
    free(values);
}

static void check_sum_rows(void)
{
    const int at = poison_outputs(), width = between(1, below(2) ? 2 * LANES : 200);
    const int back = below(33), ahead = below(17);
    float *const rows = random_floats((back + 1 + ahead) * width, -1, 1);
    for (int i = 0; i < width; i++) {
        expected[i] = 0;
        for (int row = 0; row <= back + ahead; row++)
            expected[i] += rows[row * width + i] *
                           fmin((row + 1.0) / (back + 1), (back + ahead + 1.0 - row) / (ahead + 1));
    }
    for (int v = 0; v < 2; v++)
        versions[v]->sum_rows(rows, width, back, ahead, outputs[v] + at);
    CHECK(!count_strays(at, width, ROUNDING, ROUNDING));
    free(rows);
}

static void check_resample(void)
{
    const int at = poison_outputs(), count = between(1, 100), components = between(1, 2);
    const int phases = between(1, 40), length = LANES * between(1, 8);
    /* These have few bits, so that every version finds the same places. */
    const double first = below(1024) / 1024.0, step = between(100, 8000) / 1024.0;
    float *const taps = random_floats((phases + 1) * length, -1, 1);
    float *const in = random_floats((int)(first + (count - 1) * step) * components + length, -1, 1);
    memset(expected, 0, sizeof expected);
    for (int k = 0; k < count; k++) {
        const int whole = (int)(first + k * step);
        const int phase = (int)lround((first + k * step - whole) * phases);
        for (int i = 0; i < length; i++)
            expected[k * components + i % components] +=
                (double)taps[phase * length + i] * in[whole * components + i];
    }
    const filter_bank bank = {taps, phases, length, components};
    for (int v = 0; v < 2; v++)
        versions[v]->resample(&bank, in, first, step, count, outputs[v] + at);
    CHECK(!count_strays(at, count * components, ROUNDING, ROUNDING));
    free(taps);
    free(in);
}

static void check_rotate(void)
{
    const int at = poison_outputs(), count = between(1, 300);
    const double most_turns = below(4) ? 2 : 1e6;
    iq *const samples = random_floats(2 * count, -0.7, 0.7);
    float *const turns = random_floats(count, -most_turns, most_turns);
    for (int i = 0; i < count; i++)
        expect_complex(i, exact(samples[i]) * exact_phasor(turns[i]));
    for (int v = 0; v < 2; v++)
        versions[v]->rotate(memcpy(outputs[v] + at, samples, sizeof(iq) * (size_t)count), turns,
                            count);
    CHECK(!count_strays(at, 2 * count, ROUNDING, PHASOR_ERROR));
    free(samples);
    free(turns);
}

static void check_angles(void)
{
    const int at = poison_outputs(), count = between(1, 300);
    const double size = pow(10, between(-20, 20));
    iq *const samples = random_floats(2 * count, -size, size);
    samples[below(count)].re = 0;
    samples[below(count)].im = 0;
    samples[below(count)] = (iq){0, 0};
    for (int i = 0; i < count; i++)
        expected[i] = atan2f(samples[i].im, samples[i].re) / TURN;
    for (int v = 0; v < 2; v++)
        versions[v]->angles(samples, count, outputs[v] + at);
    CHECK(!count_strays(at, count, ROUNDING, ANGLE_ERROR));
    free(samples);
}

static void check_remodulate(void)
{
    const int at = poison_outputs(), count = LANES * between(1, 8), rows = between(1, 12);
    const float gain = (float)uniform(0.1, 2), start = (float)uniform(0, 1);
    float *const area = random_floats(rows * count, -2, 2);
    float *const power = random_floats(rows * count, 0, 4);
    for (int column = 0; column < count; column++) {
        double complex sum = 0;
        for (int i = column; i < rows * count; i += count)
            sum +=
                exact_phasor(start + (double)gain * area[i]) / sqrt(1.0 + gain * gain * power[i]);
        expect_complex(column, sum);
    }
    for (int v = 0; v < 2; v++)
        versions[v]->remodulate(area, power, rows, count, gain, start, (iq *)(outputs[v] + at));
    CHECK(!count_strays(at, 2 * count, ROUNDING, rows * PHASOR_ERROR));
    free(area);
    free(power);
}

/* Ties may add a few strays at any time, but no more than their share in the long run. */
static void allow_for_ties(int results, int strays)
{
    trellis_results += results;
    trellis_strays += strays;
    CHECK(trellis_strays <= 2 + TIES * trellis_results);
}

static void set_random_phasor(float *re, float *im)
{
    const iq unit = phasor(uniform(0, 1));
    *re = unit.re;
    *im = unit.im;
}

/* A state is the last bit, and a shape is that bit and the next. */
static double plain_score(const hypotheses *h, int lane, double forgetting, const iq *samples,
                          int warm_up, int symbols)
{
    double metrics[2] = {0}, before = 0;
    double complex references[2] = {0};
    for (int k = 0; k < warm_up + symbols; k++, samples += SPS) {
        before = k == warm_up ? fmax(metrics[0], metrics[1]) : before;
        double best[2] = {-INFINITY, -INFINITY}, sizes[2] = {0};
        double complex turned[2] = {0};
        for (int shape = 0; shape < STEP_SHAPES; shape++) {
            const int from = shape / 2, to = shape % 2;
            double complex sum = forgetting * references[from];
            for (int n = 0; n < SPS; n++)
                sum +=
                    exact(samples[n]) * exact((iq){h->re[shape][n][lane], h->im[shape][n][lane]});
            const double size = sqrt(creal(sum * conj(sum)));
            if (metrics[from] + size > best[to]) {
                best[to] = metrics[from] + size;
                sizes[to] = size;
                turned[to] = sum * exact((iq){h->turn_re[shape][lane], h->turn_im[shape][lane]});
            }
        }
        for (int state = 0; state < 2; state++) {
            metrics[state] = best[state] - forgetting * sizes[state];
            references[state] = turned[state];
        }
    }
    return fmax(metrics[0], metrics[1]) - before;
}

static void check_score(void)
{
    hypotheses sets[2];
    const int at = poison_outputs(), set_count = between(1, 2), warm_up = below(13);
    const int symbols = below(20) ? between(1, 40) : LONGEST_SCORE - warm_up;
    const bool staggered = below(2);
    const float forgetting = (float)uniform(0.5, 0.9);
    iq *const samples =
        random_floats(2 * (SPS * (warm_up + symbols) + (staggered ? TIMINGS - 1 : 0)), -1, 1);
    for (int i = 0; i < set_count * LANES; i++) {
        hypotheses *const h = sets + i / LANES;
        const int lane = i % LANES;
        for (int shape = 0; shape < STEP_SHAPES; shape++) {
            for (int n = 0; n < SPS; n++)
                set_random_phasor(&h->re[shape][n][lane], &h->im[shape][n][lane]);
            set_random_phasor(&h->turn_re[shape][lane], &h->turn_im[shape][lane]);
        }
        expected[i] = plain_score(h, lane, forgetting, samples + (staggered ? lane % TIMINGS : 0),
                                  warm_up, symbols);
    }
    for (int v = 0; v < 2; v++)
        versions[v]->score(sets, set_count, forgetting, staggered, samples, warm_up, symbols,
                           outputs[v] + at);
    allow_for_ties(set_count * LANES,
                   count_strays(at, set_count * LANES, METRIC_ROUNDING, METRIC_ROUNDING));
    free(samples);
}

/* Blocks of a run of the detector: two, so that its paths are carried from one to the next. */
enum { BLOCKS = 2, STEPS = BLOCKS * BLOCK_SYMBOLS };

/* A signal of any four shapes. Step k goes from bit k to bit k + 1, and decides bit k - 1. */
typedef struct fsk_case {
    step_shapes shapes;
    float forgetting;
    int bits[STEPS + 1];
    iq samples[STEPS * SPS];
} fsk_case;

typedef struct detection {
    detector_step steps[STEPS];
    survivors forward, backward;
    decision decisions[STEPS];
    eye eyes[BLOCKS];
    int state;
} detection;

static void make_case(fsk_case *c, double noise)
{
    step_shapes *const s = &c->shapes;
    for (int shape = 0; shape < STEP_SHAPES; shape++) {
        for (int n = 0; n < SPS; n++) {
            set_random_phasor(&s->re[n][shape], &s->im[n][shape]);
            s->re[n][shape + STEP_SHAPES] = s->re[n][shape];
            s->im[n][shape + STEP_SHAPES] = s->im[n][shape];
        }
        set_random_phasor(&s->turn_re[shape], &s->turn_im[shape]);
        s->turn_re[shape + STEP_SHAPES] = s->turn_re[shape];
        s->turn_im[shape + STEP_SHAPES] = s->turn_im[shape];
    }
    c->forgetting = (float)uniform(0.5, 0.9);
    c->bits[0] = below(2);
    iq carrier = phasor(uniform(0, 1));
    for (int k = 0; k < STEPS; k++) {
        c->bits[k + 1] = below(2);
        const int shape = 2 * c->bits[k] + c->bits[k + 1];
        for (int n = 0; n < SPS; n++) {
            iq *const sample = &c->samples[k * SPS + n];
            *sample = times(carrier, (iq){s->re[n][shape], -s->im[n][shape]});
            sample->re += (float)(noise * gaussian());
            sample->im += (float)(noise * gaussian());
        }
        carrier = times(carrier, (iq){s->turn_re[shape], s->turn_im[shape]});
    }
}

static void run_detector(const signal_kernels *version, const fsk_case *c, detection *d)
{
    memset(d, 0xff, sizeof *d); /* as floats, NaNs */
    d->forward = d->backward = (survivors){0};
    for (ptrdiff_t i = 0; i < BLOCKS; i++)
        version->forward_pass(&c->shapes, c->forgetting, c->samples + i * BLOCK_SAMPLES,
                              &d->forward, d->steps + i * BLOCK_SYMBOLS);
    d->state = index_of_largest(d->forward.metric, DETECTOR_STATES);
    for (ptrdiff_t i = BLOCKS - 1; i >= 0; i--)
        version->backward_pass(&c->shapes, c->forgetting, d->steps + i * BLOCK_SYMBOLS,
                               &d->backward, &d->state, d->decisions + i * BLOCK_SYMBOLS,
                               d->eyes + i);
}

static bool agree(float a, float b)
{
    CHECK(isfinite(a) && isfinite(b));
    return fabsf(a - b) <= METRIC_ROUNDING;
}

static bool survivors_agree(const survivors *a, const survivors *b)
{
    bool all = true;
    for (int i = 0; i < DETECTOR_STATES; i++)
        all &= agree(a->metric[i], b->metric[i]) && agree(a->re[i], b->re[i]) &&
               agree(a->im[i], b->im[i]);
    return all;
}

static void check_passes_in_noise(void)
{
    static fsk_case c;
    static detection a, b;
    make_case(&c, uniform(0.1, 1.5));
    run_detector(versions[0], &c, &a);
    run_detector(versions[1], &c, &b);
    bool all = survivors_agree(&a.forward, &b.forward) &&
               survivors_agree(&a.backward, &b.backward) && a.state == b.state;
    for (int k = 0; k < STEPS; k++) {
        const decision x = a.decisions[k], y = b.decisions[k];
        all &= agree(x.soft, y.soft) && agree(x.pair_cost, y.pair_cost) && x.on_path == y.on_path;
    }
    for (int i = 0; i < BLOCKS; i++) {
        const eye x = a.eyes[i], y = b.eyes[i];
        all &= x.count == y.count && agree(x.along, y.along) &&
               agree(x.across_squared, y.across_squared);
    }
    allow_for_ties(1, !all);
}

/* Without noise the sent path is the best, and each step correlates with it by exactly SPS. */
static void check_passes_without_noise(void)
{
    static fsk_case c;
    static detection d;
    make_case(&c, 0);
    run_detector(versions[1], &c, &d);
    for (int k = 1; k < STEPS; k++) {
        const decision found = d.decisions[k];
        CHECK(found.on_path == c.bits[k - 1] && (found.soft > 0) == found.on_path &&
              found.pair_cost > 0);
    }
    for (const eye *e = d.eyes; e < d.eyes + BLOCKS; e++)
        CHECK(e->count > 0 && agree(e->along, SPS * e->count) && agree(e->across_squared, 0));
}

static void every_filter_kernel_equals_its_formula(void)
{
    for_each_version(check_add_scaled);
    for_each_version(check_sum_rows);
    for_each_version(check_resample);
}

static void every_phasor_kernel_equals_its_formula(void)
{
    for_each_version(check_rotate);
    for_each_version(check_angles);
    for_each_version(check_remodulate);
}

static void every_score_equals_that_of_a_plain_trellis(void)
{
    for_each_version(check_score);
}

static void every_detector_equals_the_portable_one(void)
{
    for_each_version(check_passes_in_noise);
}

static void every_detector_finds_the_bits_of_a_clean_signal(void)
{
    for_each_version(check_passes_without_noise);
}

const test demod_tests[] = {TEST(every_filter_kernel_equals_its_formula),
                            TEST(every_phasor_kernel_equals_its_formula),
                            TEST(every_score_equals_that_of_a_plain_trellis),
                            TEST(every_detector_equals_the_portable_one),
                            TEST(every_detector_finds_the_bits_of_a_clean_signal),
                            {0}};
