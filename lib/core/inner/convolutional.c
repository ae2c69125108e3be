/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "convolutional.h"

#include <math.h>
#include <string.h>

convolution convolution_of(bool g2_first, bool g2_inverted, puncturing rate)
{
    /* Each pattern has its first phase lowest. */
    static const convolution patterns[] = {
        [UNPUNCTURED] = {.period = 1, .sends = {0x01, 0x01}},
        [RATE_2_3] = {.period = 2, .sends = {0x01, 0x03}},
        [RATE_3_4] = {.period = 3, .sends = {0x05, 0x03}},
        [RATE_5_6] = {.period = 5, .sends = {0x15, 0x0b}},
        [RATE_7_8] = {.period = 7, .sends = {0x51, 0x2f}},
    };
    convolution code = patterns[rate];
    code.g2_first = g2_first;
    code.g2_inverted = g2_inverted && !rate;
    return code;
}

uint8_t *convolve(const convolution *code, convolver *state, unsigned bit, uint8_t *out)
{
    state->inputs = state->inputs << 1 | bit;
    for (int nth = 0; nth < 2; nth++) {
        const int generator = nth ^ code->g2_first;
        if (is_sent(code, generator, state->phase))
            *out++ =
                (uint8_t)(output_of(state->inputs, generator) ^ (generator && code->g2_inverted));
    }
    state->phase = state->phase + 1 < code->period ? state->phase + 1 : 0;
    return out;
}

int phase_after(const convolution *code, int phase, int steps)
{
    return code->period == 1 ? 0 : ((phase + steps) % code->period + code->period) % code->period;
}

static int values_before(const convolution *code, int phase)
{
    int count = 0;
    for (int earlier = 0; earlier < phase; earlier++)
        count += is_sent(code, 0, earlier) + is_sent(code, 1, earlier);
    return count;
}

int values_of_steps(const convolution *code, int phase, int steps)
{
    if (code->period == 1)
        return 2 * steps;
    const int last = phase_after(code, phase, steps);
    const int periods = (phase + steps - last) / code->period;
    return periods * values_before(code, code->period) + values_before(code, last) -
           values_before(code, phase);
}

typedef int8_t eight_pairs __attribute__((vector_size(16)));

static eight_pairs alternating(bool first, bool second)
{
    eight_pairs mask;
    for (int i = 0; i < 16; i++)
        mask[i] = (int8_t)((i % 2 ? second : first) ? -1 : 0);
    return mask;
}

/* With nothing punctured, each generator keeps to one rail. */
static void merge_rails(const convolution *code, const rails *sent, int steps, int8_t *pairs)
{
    const int g1 = code->g2_first, g2 = !g1;
    const eight_pairs is_g2 = alternating(false, true);
    const eight_pairs negated =
        alternating(sent->negated[g1], sent->negated[g2] != code->g2_inverted);
    const int8_t *const first_rail = sent->rail[g1], *const second_rail = sent->rail[g2] - 1;
    for (int at = 0; at < 2 * steps; at += (int)sizeof(eight_pairs)) {
        eight_pairs first, second;
        memcpy(&first, first_rail + at, sizeof first);
        memcpy(&second, second_rail + at, sizeof second);
        const eight_pairs merged = (((first & ~is_g2) | (second & is_g2)) ^ negated) - negated;
        memcpy(pairs + at, &merged, sizeof merged);
    }
}

void restore_pairs(const convolution *code, int phase, const rails *sent, int steps, int8_t *pairs)
{
    if (code->period == 1) {
        merge_rails(code, sent, steps, pairs);
        return;
    }
    /* Two periods take an even count of values, so each place in them keeps to one rail. */
    const int round = 2 * code->period, values = values_of_steps(code, phase, round);
    memset(pairs, 0, 2 * (size_t)steps);
    for (int t = 0, i = 0; t < min_int(round, steps); t++)
        for (int nth = 0; nth < 2; nth++) {
            const int generator = nth ^ code->g2_first, flip = sent->negated[i % 2] ? -1 : 0;
            if (!is_sent(code, generator, phase_after(code, phase, t)))
                continue;
            const int8_t *const from = sent->rail[i % 2] + (i & ~1);
            for (ptrdiff_t at = t, k = 0; at < steps; at += round, k += values)
                pairs[2 * at + generator] = (int8_t)((from[k] ^ flip) - flip);
            i++;
        }
}

