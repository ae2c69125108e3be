/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "detector.h"

#include "shapes.h"

#include <string.h>

/*
 * The share of a path's phase reference that each detector keeps from one symbol to the next. With
 * more than the first, the detector is slow to find the phase at the start of a burst.
 */
static const float FORGETTING[MEMORIES] = {0.87F, 0.55F};

/* The same share in the search for the modulation index and the frequency. */
static const float SEARCH_FORGETTING = 0.86F;

/* Baud rates between the frequencies of that search. */
static const float FREQUENCY_SPACING = 1.0F / 200;

/* Symbols that the search runs before those that it scores, to build its phase references. */
enum { WARM_UP = 12 };

/* Blocks to each side whose scores choose a block's frequency. */
enum { FREQUENCY_REACH = 6 };

/*
 * There is a signal if the best frequency's score exceeds the mean by this much for each block.
 * Noise seldom gives so much.
 */
static const float COHERENT = 3.6F;

/* Below this modulation index, errors come more often in neighbouring pairs than alone. */
static const float PAIRED_BELOW = 0.85F;

/*
 * Where a bit's soft value disagrees with the best path, it gets the path's sign and this share of
 * its size. No pair costs less than this share either.
 */
static const float DOUBTED_SHARE = 0.01F;

/* Symbols from the start of the bit that a step decides to that step's first sample. */
static const double DECISION_DELAY = 1.5 + 0.5 / SPS;

static int lowest_point(const index_grid *indices)
{
    return indices->points[0] - indices->reach;
}

bool detector_init(detector *d, arena *mem, const index_grid *indices)
{
    const int points =
        indices->points[indices->count - 1] + indices->reach + 1 - lowest_point(indices);
    *d = (detector){.kernels = mem->kernels,
                    .grid = arena_alloc(mem, (size_t)points, sizeof *d->grid),
                    .steps =
                        arena_alloc(mem, (size_t)WINDOW_BLOCKS * BLOCK_SYMBOLS, sizeof *d->steps)};
    d->out[SHORT_MEMORY].is_fallback = true;
    for (int i = 0; d->grid && i < points; i++)
        for (int lane = 0; lane < LANES; lane++)
            set_hypothesis(mem->kernels, d->grid + i, lane,
                           index_at(indices, (float)(lowest_point(indices) + i)),
                           on_grid((float)lane, LANES, FREQUENCY_SPACING));
    return d->grid && d->steps && index_selector_init(&d->selector, mem, 1) &&
           tape_init(&d->scores, mem, LANES * sizeof(float), KEPT_BLOCKS) &&
           tape_init(&d->indices, mem, sizeof(float), KEPT_BLOCKS) &&
           soft_stream_init(&d->out[LONG_MEMORY], mem,
                            index_at(indices, (float)lowest_point(indices)) < PAIRED_BELOW,
                            KEPT_BLOCKS) &&
           soft_stream_init(&d->out[SHORT_MEMORY], mem, false, KEPT_BLOCKS);
}

static const acquired_note *note_of(const acquisition *in, int64_t block)
{
    return tape_at(&in->notes, block);
}

static const iq *samples_of(const acquisition *in, int64_t block)
{
    return tape_at(&in->samples, block * BLOCK_SAMPLES);
}

static void score_points(const detector *d, const acquisition *in, int point, int points,
                         int64_t first, int blocks, float *scores)
{
    d->kernels->score(d->grid + (point - lowest_point(&in->indices)), points, SEARCH_FORGETTING,
                      false, samples_of(in, first) - WARM_UP * SPS, WARM_UP, blocks * BLOCK_SYMBOLS,
                      scores);
}

static void vote_on_index(detector *d, const acquisition *in)
{
    const int64_t first = d->selector.votes.end * VOTE_BLOCKS;
    const acquired_note *const note = note_of(in, first + VOTE_BLOCKS / 2);
    if (!wants_scores(&d->selector, note->active, note->frequency))
        return;
    const int lowest = note->point - in->indices.reach, count = 2 * in->indices.reach + 1;
    float scores[MOST_CHOICES * LANES];
    score_points(d, in, lowest, count, first, VOTE_BLOCKS, scores);
    add_scores(&d->selector, lowest, count, scores, LANES);
}

static void score_next_block(detector *d, const acquisition *in)
{
    const int64_t block = d->scores.end;
    const acquired_note *const note = note_of(in, block);
    const int lowest = note->point - in->indices.reach, count = 2 * in->indices.reach + 1;
    float sums[MOST_CHOICES], *const scores = tape_extend(&d->scores, 1);
    sum_scores(&d->selector, block, note->frequency, lowest, count, sums);
    const float point =
        largest_of(sums, count) > 0 ? (float)lowest + peak_of(sums, count) : (float)note->point;
    *(float *)tape_extend(&d->indices, 1) = index_at(&in->indices, point);
    if (note->active)
        score_points(d, in, (int)lroundf(point), 1, block, 1, scores);
    else
        memset(scores, 0, d->scores.item_size);
}

