/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "near_ties.h"

#include "best_path.h"
#include "code/interleave.h"
#include "codewords.h"
#include "judge/noise_bound.h"

/* The number of altered paths that are tried. */
enum { PATHS = 8 };

/* The most that a quantised value is altered by: an eighth of the typical magnitude. */
enum { JITTER = TYPICAL_PAIR_LEVEL / 8 };

/* The work of altering the values of one byte. */
enum { JITTER_WORK = 8 };

/* On every other path, quantised values are clipped to this magnitude, which tames clicks. */
enum { CLIPPED = 4 * TYPICAL_PAIR_LEVEL / 3 };

/* Silence and punctured values stay as they are. */
static void jitter(const int8_t *restrict pairs, int count, int path, int8_t *restrict out)
{
    const int most = path % 2 ? CLIPPED : INT8_MAX;
    const unsigned odd = 40503 + 9254 * (unsigned)path; /* a multiplier that mixes 16 bits */
    for (int i = 0; i < count; i++) {
        const uint16_t mixed = (uint16_t)((unsigned)i * odd * (unsigned)(i + path));
        const int16_t moved = (int16_t)(pairs[i] + (mixed * (2 * JITTER + 1) >> 16) - JITTER);
        out[i] = (int8_t)(pairs[i] == 0 ? 0 : min_int(max_int(moved, -most), most));
    }
}

static void try_jittered_paths(frame_decoder *d, const coded_frame *in, shape sh, attempt *a)
{
    softrs_decoder *const decoder = decoder_for(d, sh);
    const softrs_code *const code = decoder_code(decoder);
    const double chance = LAST_TRY_SHARE * decoder_guard(decoder) / PATHS;
    const int radius = radius_limit(code->n, 255, 8 * code->r, chance);
    coded_frame other = *in;
    other.pairs = d->quantised;
    for (int path = 0; path < PATHS && !all_words_ok(d, a); path++) {
        jitter(in->pairs, 2 * body_steps(d->link, sh), path, d->quantised);
        find_path(d, &other, sh, false, d->spare[0]);
        a->search_work += hard_work(d->link, sh) + (work)JITTER_WORK * sh.bytes;
        for (int word = 0; word < code->interleave; word++) {
            const softrs_result hard = a->words[word].ok
                                           ? (softrs_result){0}
                                           : decode_hard_word(decoder, d->spare[0], word);
            if (hard.ok && hard.corrected <= radius)
                a->words[word] = (softrs_result){true, SOFTRS_STAGE_DETOURS,
                                                 copy_word(a->frame, d->spare[0], a->received, word,
                                                           code->interleave, sh.bytes)};
        }
    }
}

void try_near_ties(frame_decoder *d, const coded_frame *in, shape sh, attempt *a)
{
    if (all_words_ok(d, a))
        return;
    try_jittered_paths(d, in, sh, a);
    for (int word = 0; word < d->link->layout.depth; word++) {
        softrs_result *const result = &a->words[word];
        if (!result->ok)
            *result = decode_burst_word(decoder_for(d, sh), a->frame, word, &a->search_work);
        if (!result->ok)
            return;
    }
}
