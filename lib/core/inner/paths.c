/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "paths.h"

#include <math.h>
#include <string.h>

bool paths_init(paths *p, const softrs_code *code, size_t *bytes)
{
    const size_t steps = (size_t)most_steps(code);
    const size_t rows = code->interleave <= MAX_SEARCHED_DEPTH ? steps : 0;
    p->run = code->run.detours;
    p->costs = rows ? allocate(rows * sizeof *p->costs, bytes) : NULL;
    p->decisions = allocate(steps * (sizeof *p->decisions + sizeof *p->behind / 8 + 4) + 1, bytes);
    if (!p->decisions)
        return false;
    p->behind = (state_row *)(p->decisions + steps);
    p->pairs = (int8_t *)(p->behind + steps / 8);
    p->known = (uint8_t *)p->pairs + 2 * steps;
    p->states = p->known + steps + 1;
    return p->costs || !rows;
}

void paths_release(paths *p)
{
    release(p->costs);
    release(p->decisions);
}

static int frame_bit(const paths *p, int state)
{
    return __builtin_parity((unsigned)state & p->in->taps);
}

void paths_begin(paths *p, const softrs_code *code, const coded_frame *in)
{
    const size_t received = 8 * (size_t)in->bytes + (size_t)in->tail;
    p->code = code;
    p->in = in;
    p->steps = ((int)received + MEMORY + 7) / 8 * 8;
    memcpy(p->pairs, in->pairs, 2 * received);
    memset(p->pairs + 2 * received, 0, 2 * ((size_t)p->steps - received));
    memset(p->known, UNKNOWN, (size_t)p->steps);
    memset(p->known + received - (size_t)in->tail, INPUT_0, (size_t)in->tail);
    for (int s = 0; s < STATES; s++) {
        p->allowed[UNKNOWN][s] = -1;
        p->allowed[FRAME_BIT_0][s] = (int16_t)(frame_bit(p, s) - 1);
        p->allowed[FRAME_BIT_1][s] = (int16_t)-frame_bit(p, s);
        p->allowed[INPUT_0][s] = (int16_t)((s & 1) - 1);
    }
}

void pin_word(paths *p, int word, const uint8_t *frame)
{
    for (int j = word; j < p->in->bytes; j += p->code->interleave) {
        uint8_t *const known = p->known + (ptrdiff_t)8 * j;
        const unsigned sent = frame ? frame[j] ^ p->in->mask[j] : 0;
        for (int i = 0; i < 8; i++)
            known[i] =
                (uint8_t)(frame ? FRAME_BIT_0 + (sent >> symbol_bit(p->code, i) & 1) : UNKNOWN);
    }
}

static pinned_steps steps_of(const paths *p)
{
    return (pinned_steps){p->pairs, p->known, p->allowed, p->steps};
}

void run_viterbi(paths *p)
{
    int16_t metrics[STATES];
    for (int s = 0; s < STATES; s++)
        metrics[s] = s == p->in->start_state ? 0 : RULED_OUT;
    const pinned_steps steps = steps_of(p);
    p->run->forward(&steps, metrics, p->decisions, p->costs, p->behind);
}

void trace_best_path(paths *p, uint8_t *frame)
{
    uint8_t *const states = p->states;
    int state = 0;
    for (int t = p->steps - 1; t >= 0; t--) {
        states[t] = (uint8_t)state;
        state = survivor_of(p->decisions[t], state);
    }
    states[-1] = (uint8_t)state;
    uint8_t bits[STATES];
    for (int s = 0; s < STATES; s++)
        bits[s] = (uint8_t)frame_bit(p, s);
    const uint8_t *at = states;
    for (int j = 0; j < p->in->bytes; j++) {
        unsigned byte = 0;
        for (int i = 0; i < 8; i++)
            byte |= (unsigned)bits[*at++] << i;
        frame[j] = map_byte(p->code->sign_order, (uint8_t)byte) ^ p->in->mask[j];
    }
}

double log_sum_of_paths(const paths *p, double lambda)
{
    /*
     * The least factor for one value. It keeps products of two normal, and can only raise the sum.
     */
    const double LEAST_PENALTY = 0x1p-30;
    float penalties[MAGNITUDES], sums[STATES];
    for (int v = 0; v < MAGNITUDES; v++)
        penalties[v] = (float)fmax(exp(-lambda * v), LEAST_PENALTY);
    for (int s = 0; s < STATES; s++)
        sums[s] = s == p->in->start_state ? 1 : 0;
    const pinned_steps steps = steps_of(p);
    const int64_t exponent = p->run->sum_paths(&steps, penalties, sums);
    return (double)exponent * log(2) + log((double)sums[0]);
}
