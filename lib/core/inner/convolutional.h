/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The K = 7 convolutional code, in both directions. */
#pragma once

#include "coded_frame.h"
#include "kernels/kernels.h"

enum { MAX_PUNCTURE_PERIOD = 7 };

/* How the pairs of G1 and G2 go on the air. A phase is a step's place in the puncturing period. */
typedef struct convolution {
    bool g2_first, g2_inverted;
    int period;
    unsigned sends[2]; /* for G1 and G2, a bit for each phase in which it is sent */
} convolution;

typedef enum puncturing { UNPUNCTURED, RATE_2_3, RATE_3_4, RATE_5_6, RATE_7_8 } puncturing;

/* The code at a rate. The punctured ones never invert G2. */
convolution convolution_of(bool g2_first, bool g2_inverted, puncturing rate);

typedef struct convolver {
    unsigned inputs; /* the newest lowest */
    int phase;
} convolver;

/* What G1 (0) or G2 (1) sends, for inputs with the newest lowest. */
static inline unsigned output_of(unsigned inputs, int generator)
{
    return (unsigned)__builtin_parity(inputs & (generator ? G2_TAPS : G1_TAPS));
}

/* Takes one input, and writes up to two channel bits. Returns where the next go. */
uint8_t *convolve(const convolution *code, convolver *state, unsigned bit, uint8_t *out);

/* The channel values of `steps` steps from `phase`. Both are negative for the steps before it. */
int values_of_steps(const convolution *code, int phase, int steps);
int phase_after(const convolution *code, int phase, int steps);

/* Channel values that alternate between two rails: value i is rail[i % 2][i - i % 2]. */
typedef struct rails {
    const int8_t *rail[2];
    bool negated[2];
} rails;

/* Writes G1 and G2 of each step, uninverted and 0 where punctured. Rails and pairs are padded. */
void restore_pairs(const convolution *code, int phase, const rails *sent, int steps, int8_t *pairs);

/* For paths that start in one state, or ANY_STATE. */
void start_metrics(int start_state, int16_t metrics[STATES]);

/*
 * Viterbi's decoder. It writes the first 8 * `bytes` inputs, most significant bit first, of the
 * best path whose next `tail` inputs are zero. `decisions` has room for every step.
 */
void viterbi_decode(const kernels *run, const int8_t *pairs, int start_state, int bytes, int tail,
                    uint64_t *decisions, uint8_t *inputs);

/*
 * The same for the bytes between inputs[-1] and inputs[bytes], which are known.
 *  It reads the next six steps too.
 */
void viterbi_between(const kernels *run, const int8_t *pairs, int bytes, uint64_t *decisions,
                     uint8_t *inputs);

/* Room for a quick decoding. */
typedef struct quick_trellis {
    int8_t *pairs;
    origin_row *origins;
} quick_trellis;

/* For up to so many steps. Returns false without memory. release() takes `origins`. */
bool quick_trellis_init(quick_trellis *q, int steps);

/*
 * The same in a third of the time, from coarser values. Its path is a little worse, so what
 * matters gets a second try. The `tail` steps count, but need not be zeros.
 */
void quick_decode(const kernels *run, const quick_trellis *q, const int8_t *pairs, int start_state,
                  int bytes, int tail, uint8_t *inputs);

/* Es/N0 as a ratio, from how well the path with these inputs explains the pairs. */
double path_snr(const int8_t *pairs, const uint8_t *inputs, int bytes);
