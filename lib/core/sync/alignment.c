/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Where frames without a sync word lie. The search takes the nearest delay at which most frames
 * decode. A cyclic code also decodes a few symbols off, so it then steps to the frames' true start.
 */
#include "code/code.h"
#include "judge/noise_bound.h"
#include "sync.h"

#include <math.h>

/* The most delays that are tried to each side, times the interleaving depth. */
enum { MOST_WORDS = 4096 };

/* A wide code gets fewer tries if its words take more steps than this to slice and decode. */
enum { QUICK_WORD_STEPS = 1 << 16 };

/* A frame counts as decoded if it gives so many bits of evidence, as few words of noise do. */
static const double COUNTED_BITS = 2;

/* The whole sample is decoded at a delay only if one of its first so many frames decodes. */
enum { PROBED_FRAMES = 4 };

/* Bits of evidence that chance does not give. */
static const double DECISIVE_BITS = 40;

/* Corrections that a step past the start must add, beyond three times what the step onto it did. */
enum { CLEAR_EDGE = 3 };

/* A frame that repeats after so many symbols is fill, which decodes at many delays. */
enum { LONGEST_FILL = 8 };

typedef struct aligner {
    const softrs_code *code;
    softrs_decoder *hard;
    float *soft; /* a copy of the sample, with a frame of zeros on each side */
    ptrdiff_t count, frame_bits, frame_symbols;
    symbol_t *decoded; /* the frames at the last delay that was tried */
    bool *ok;
} aligner;

/* What hard decoding makes of some frames in a row. */
typedef struct tally {
    int frames, decoded, fill;
    int pairs, equal_ends; /* of decoded frames in a row, and those whose last symbols are equal */
    int corrections;       /* a failed frame counts as one more than can be made */
    double evidence;       /* in bits; copies of one frame count once */
} tally;

static int furthest_delay(const aligner *a)
{
    const softrs_code *const code = a->code;
    const int steps = WIDE ? code->n * (8 * code->m + code->r) + 16 * code->r * code->r : 0;
    const int words = MOST_WORDS * QUICK_WORD_STEPS / max_int(steps, QUICK_WORD_STEPS);
    return min_int((int)a->frame_bits / 2, max_int(words / code->interleave, 2 * code->m));
}

static bool is_fill(const aligner *a, const symbol_t *frame)
{
    const ptrdiff_t depth = a->code->interleave;
    for (int period = 1; period <= min_int(LONGEST_FILL, a->code->n / 2); period++)
        if (same_symbols(frame, frame + period * depth, a->frame_symbols - period * depth))
            return true;
    return false;
}

/* Each correction to spare is worth a symbol, unless noise does as well in so weak a code. */
static double evidence_of(const softrs_code *code, int corrected)
{
    const int radius = (corrected + code->interleave - 1) / code->interleave, reach = code->r / 2;
    if (radius > reach)
        return 0;
    const double chance = chance_within(code->n, code->gf.size - 1, code->r * code->m, radius);
    return fmin(code->m * (reach * code->interleave + 1 - corrected),
                -log2(chance) * code->interleave);
}

static tally decode_from(const aligner *a, ptrdiff_t start, int frames)
{
    const int beyond_reach = a->code->r / 2 * a->code->interleave + 1;
    const symbol_t *last = NULL;
    tally t = {0};
    for (ptrdiff_t at = start; t.frames < frames; at += a->frame_bits) {
        symbol_t *const frame = a->decoded + t.frames * a->frame_symbols;
        const softrs_result result = softrs_decode(a->hard, a->soft + at, frame);
        a->ok[t.frames++] = result.ok;
        t.corrections += result.ok ? result.corrected : beyond_reach;
        const double evidence = result.ok ? evidence_of(a->code, result.corrected) : 0;
        if (result.ok && is_fill(a, frame))
            t.fill++;
        else if (evidence >= COUNTED_BITS) {
            t.decoded++;
            t.pairs += last != NULL;
            t.equal_ends += last && last[a->frame_symbols - 1] == frame[a->frame_symbols - 1];
            t.evidence += last && same_symbols(last, frame, a->frame_symbols) ? 0 : evidence;
            last = frame;
        }
    }
    return t;
}

static int whole_frames(const aligner *a, ptrdiff_t start)
{
    return (int)((a->count - start) / a->frame_bits);
}

static bool mostly_decodes(tally t)
{
    return 2 * (t.decoded + t.fill) > t.frames;
}

