/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "segments.h"

#include <string.h>

/*
 * A byte's soft bits are found from this many bytes on each side. Further ones add next to nothing.
 */
enum { SOFTENING_REACH = 6 };

bool decode_segment_quickly(segment *seg, const kernels *run, const quick_trellis *quick,
                            uint8_t sync, uint8_t next_sync)
{
    quick_decode(run, quick, seg->pairs + 16, sync % STATES, READ_BYTES - 1, 0,
                 seg->quick_bytes + 1);
    seg->quick_bytes[0] = sync;
    memcpy(seg->bytes, seg->quick_bytes, SEGMENT_BYTES);
    seg->bytes[SEGMENT_BYTES] = next_sync;
    memset(seg->states, STALE, sizeof seg->states);
    seg->states[0] = seg->states[SEGMENT_BYTES] = KNOWN;
    return seg->quick_bytes[SEGMENT_BYTES] == next_sync;
}

void refresh_run(segment *seg, const kernels *run, int j)
{
    uint64_t decisions[SEGMENT_STEPS];
    int first = j, end = j;
    while (seg->states[first - 1] != KNOWN)
        first--;
    while (seg->states[end] != KNOWN)
        end++;
    viterbi_between(run, seg->pairs + 16 * first, end - first, decisions, seg->bytes + first);
    memset(seg->states + first, FRESH, (size_t)(end - first));
}

static int16_t larger(int a, int b)
{
    return (int16_t)((int16_t)a > (int16_t)b ? (int16_t)a : (int16_t)b);
}

/* From the metrics of the best ways on after step `end` to those after step `first`. */
static void run_backwards(const int8_t *pairs, int first, int end, int16_t ahead[STATES])
{
    enum { HALF = STATES / 2 };
    int16_t sends_g1[HALF], sends_g2[HALF];
#pragma GCC unroll 32
    for (int i = 0; i < HALF; i++) {
        sends_g1[i] = (int16_t)(-(sent_pair(i) & 1));
        sends_g2[i] = (int16_t)(-(sent_pair(i) >> 8));
    }
    for (const int8_t *pair = pairs + 2 * end - 2; pair >= pairs + 2 * first; pair -= 2) {
        int16_t before[STATES];
        for (int i = 0; i < HALF; i++) {
            const int16_t same = (int16_t)((pair[0] & sends_g1[i]) + (pair[1] & sends_g2[i]));
            const int16_t other = (int16_t)(pair[0] + pair[1] - same);
            before[i] = larger(ahead[2 * i] + same, ahead[2 * i + 1] + other);
            before[i + HALF] = larger(ahead[2 * i] + other, ahead[2 * i + 1] + same);
        }
        memcpy(ahead, before, sizeof before);
    }
}

/* The soft values of the newest inputs of a state, the oldest of them first. */
static void soften_inputs(const int16_t *behind, const int16_t *ahead, int count, float *soft)
{
    int best[STATES];
    for (int s = 0; s < STATES; s++)
        best[s] = behind[s] + ahead[s];
    for (int age = MEMORY - 1; age >= 0; age--) {
        int zero = INT32_MIN, one = INT32_MIN;
        for (int s = 0; s < 1 << age; s++) {
            zero = max_int(zero, best[s]);
            one = max_int(one, best[s + (1 << age)]);
            best[s] = max_int(best[s], best[s + (1 << age)]);
        }
        if (age < count)
            *soft++ = (float)(one - zero);
    }
}

void soften_byte(const segment *seg, const kernels *run, int j, float *soft)
{
    enum { EARLY = 8 - MEMORY }; /* bits of a byte that its last state has forgotten */
    int first = j, end = j + 1;
    while (seg->states[first - 1] != KNOWN && j - first < SOFTENING_REACH)
        first--;
    while (seg->states[end] != KNOWN && end - j <= SOFTENING_REACH)
        end++;
    uint64_t decisions[8 * SOFTENING_REACH + 8];
    int16_t early[STATES], late[STATES], ahead[STATES];
    start_metrics(seg->states[first - 1] == KNOWN ? seg->bytes[first - 1] % STATES : ANY_STATE,
                  early);
    run->trellis.viterbi(seg->pairs + 16 * first, 8 * (j - first) + EARLY, early, decisions);
    memcpy(late, early, sizeof late);
    run->trellis.viterbi(seg->pairs + 16 * j + 2 * EARLY, MEMORY, late, decisions);

    start_metrics(seg->states[end] == KNOWN ? seg->bytes[end] >> EARLY : ANY_STATE, ahead);
    run_backwards(seg->pairs, 8 * j + 8, 8 * end + MEMORY, ahead);
    soften_inputs(late, ahead, MEMORY, soft + EARLY);
    run_backwards(seg->pairs, 8 * j + EARLY, 8 * j + 8, ahead);
    soften_inputs(early, ahead, EARLY, soft);
}
