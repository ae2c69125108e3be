/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Where frames without a sync word lie: the delay at which they need the fewest corrections. */
#include "code/code.h"
#include "judge/noise_bound.h"
#include "sync.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* The delays tried, times the interleaving depth, stop here. */
enum { MOST_WORDS = 4096 };

/* A wide code gets fewer tries if its words take more steps than this to slice and decode. */
enum { QUICK_WORD_STEPS = 1 << 16 };

static int most_words(const softrs_code *code)
{
    if (!WIDE)
        return MOST_WORDS;
    const int steps = code->n * (8 * code->m + code->r) + 16 * code->r * code->r;
    return MOST_WORDS * QUICK_WORD_STEPS / max_int(steps, QUICK_WORD_STEPS);
}

/* A delay is worth a whole sample if one of this many frames at its start proves this many bits. */
enum { PROBED_FRAMES = 4 };
static const double PROMISING_BITS = 2;

/* A frame that repeats after so many symbols is fill, which decodes at many delays. */
enum { LONGEST_FILL = 8 };

/*
 * A place repeats if one frame in so many has the same symbol there as the last, despite noise.
 * Among that many frames or more, a single pair is chance.
 */
enum { REPEATS_ONE_IN = 5 };

/* What hard decoding makes of one frame, at one delay. */
typedef struct outcome {
    bool ok, is_fill;
    bool is_cut;  /* it runs past the sample's end */
    double proof; /* in bits */
    int telling;  /* corrections where frames differ: elsewhere, a delay only trades noise */
} outcome;

typedef struct aligner {
    const softrs_code *code;
    softrs_decoder *hard;
    const float *soft;
    ptrdiff_t count, frames, frame_bits, frame_symbols;
    outcome *as_cut, *best, *tried;
    float *values;
    symbol_t *decoded; /* every frame */
    bool *ok;
    symbol_t *rotated;
    uint8_t *repeats; /* by the bit of a frame, as it was cut, at which a symbol starts */
} aligner;

/* Beyond the sample, bits are faint zeros, so that no delay gains by what it leaves out. */
static float value_at(const aligner *a, ptrdiff_t at, float sign)
{
    return at >= 0 && at < a->count ? sign * a->soft[at] : -FLT_MIN;
}

static bool is_fill(const aligner *a, const symbol_t *frame)
{
    const ptrdiff_t depth = a->code->interleave;
    for (int period = 1; period <= min_int(LONGEST_FILL, a->code->n / 2); period++)
        if (same_symbols(frame, frame + period * depth, a->frame_symbols - period * depth))
            return true;
    return false;
}

/* Each correction to spare is worth a symbol, unless the code is so weak that noise does as well.
 */
static double proof_of(const softrs_code *code, int corrected)
{
    const int radius = (corrected + code->interleave - 1) / code->interleave, reach = code->r / 2;
    if (radius > reach)
        return 0;
    const double chance = chance_within(code->n, code->gf.size - 1, code->r * code->m, radius);
    return fmin(code->m * (reach * code->interleave + 1 - corrected),
                -log2(chance) * code->interleave);
}

static int symbol_at(const aligner *a, ptrdiff_t at, float sign)
{
    int symbol = 0;
    for (int index = 0; index < a->code->m; index++)
        symbol |= (value_at(a, at + index, sign) > 0) << symbol_bit(a->code, index);
    return symbol;
}

/*
 * A rotated codeword is often one too, and may then be either frame that it overlaps. Only their
 * symbols that it leaves out can deny that, and not those that repeat: they differ by noise alone.
 */
static double most_proof(const aligner *a, const symbol_t *decoded, ptrdiff_t frame, int delay)
{
    const softrs_code *const code = a->code;
    if (delay == 0 || delay % code->m)
        return INFINITY;
    int misfits[2] = {0, 0};
    for (ptrdiff_t j = 0; j < a->frame_symbols; j++) {
        const ptrdiff_t from = j - delay / code->m;
        const int symbol = decoded[(from + a->frame_symbols) % a->frame_symbols];
        for (int index = 0; index < code->m; index++)
            a->values[j * code->m + index] = symbol >> symbol_bit(code, index) & 1 ? 1.0f : -1.0f;
        const bool is_own = from < 0 || from >= a->frame_symbols;
        const ptrdiff_t rival = is_own ? frame : frame + (delay > 0 ? 1 : -1);
        misfits[is_own] += !a->repeats[j * code->m] &&
                           symbol_at(a, rival * a->frame_bits + j * code->m, 1) != symbol;
    }
    const softrs_result result = softrs_decode(a->hard, a->values, a->rotated);
    return result.ok && result.corrected == 0 ? (double)(code->m * min_int(misfits[0], misfits[1]))
                                              : INFINITY;
}

