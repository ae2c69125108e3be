/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Frames that decode, but were cut a few symbols off. A cyclic code's word is still one when it is
 * rotated, so the decoder mends one end of such a frame into symbols that arrived in its neighbour.
 */
#include "code/code.h"

#include <softrs/sync.h>

#include <math.h>

/*
 * Evidence, in bits. A wrong bit is this unlikely wherever frames decode. With the cost of a
 * misfit, neither noise nor symbols of junk add up to evidence, whatever the messages are.
 */
enum { WRONG_BIT = 3, MISFIT = 2 };

/* A dropout can pass for a shift of a frame of zeros, so no frame counts for more bits. */
enum { MOST_A_FRAME = 14 };

/* A symbol recurs, as a header's do, if one in so many of the frames nearby has it too. */
enum { RECURS_ONE_IN = 4, NEARBY_FRAMES = 8 };

/* A shift is measured over at least so many frames, so that a hit symbol cannot shorten it. */
enum { SETTLING_FRAMES = 8 };

typedef struct sample {
    const softrs_code *code;
    const float *soft;
    const symbol_t *decoded;
    const bool *ok;
    ptrdiff_t count, frames, length; /* the first and last in symbols */
} sample;

/* What the frames since `first` say for one shift. */
typedef struct run {
    ptrdiff_t first;
    int64_t evidence, frames_in_favour;
} run;

/* -1 for a symbol that is beyond the sample, or has an erased bit. */
static int received_at(const sample *s, ptrdiff_t at)
{
    if (at >= s->count)
        return -1;
    int symbol = 0;
    bool is_known = true;
    for (int index = 0; index < s->code->m; index++) {
        const float value = s->soft[at * s->code->m + index];
        symbol |= (value > 0) << symbol_bit(s->code, index);
        is_known &= fabsf(value) > 0;
    }
    return is_known ? symbol : -1;
}

static int cost_of(const sample *s, int received, int sent)
{
    return min_int(WRONG_BIT * __builtin_popcount((unsigned)(received ^ sent)), s->code->m - 1);
}

static bool recurs(const sample *s, ptrdiff_t frame, ptrdiff_t place)
{
    int others = 0, same = 0;
    for (ptrdiff_t other = frame - NEARBY_FRAMES; other <= frame + NEARBY_FRAMES; other++)
        if (other >= 0 && other < s->frames && other != frame && s->ok[other]) {
            others++;
            same += s->decoded[other * s->length + place] == s->decoded[frame * s->length + place];
        }
    return same && RECURS_ONE_IN * same >= others;
}

/*
 * The evidence that a decoded symbol arrived at its place in the neighbour. The rival is the
 * neighbour's own symbol, or if that is unknown, that it arrived in its own frame.
 */
static int evidence_at(const sample *s, ptrdiff_t frame, ptrdiff_t neighbour, ptrdiff_t place)
{
    const ptrdiff_t here = frame * s->length + place, there = neighbour * s->length + place;
    const int symbol = s->decoded[here], arrived = received_at(s, there);
    if (!s->ok[frame] || arrived < 0)
        return 0;
    const int cost = cost_of(s, arrived, symbol) + MISFIT * (arrived != symbol);
    if (s->ok[neighbour])
        return s->decoded[there] == symbol ? 0 : cost_of(s, arrived, s->decoded[there]) - cost;
    const int own = received_at(s, here);
    return own < 0 || recurs(s, frame, place) ? 0 : cost_of(s, own, symbol) - cost;
}

/* Adds what a frame and the one before it say to `runs`, from -reach to reach. */
static void extend_runs(const sample *s, ptrdiff_t frame, run *runs, int reach)
{
    for (int side = -1; side <= 1; side += 2)
        for (int size = 1, sum = 0; size <= reach; size++) {
            sum += side > 0 ? evidence_at(s, frame - 1, frame, size - 1)
                            : evidence_at(s, frame, frame - 1, s->length - size);
            run *const r = &runs[side * size];
            if (r->evidence + sum > 0)
                *r = (run){r->first, r->evidence + sum, r->frames_in_favour + (sum > 0)};
            else
                *r = (run){s->ok[frame] ? frame : r->first, 0, 0};
        }
}

/* The earliest start wins a tie: frames often begin alike, but never end so, in their parity. */
static softrs_shift best_of(const run *runs, int reach)
{
    int best = -reach;
    for (int shift = -reach; shift <= reach; shift++)
        best = runs[shift].evidence > runs[best].evidence ? shift : best;
    const run *const r = &runs[best];
    const double evidence = fmin((double)r->evidence, (double)(MOST_A_FRAME * r->frames_in_favour));
    return (softrs_shift){r->evidence > 0 ? best : 0, (size_t)r->first, evidence, false};
}

softrs_status softrs_find_shift(const softrs_code *code, const float *soft, size_t count,
                                const symbol_t *decoded, const bool *ok, double enough,
                                softrs_shift *found, softrs_error *error)
{
    *found = (softrs_shift){0};
    const softrs_status status = check_width(code_is_wide(code), "softrs_find_shift", error);
    if (status)
        return status;
    const int length = code->n * code->interleave;
    const int reach = min_int(code->r * code->interleave, length / 2);
    const ptrdiff_t symbols = (ptrdiff_t)count / code->m;
    const sample s = {code, soft, decoded, ok, symbols, (symbols + length - 1) / length, length};
    run *const memory = allocate_zeros(2 * (size_t)reach + 1, sizeof *memory);
    if (!memory)
        return REFUSE(error, SOFTRS_NO_MEMORY, "no memory to try %d shifts", 2 * reach);
    run *const runs = memory + reach;
    for (ptrdiff_t frame = 1; frame < s.frames && !found->is_settled; frame++) {
        extend_runs(&s, frame, runs, reach);
        const softrs_shift best = best_of(runs, reach);
        if (found->evidence < enough || best.evidence > found->evidence)
            *found = best;
        found->is_settled =
            found->evidence >= enough && frame >= (ptrdiff_t)found->first + SETTLING_FRAMES;
    }
    release(memory);
    return SOFTRS_OK;
}
