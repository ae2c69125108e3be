/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "convolved.h"

#include "best_path.h"
#include "codewords.h"
#include "evidence/reliability.h"
#include "near_ties.h"
#include "paired_errors.h"
#include "receiver/period.h"

#include <float.h>

/* The work of level_values() for each value. */
enum { LEVELLING_WORK = 2 };

/*
 * Copies a candidate's values with every stretch scaled to one level, as an AGC would. Returns
 * whether that changed much.
 */
static bool level_values(const stream *s, const candidate *c, float *levelled)
{
    /* The values in a stretch, and the ratio between two stretches' levels that counts as much. */
    enum { STRETCH = 32, STEP = 8 };
    const int count = (int)(c->end - c->start);
    double weakest = INFINITY, strongest = 0;
    read_values(s, upright_at(c->start), count, levelled);
    for (int from = 0; from < count; from += STRETCH) {
        const int end = min_int(from + STRETCH, count);
        double sum = 0;
        int heard = 0;
        for (int i = from; i < end; i++) {
            sum += magnitude(levelled[i]) < FLT_MAX ? magnitude(levelled[i]) : 0;
            heard += magnitude(levelled[i]) > 0;
        }
        for (int i = from; i < end && sum > 0; i++)
            levelled[i] = (float)(levelled[i] * (heard / sum));
        if (2 * heard > STRETCH) {
            weakest = fmin(weakest, sum / heard);
            strongest = fmax(strongest, sum / heard);
        }
    }
    return strongest > STEP * weakest;
}

/* A word that decoded hard only with the help of the pair costs is reported as that stage. */
static void mark_paired_stage(const softrs_link *link, int from_corrected, attempt *a)
{
    for (softrs_result *word = a->words; word < a->words + link->layout.depth; word++)
        if (word->stage == SOFTRS_STAGE_HARD && word->corrected >= from_corrected)
            word->stage = SOFTRS_STAGE_PAIRS;
}

static void search_convolved(frame_decoder *d, const stream *s, const candidate *c, coded_frame *in,
                             allowance given, attempt *a)
{
    if (!d->searches[c->shape.code] || given.level == EFFORT_NONE)
        return;
    const bool paired = d->pair_decoder;
    const float *const refined =
        paired ? refine_values(d->pair_decoder, s, c, &a->search_work) : NULL;
    if (refined) {
        *in = read_coded_frame(d, &(stream){refined, 0, c->end - c->start, 0, NULL}, upright_at(0),
                               c->shape);
        find_path(d, in, c->shape, false, a->received);
        decode_hard_words(d, c->shape, a);
        mark_paired_stage(d->link, 0, a);
    } else if (paired && d->link->layout.interleaver_size && !is_solid(c)) {
        return;
    } else if (paired && decode_paired_body(d->pair_decoder, s, c, in->start_state, d->soft,
                                            &a->search_work)) {
        decode_soft_words(d, c->shape, given.level, a);
        mark_paired_stage(d->link, d->link->layout.sent_parity / 2 + 1, a);
    }
    search_inner_code(d, c->shape, in, given.level, a);
    if (!given.saving && is_solid(c))
        try_near_ties(d, in, c->shape, a);
}

/* Whether the quick pass is enough: each word keeps a quarter of its radius, and is not fill. */
static bool decode_quickly(frame_decoder *d, const coded_frame *in, shape sh, attempt *a)
{
    a->snr = find_path(d, in, sh, true, a->received);
    bool ample = decode_hard_words(d, sh, a) && !shortest_period(a->frame, sh.bytes);
    for (int word = 0; word < d->link->layout.depth; word++)
        ample &= 8 * a->words[word].corrected <= 3 * d->link->layout.codes[sh.code]->r;
    return ample;
}

static bool decode_values(frame_decoder *d, const stream *s, const candidate *c, allowance given,
                          attempt *a)
{
    coded_frame in = read_coded_frame(d, s, c->place, c->shape);
    if (!(c->shape.kind == CODEWORDS && is_solid(c) && decode_quickly(d, &in, c->shape, a))) {
        a->snr = find_path(d, &in, c->shape, false, a->received);
        if (!decode_hard_words(d, c->shape, a) && c->shape.kind == CODEWORDS)
            search_convolved(d, s, c, &in, given, a);
    }
    a->result = result_of_words(a->words, d->link->layout.depth);
    return a->result.ok;
}

/*
 * Small values mostly come from a fade, and rightly count for little. After a step in gain they are
 * as good as the rest, so a solid candidate that fails is tried again at one level.
 */
void decode_convolved(frame_decoder *d, const stream *s, const candidate *c, allowance given,
                      attempt *a)
{
    const stream levelled = {d->frame_soft, c->start, c->end, 0, NULL};
    const bool decoded = decode_values(d, s, c, given, a);
    /* Values that quantise to zero decode as fill, so corrected fill is tried again too. */
    if (!is_solid(c) ||
        (decoded && !(a->result.corrected && shortest_period(a->frame, c->shape.bytes) == 1)))
        return;
    a->basic_work += LEVELLING_WORK * (c->end - c->start);
    given.level = given.level < EFFORT_LOW ? given.level : EFFORT_LOW;
    if (level_values(s, c, d->frame_soft))
        decode_values(d, &levelled, c, given, a);
}