static outcome decode_at(const aligner *a, ptrdiff_t frame, int delay, float sign)
{
    const ptrdiff_t start = frame * a->frame_bits + delay;
    const float *values = a->values;
    if (sign > 0 && start >= 0 && start + a->frame_bits <= a->count)
        values = a->soft + start;
    else
        for (ptrdiff_t i = 0; i < a->frame_bits; i++)
            a->values[i] = value_at(a, start + i, sign);
    symbol_t *const decoded = a->decoded + frame * a->frame_symbols;
    const softrs_result result = softrs_decode(a->hard, values, decoded);
    const bool fill = result.ok && is_fill(a, decoded);
    double proof = result.ok && !fill ? proof_of(a->code, result.corrected) : 0;
    if (proof > 0 && sign > 0)
        proof = fmin(proof, most_proof(a, decoded, frame, delay));
    return (outcome){result.ok, fill, start + a->frame_bits > a->count, proof, 0};
}

static void decode_all(const aligner *a, int delay, float sign, outcome *all)
{
    for (ptrdiff_t frame = 0; frame < a->frames; frame++)
        all[frame] = decode_at(a, frame, delay, sign);
}

/* Fill repeats everywhere, and says nothing of the frames between. */
static void find_repeats(const aligner *a)
{
    for (ptrdiff_t bit = 0; bit < a->frame_bits; bit++) {
        ptrdiff_t same = 0;
        for (ptrdiff_t at = bit + a->frame_bits; at < a->count; at += a->frame_bits)
            same += !a->as_cut[at / a->frame_bits].is_fill &&
                    symbol_at(a, at, 1) == symbol_at(a, at - a->frame_bits, 1);
        a->repeats[bit] =
            same > (a->frames >= REPEATS_ONE_IN) && REPEATS_ONE_IN * same >= a->frames - 1;
    }
}

static bool is_promising(const aligner *a, int delay, float sign)
{
    for (ptrdiff_t frame = 0; frame < a->frames && frame < PROBED_FRAMES; frame++)
        if (decode_at(a, frame, delay, sign).proof >= PROMISING_BITS)
            return true;
    return false;
}

static int count_telling(const aligner *a, ptrdiff_t frame, int delay, float sign)
{
    const symbol_t *const own = a->decoded + frame * a->frame_symbols;
    int telling = 0;
    for (ptrdiff_t j = 0; j < a->frame_symbols; j++) {
        const ptrdiff_t at = frame * a->frame_bits + delay + j * a->code->m;
        telling += symbol_at(a, at, sign) != own[j] &&
                   !a->repeats[(at + 2 * a->frame_bits) % a->frame_bits];
    }
    return telling;
}

/* Follows decode_all. Returns the frames' proof, in which copies of one frame count once. */
static double weigh_all(const aligner *a, int delay, float sign, outcome *all)
{
    double proof = 0;
    for (ptrdiff_t frame = 0, last = -1; frame < a->frames; frame++) {
        if (!all[frame].ok)
            continue;
        all[frame].telling = count_telling(a, frame, delay, sign);
        if (last < 0 || !same_symbols(a->decoded + last * a->frame_symbols,
                                      a->decoded + frame * a->frame_symbols, a->frame_symbols))
            proof += all[frame].proof;
        last = frame;
    }
    return proof;
}

/*
 * The most that any run of the last frames says for one delay against another. A frame that says
 * the opposite counts double, and each that decodes pays a toll, so that luck cannot add up.
 */
static double gain_over(const aligner *a, const outcome *own, const outcome *other)
{
    const int m = a->code->m;
    const double toll = m / 4.0;
    double sum = 0, most = 0;
    for (ptrdiff_t frame = a->frames - 1; frame >= 0; frame--) {
        const outcome *const x = &own[frame], *const y = &other[frame];
        if (!(x->ok || y->ok) || x->is_fill || y->is_fill)
            continue;
        const double gain = x->ok && y->ok ? m * (y->telling - x->telling) : x->proof - y->proof;
        sum += gain > 0 ? gain - toll : gain < 0 ? 2 * gain : x->is_cut || y->is_cut ? 0 : -toll;
        most = fmax(most, sum);
    }
    return most;
}

static double proof_at(const aligner *a, int delay, float sign)
{
    decode_all(a, delay, sign, a->tried);
    return weigh_all(a, delay, sign, a->tried);
}

static void try_delay(aligner *a, int delay, float sign, softrs_alignment *found)
{
    const double proof = proof_at(a, delay, sign);
    const double gain = gain_over(a, a->tried, a->as_cut);
    if (gain <= found->gain)
        return;
    *found =
        (softrs_alignment){delay, sign < 0, gain, 0, fmax(proof, found->proof), found->decodes};
    memcpy(a->best, a->tried, sizeof *a->best * (size_t)a->frames);
}

