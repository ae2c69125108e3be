/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Encodes, punctures and decodes the convolutional code of constraint length 7. A step of its
 * trellis takes one input bit, and sends a pair of channel bits: G1 and G2.
 */
#pragma once

#include "coded_frame.h"
#include "kernels/kernels.h"

/* The steps in the longest puncturing pattern, which is that of rate 7/8. */
enum { MAX_PUNCTURE_PERIOD = 7 };

/* How the pairs of G1 and G2 go on the air. A phase is a step's place in the puncturing period. */
typedef struct convolution {
    bool g2_first, g2_inverted;
    int period;        /* in steps; the code's rate is period / (period + 1) */
    unsigned sends[2]; /* for G1 and G2, a bit for each phase in which it is sent */
} convolution;

typedef enum puncturing { UNPUNCTURED, RATE_2_3, RATE_3_4, RATE_5_6, RATE_7_8 } puncturing;

/* The code at a rate. The punctured ones never invert G2. */
convolution convolution_of(bool g2_first, bool g2_inverted, puncturing rate);

/* Whether G1 (0) or G2 (1) is sent in a phase, or else punctured. */
static inline bool is_sent(const convolution *code, int generator, int phase)
{
    return code->sends[generator] >> phase & 1;
}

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

/* How many channel values `steps` steps send, from `phase` on. Negative steps count backwards. */
int values_of_steps(const convolution *code, int phase, int steps);
int phase_after(const convolution *code, int phase, int steps);

/* Channel values that alternate between two rails: value i is rail[i % 2][i - i % 2]. */
typedef struct rails {
    const int8_t *rail[2];
    bool negated[2];
} rails;

/*
 * Depunctures: writes G1 and G2 of each step, uninverted and with 0 where one was not sent. Both
 * the rails and the pairs must be padded.
 */
void restore_pairs(const convolution *code, int phase, const rails *sent, int steps, int8_t *pairs);

/* A start state that is not known. */
enum { ANY_STATE = -1 };

/* Sets the metrics for paths that start in one state, or in ANY_STATE. */
void start_metrics(int start_state, int16_t metrics[STATES]);

/*
 * Viterbi's decoder. It writes the first 8 * `bytes` inputs, most significant bit first, of the
 * best path whose next `tail` inputs are zero. `decisions` has room for every step.
 */
void viterbi_decode(const kernels *run, const int8_t *pairs, int start_state, int bytes, int tail,
                    uint64_t *decisions, uint8_t *inputs);

/*
 * The same for the bytes between inputs[-1] and inputs[bytes], which are both known. It reads the
 * pairs of the next six steps too.
 */
void viterbi_between(const kernels *run, const int8_t *pairs, int bytes, uint64_t *decisions,
                     uint8_t *inputs);

/* The workspace of quick_decode(). */
typedef struct quick_trellis {
    int8_t *pairs;
    origin_row *origins;
} quick_trellis;

/* Makes room for `steps` steps, or returns false. Free it with release(q->origins). */
bool quick_trellis_init(quick_trellis *q, int steps);

/*
 * Does what viterbi_decode() does in a third of the time, from coarser values. Its path is a little
 * worse, so a frame that fails gets the exact pass too. The `tail` steps are read, but need not be
 * zeros.
 */
void quick_decode(const kernels *run, const quick_trellis *q, const int8_t *pairs, int start_state,
                  int bytes, int tail, uint8_t *inputs);

/* Es/N0 as a ratio, from how well the path with these inputs explains the pairs. */
double path_snr(const int8_t *pairs, const uint8_t *inputs, int bytes);