/* Where the first whole frame starts, at this delay. */
static ptrdiff_t start_at(const aligner *a, int delay)
{
    return (delay + a->frame_bits) % a->frame_bits;
}

/*
 * Steps a symbol at a time: later while that saves corrections, and then earlier until most frames
 * need one more. Frames end in parity, which differs, so equal ends are the next frames' header.
 */
static void settle(const aligner *a, ptrdiff_t first, softrs_alignment *found)
{
    const int m = a->code->m, furthest = furthest_delay(a) - m, frames = whole_frames(a, first);
    tally here = decode_from(a, first, frames);
    ptrdiff_t start = first;
    for (; start < first + furthest; start += m) {
        const tally later = decode_from(a, start + m, frames);
        if (later.corrections >= here.corrections)
            break;
        here = later;
    }
    for (int last_more = 0; start > first - furthest; start -= m) {
        const tally earlier = decode_from(a, start - m, frames);
        const int more = earlier.corrections - here.corrections;
        const bool is_edge = 2 * more > here.decoded && 2 * here.equal_ends <= here.pairs;
        if (is_edge || !earlier.decoded) {
            found->is_proven =
                is_edge && more >= CLEAR_EDGE + 3 * max_int(last_more, 0) && mostly_decodes(here);
            break;
        }
        here = earlier;
        last_more = more;
    }
    found->delay = (int)remainder((double)start, (double)a->frame_bits);
    found->evidence = here.evidence;
}

/* Tries the nearest delays first. */
static bool search(const aligner *a, tally as_cut, softrs_alignment *found)
{
    for (int size = 0; size <= furthest_delay(a); size++)
        for (int delay = size; delay >= -size; delay -= max_int(2 * size, 1)) {
            const ptrdiff_t start = start_at(a, delay);
            const int frames = whole_frames(a, start);
            if (!decode_from(a, start, min_int(frames, PROBED_FRAMES)).decoded)
                continue;
            const tally all = decode_from(a, start, frames);
            if (mostly_decodes(all) && all.evidence >= DECISIVE_BITS + 2 * as_cut.evidence) {
                settle(a, start, found);
                return true;
            }
        }
    return false;
}

static softrs_status align(const aligner *a, softrs_alignment *found, softrs_error *error)
{
    const tally as_cut = decode_from(a, 0, whole_frames(a, 0));
    found->evidence = as_cut.evidence;
    found->decodes = mostly_decodes(as_cut);
    if (found->decodes) {
        softrs_shift shift;
        const softrs_status status =
            softrs_find_shift(a->code, a->soft, (size_t)(as_cut.frames * a->frame_bits), a->decoded,
                              a->ok, INFINITY, &shift, error);
        if (shift.evidence >= DECISIVE_BITS)
            settle(a, start_at(a, shift.symbols * a->code->m), found);
        return status;
    }
    if (!search(a, as_cut, found)) {
        for (ptrdiff_t i = 0; i < a->count; i++)
            a->soft[i] = -a->soft[i];
        found->inverted = search(a, as_cut, found);
    }
    return SOFTRS_OK;
}

softrs_status find_alignment(const softrs_code *code, const float *soft, size_t count,
                             softrs_alignment *found, softrs_error *error)
{
    *found = (softrs_alignment){0};
    aligner a = {.code = code, .count = (ptrdiff_t)count};
    a.frame_symbols = (ptrdiff_t)code->n * code->interleave;
    a.frame_bits = a.frame_symbols * code->m;
    const size_t frames = count / (size_t)a.frame_bits, symbols = frames * (size_t)a.frame_symbols;
    if (frames == 0)
        return SOFTRS_OK;
    const softrs_decoder_options hard = {.size = sizeof hard, .algorithm = "hard"};
    softrs_status status = softrs_decoder_create(code, &hard, &a.hard, error);
    if (status)
        return status;
    const size_t padded = count + 2 * (size_t)a.frame_bits;
    float *const memory =
        allocate_zeros(1, padded * sizeof *soft + symbols * SYMBOL_BYTES + frames);
    if (memory) {
        a.soft = memcpy(memory + a.frame_bits, soft, count * sizeof *soft);
        a.decoded = (symbol_t *)(memory + padded);
        a.ok = (bool *)(a.decoded + symbols);
        status = align(&a, found, error);
        found->is_proven &= found->delay != 0 || found->inverted;
    } else
        status = REFUSE(error, SOFTRS_NO_MEMORY, "no memory to align %zu values", count);
    softrs_decoder_destroy(a.hard);
    release(memory);
    return status;
}