/* The complement of a codeword is then one too. */
static bool has_word_of_ones(const aligner *a)
{
    for (ptrdiff_t i = 0; i < a->frame_bits; i++)
        a->values[i] = 1;
    const softrs_result result = softrs_decode(a->hard, a->values, a->decoded);
    return result.ok && result.corrected == 0;
}

/* Shorter delays come first, and win a tie. */
static void try_delays(aligner *a, softrs_alignment *found)
{
    const softrs_code *const code = a->code;
    const int shifts = code->m * min_int(code->r / 2 * code->interleave, most_words(code) / BLOCK);
    const int reach =
        min_int((int)a->frame_bits / 2, max_int(shifts, most_words(code) / code->interleave));
    const bool may_be_inverted = !has_word_of_ones(a);
    for (int size = 0; size <= reach; size++)
        for (int delay = size; delay >= -size; delay -= max_int(2 * size, 1)) {
            const bool is_shift = size % code->m == 0 && size <= shifts;
            if (size && (is_shift || is_promising(a, delay, 1)))
                try_delay(a, delay, 1, found);
            if (may_be_inverted && is_promising(a, delay, -1))
                try_delay(a, delay, -1, found);
        }
    found->lead = found->gain;
    for (int side = -1; side <= 1 && found->gain > 0; side += 2) {
        proof_at(a, found->delay + side * code->m, found->inverted ? -1 : 1);
        found->lead = fmin(found->lead, gain_over(a, a->best, a->tried));
    }
}

/* Follows decode_all, of the frames as cut. */
static softrs_status try_shifts(const aligner *a, softrs_alignment *found, softrs_error *error)
{
    for (ptrdiff_t frame = 0; frame < a->frames; frame++)
        a->ok[frame] = a->as_cut[frame].ok;
    softrs_shift shift;
    const softrs_status status = softrs_find_shift(a->code, a->soft, (size_t)a->count, a->decoded,
                                                   a->ok, INFINITY, &shift, error);
    found->delay = shift.symbols * a->code->m;
    found->gain = shift.evidence;
    found->lead = shift.lead;
    return status;
}

static softrs_status align(aligner *a, softrs_alignment *found, softrs_error *error)
{
    decode_all(a, 0, 1, a->as_cut);
    find_repeats(a);
    found->proof = weigh_all(a, 0, 1, a->as_cut);
    ptrdiff_t decoded = 0;
    for (ptrdiff_t frame = 0; frame < a->frames; frame++)
        decoded += a->as_cut[frame].is_fill || a->as_cut[frame].proof >= PROMISING_BITS;
    found->decodes = 2 * decoded > a->frames;
    if (found->decodes)
        return try_shifts(a, found, error);
    try_delays(a, found);
    return SOFTRS_OK;
}

softrs_status find_alignment(const softrs_code *code, const float *soft, size_t count,
                             softrs_alignment *found, softrs_error *error)
{
    *found = (softrs_alignment){0};
    aligner a = {.code = code, .soft = soft};
    a.count = (ptrdiff_t)count;
    a.frame_symbols = (ptrdiff_t)code->n * code->interleave;
    a.frame_bits = a.frame_symbols * code->m;
    a.frames = (a.count + a.frame_bits - 1) / a.frame_bits;
    if (a.frames == 0)
        return SOFTRS_OK;
    const softrs_decoder_options hard = {.size = sizeof hard, .algorithm = "hard"};
    softrs_status status = softrs_decoder_create(code, &hard, &a.hard, error);
    if (status)
        return status;
    const size_t frame_bytes = SYMBOL_BYTES * (size_t)a.frame_symbols;
    const size_t bytes = (size_t)a.frames * (3 * sizeof(outcome) + sizeof(bool) + frame_bytes) +
                         (size_t)a.frame_bits * (sizeof(float) + 1) + frame_bytes;
    if ((a.as_cut = allocate_zeros(1, bytes))) {
        a.best = a.as_cut + a.frames;
        a.tried = a.best + a.frames;
        a.values = (float *)(a.tried + a.frames);
        a.decoded = (symbol_t *)(a.values + a.frame_bits);
        a.rotated = a.decoded + a.frames * a.frame_symbols;
        a.repeats = (uint8_t *)(a.rotated + a.frame_symbols);
        a.ok = (bool *)(a.repeats + a.frame_bits);
        status = align(&a, found, error);
    }
    softrs_decoder_destroy(a.hard);
    if (!a.as_cut)
        return REFUSE(error, SOFTRS_NO_MEMORY, "no memory to align %zu values", count);
    release(a.as_cut);
    return status;
}