/* A path's inputs around a step: the earliest highest, and the top six its state after the step. */
typedef uint32_t input_window;
enum { STATE_SHIFT = 32 - MEMORY };

static input_window step_back(uint64_t decisions, input_window inputs)
{
    const unsigned bit = inputs >> (STATE_SHIFT + 1) | (inputs >> (STATE_SHIFT - 5) & 32);
    return inputs >> 1 | (input_window)(decisions >> bit) << 31;
}

static input_window trace_byte(const uint64_t *decisions, input_window inputs, uint8_t *byte)
{
#pragma GCC unroll 8
    for (int t = 7; t >= 0; t--)
        inputs = step_back(decisions[t], inputs);
    *byte = (uint8_t)(inputs >> (STATE_SHIFT - 8));
    return inputs;
}

/*
 * Each step of a traceback waits for the one before. So earlier parts are traced beside the last,
 * each from a guessed state. Survivors merge, so the true path then has to be followed only until
 * it meets the guessed one.
 */
static void trace_back(const uint64_t *decisions, input_window end, int bytes, uint8_t *inputs)
{
    enum { PARTS = 4 };
    const ptrdiff_t part = bytes / PARTS;
    input_window traces[PARTS] = {[PARTS - 1] = end};
    for (ptrdiff_t j = bytes - 1; j >= PARTS * part; j--)
        traces[PARTS - 1] = trace_byte(decisions + 8 * j, traces[PARTS - 1], inputs + j);
    for (ptrdiff_t j = part - 1; j >= 0; j--)
#pragma GCC unroll 4
        for (ptrdiff_t i = 0; i < PARTS; i++)
            traces[i] =
                trace_byte(decisions + 8 * (i * part + j), traces[i], inputs + i * part + j);
    for (ptrdiff_t i = PARTS - 2; i >= 0; i--) {
        input_window truth = traces[i + 1];
        ptrdiff_t j = (i + 1) * part - 1;
        for (; j >= i * part && truth >> STATE_SHIFT != inputs[j] % STATES; j--)
            truth = trace_byte(decisions + 8 * j, truth, inputs + j);
        traces[i] = j < i * part ? truth : traces[i];
    }
}

void start_metrics(int start_state, int16_t metrics[STATES])
{
    for (int s = 0; s < STATES; s++)
        metrics[s] = start_state == ANY_STATE || s == start_state ? 0 : BARRED;
}

static void trace_from(const uint64_t *decisions, int state, int bytes, int tail, uint8_t *inputs)
{
    input_window end = (input_window)state << STATE_SHIFT;
    for (int t = 8 * bytes + tail - 1; t >= 8 * bytes; t--)
        end = step_back(decisions[t], end);
    trace_back(decisions, end, bytes, inputs);
}

void viterbi_decode(const kernels *run, const int8_t *pairs, int start_state, int bytes, int tail,
                    uint64_t *decisions, uint8_t *inputs)
{
    int16_t metrics[STATES];
    start_metrics(start_state, metrics);
    run->trellis.viterbi(pairs, 8 * bytes + tail, metrics, decisions);
    int best = 0;
    for (int s = 0; s < STATES; s += 1 << tail)
        best = metrics[s] > metrics[best] ? s : best;
    trace_from(decisions, best, bytes, tail, inputs);
}

void viterbi_between(const kernels *run, const int8_t *pairs, int bytes, uint64_t *decisions,
                     uint8_t *inputs)
{
    int16_t metrics[STATES];
    start_metrics(inputs[-1] % STATES, metrics);
    run->trellis.viterbi(pairs, 8 * bytes + MEMORY, metrics, decisions);
    trace_from(decisions, inputs[bytes] >> (8 - MEMORY), bytes, MEMORY, inputs);
}

/*
 * The rows of the table of origins, each for six steps, so that four make three bytes. Two rows of
 * silence follow, in which all paths join the best.
 */
static int quick_rows(int steps)
{
    return (steps + 23) / 24 * 4 + 2;
}

bool quick_trellis_init(quick_trellis *q, int steps)
{
    const size_t rows = (size_t)padded_rows(quick_rows(steps));
    size_t bytes = 0;
    q->origins = allocate(rows * (sizeof *q->origins + 2 * MEMORY), &bytes);
    q->pairs = q->origins ? (int8_t *)(q->origins + rows) : NULL;
    return q->origins;
}