/* The blocks that one forward and one backward pass cover. */
typedef struct window {
    int64_t first;
    bool active;
    step_shapes shapes[WINDOW_BLOCKS];
    float frequencies[WINDOW_BLOCKS];
    bool coherent[WINDOW_BLOCKS];
    decision decisions[WINDOW_BLOCKS][BLOCK_SYMBOLS];
    eye eyes[WINDOW_BLOCKS];
} window;

static void run_passes(detector *d, const acquisition *in, int memory, window *w)
{
    survivors paths = d->paths[memory];
    for (ptrdiff_t i = 0; i < WINDOW_BLOCKS; i++) {
        if (i == DECIDED_BLOCKS)
            d->paths[memory] = paths;
        d->kernels->forward_pass(w->shapes + i, FORGETTING[memory], samples_of(in, w->first + i),
                                 &paths, d->steps + i * BLOCK_SYMBOLS);
    }
    int state = index_of_largest(paths.metric, DETECTOR_STATES);
    paths = (survivors){0};
    for (ptrdiff_t i = WINDOW_BLOCKS - 1; i >= 0; i--)
        d->kernels->backward_pass(w->shapes + i, FORGETTING[memory], d->steps + i * BLOCK_SYMBOLS,
                                  &paths, &state, w->decisions[i],
                                  memory == LONG_MEMORY ? w->eyes + i : NULL);
}

/*
 * Writes each soft value with the cost of its pair. Errors come in pairs only along one path, so
 * with `in_pairs` the signs are all the best path's.
 */
static void write_pairs(const decision *decisions, bool in_pairs, float *out)
{
    for (const decision *d = decisions; d < decisions + BLOCK_SYMBOLS; d++) {
        const float least = DOUBTED_SHARE * fabsf(d->soft);
        const float on_path = d->on_path ? larger(d->soft, least) : smaller(d->soft, -least);
        *out++ = in_pairs ? on_path : d->soft;
        *out++ = in_pairs ? larger(d->pair_cost, least) : 0;
    }
}

static void write_block(detector *d, const acquisition *in, int memory, const window *w, int i)
{
    const acquired_note *const note = note_of(in, w->first + i);
    soft_stream *const out = &d->out[memory];
    float *const values = add_soft_block(
        out, (soft_note){note->time - DECISION_DELAY, note->frequency + w->frequencies[i],
                         note->active ? w->eyes[i] : (eye){0}, note->active && w->coherent[i],
                         note->active});
    if (!note->active)
        memset(values, 0, out->values.item_size);
    else if (out->paired)
        write_pairs(w->decisions[i],
                    *(const float *)tape_at(&d->indices, w->first + i) < PAIRED_BELOW, values);
    else
        for (int k = 0; k < BLOCK_SYMBOLS; k++)
            values[k] = w->decisions[i][k].soft;
}

static void decide(detector *d, const acquisition *in)
{
    window w = {.first = d->out->notes.end};
    for (int i = 0; i < DECIDED_BLOCKS; i++)
        w.active |= note_of(in, w.first + i)->active;
    for (int i = 0; w.active && i < WINDOW_BLOCKS; i++) {
        float sums[LANES];
        sum_window(d->kernels, &d->scores, w.first + i, FREQUENCY_REACH, FREQUENCY_REACH, sums);
        w.frequencies[i] = on_grid(peak_of(sums, LANES), LANES, FREQUENCY_SPACING);
        w.coherent[i] = contrast_of(sums, LANES) > COHERENT * (FREQUENCY_REACH + 1);
        set_step_shapes(d->kernels, w.shapes + i, *(const float *)tape_at(&d->indices, w.first + i),
                        w.frequencies[i]);
    }
    for (int memory = 0; memory < MEMORIES; memory++) {
        if (w.active)
            run_passes(d, in, memory, &w);
        else
            d->paths[memory] = (survivors){0};
        for (int i = 0; i < DECIDED_BLOCKS; i++)
            write_block(d, in, memory, &w, i);
    }
}

void detect(detector *d, const acquisition *in)
{
    while ((d->selector.votes.end + 1) * VOTE_BLOCKS <= in->notes.end)
        vote_on_index(d, in);
    while (can_choose(&d->selector, d->scores.end))
        score_next_block(d, in);
    while (d->out->notes.end + WINDOW_BLOCKS + FREQUENCY_REACH <= d->scores.end)
        decide(d, in);
}