/* Traces back through the four rows of a group, and writes those of its bytes that there are. */
static inline unsigned trace_group(const uint8_t *origins, ptrdiff_t group, unsigned state,
                                   int bytes, uint8_t *inputs)
{
    unsigned bits = 0;
#pragma GCC unroll 4
    for (int i = 0; i < 4; i++) {
        state = origins[(4 * group + 4 - i) * STATES + state] % STATES;
        bits |= state << MEMORY * i;
    }
#pragma GCC unroll 3
    for (int i = 0; i < 3; i++)
        if (3 * group + i < bytes)
            inputs[3 * group + i] = (uint8_t)(bits >> (16 - 8 * i));
    return state;
}

/*
 * Like the forward pass, this runs in parts. Each starts early from a guessed state, and what it
 * writes there is overwritten by the part that owns those bytes.
 */
static void trace_origins(const uint8_t *origins, int rows, int bytes, uint8_t *inputs)
{
    enum { START = RUNNING_START_ROWS / 4, LAST = QUICK_PARTS - 1 };
    const ptrdiff_t groups = rows / 4, apart = groups > START ? (groups - START) / QUICK_PARTS : 0;
    const ptrdiff_t each = apart ? apart + START : 0;
    unsigned states[QUICK_PARTS] = {[LAST] = origins[(ptrdiff_t)(rows - 1) * STATES] % STATES};
    for (ptrdiff_t group = groups - 1; group >= LAST * apart + each; group--)
        states[LAST] = trace_group(origins, group, states[LAST], bytes, inputs);
    for (ptrdiff_t group = each - 1; group >= 0; group--)
#pragma GCC unroll 4
        for (ptrdiff_t part = 0; part < QUICK_PARTS; part++)
            states[part] = trace_group(origins, part * apart + group, states[part], bytes, inputs);
}

void quick_decode(const kernels *run, const quick_trellis *q, const int8_t *pairs, int start_state,
                  int bytes, int tail, uint8_t *inputs)
{
    const int count = 2 * (8 * bytes + tail), rows = quick_rows(count / 2);
    run->trellis.coarsen(q->pairs, pairs, count);
    memset(q->pairs + count, 0, (size_t)(2 * MEMORY * padded_rows(rows) - count));
    run->trellis.quick_viterbi(q->pairs, rows, start_state, q->origins);
    trace_origins(*q->origins, rows, bytes, inputs);
}

double path_snr(const int8_t *pairs, const uint8_t *inputs, int bytes)
{
    /* About this many bytes are sampled across the frame. They give a quarter of a decibel. */
    enum { SAMPLE_BYTES = 64 };
    const int stride = max_int(bytes / SAMPLE_BYTES, 1);
    static const uint16_t place[16] = {0x80, 0x8000, 0x40, 0x4000, 0x20, 0x2000, 0x10, 0x1000,
                                       0x08, 0x0800, 0x04, 0x0400, 0x02, 0x0200, 0x01, 0x0100};
    int16_t values[2 * SAMPLE_BYTES * 16],
        *end = values; /* each times the sign that it should have */
    for (ptrdiff_t j = 1; j < bytes; j += stride, end += 16) {
        const unsigned recent = (unsigned)inputs[j - 1] << 8 | inputs[j];
        unsigned outputs[2] = {0, 0};
        for (int delay = 0; delay <= MEMORY; delay++) {
            outputs[0] ^= (G1_TAPS >> delay & 1) * (recent >> delay);
            outputs[1] ^= (G2_TAPS >> delay & 1) * (recent >> delay);
        }
        const uint16_t ones = (uint16_t)((outputs[0] & 0xff) | outputs[1] << 8);
#pragma GCC unroll 1
        for (int i = 0; i < 16; i++)
            end[i] = (int16_t)(ones & place[i] ? pairs[16 * j + i] : -pairs[16 * j + i]);
    }
    int sum = 0, energy = 0, count = 0;
    for (const int16_t *value = values; value < end; value++) {
        sum += *value;
        energy += *value * *value;
        count += *value != 0;
    }
    const double signal = (double)sum * sum / max_int(count, 1);
    return signal / (2 * fmax(energy - signal, 1));
}
