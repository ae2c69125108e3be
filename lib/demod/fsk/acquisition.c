/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "acquisition.h"

#include "shapes.h"

#include <string.h>

/*
 * The share of a path's phase reference that is kept from one symbol to the next. It is so low that
 * a signal between two frequencies of the grid loses little of its score.
 */
static const float FORGETTING = 0.62F;

/* Symbols that the trellis runs before those that it scores, to build its phase references. */
enum { WARM_UP = 4 };

/* Frequencies of the grid, CENTRE_UNIT apart, for balanced data and for any other. */
enum { NARROW_GRID = 16, WIDE_GRID = 32 };

/* Blocks to each side whose scores choose a block's frequency. */
enum { FREQUENCY_REACH = 12 };

/* Blocks of scores that are kept, which must hold that window. */
enum { KEPT_SCORES = 32 };

/* A block's scores for each frequency and timing, less their mean. */
typedef struct block_scores {
    baseband_note block;
    int point;
    float scores[WIDE_GRID * TIMINGS];
} block_scores;

static int sets_of(const acquisition *a)
{
    return a->columns * TIMINGS / LANES;
}

bool acquisition_init(acquisition *a, arena *mem, const index_grid *indices, bool balanced)
{
    *a = (acquisition){.kernels = mem->kernels,
                       .indices = *indices,
                       .clock = clock_for(BLOCK_SYMBOLS),
                       .columns = balanced ? NARROW_GRID : WIDE_GRID};
    a->grid = arena_alloc(mem, (size_t)indices->count * (size_t)sets_of(a), sizeof *a->grid);
    for (ptrdiff_t i = 0; a->grid && i < indices->count; i++)
        set_staggered_grid(mem->kernels, a->grid + i * sets_of(a),
                           index_at(indices, (float)indices->points[i]), a->columns, CENTRE_UNIT);
    return a->grid && index_selector_init(&a->selector, mem, 0) &&
           tape_init(&a->scores, mem, sizeof(block_scores), KEPT_SCORES) &&
           tape_init(&a->frequencies, mem, sizeof(acquired_note), KEPT_BLOCKS) &&
           phase_smoother_init(&a->timing, mem, TIMING_REACH) &&
           tape_init(&a->samples, mem, sizeof(iq), (int64_t)KEPT_BLOCKS * BLOCK_SAMPLES) &&
           tape_init(&a->notes, mem, sizeof(acquired_note), KEPT_BLOCKS);
}

static void score_blocks(const acquisition *a, const baseband *in, ptrdiff_t index, int64_t first,
                         int count, float *scores)
{
    a->kernels->score(a->grid + index * sets_of(a), sets_of(a), FORGETTING, true,
                      block_at(in, first) - WARM_UP * SPS, WARM_UP, count * BLOCK_SYMBOLS, scores);
}

static void vote_on_index(acquisition *a, const baseband *in)
{
    const int64_t first = a->selector.votes.end * VOTE_BLOCKS;
    const baseband_note note = note_at(in, first + VOTE_BLOCKS / 2);
    if (!wants_scores(&a->selector, note.active, (float)note.centre * CENTRE_UNIT))
        return;
    float scores[MOST_COARSE_INDICES * WIDE_GRID * TIMINGS];
    for (ptrdiff_t i = 0; i < a->indices.count; i++)
        score_blocks(a, in, i, first, VOTE_BLOCKS, scores + i * a->columns * TIMINGS);
    add_scores(&a->selector, 0, a->indices.count, scores, a->columns * TIMINGS);
}

static void score_next_block(acquisition *a, const baseband *in)
{
    const int64_t block = a->scores.end;
    block_scores *const s = tape_extend(&a->scores, 1);
    *s = (block_scores){.block = note_at(in, block), .point = a->indices.points[0]};
    if (!s->block.active)
        return;
    float sums[MOST_COARSE_INDICES] = {0}, mean = 0;
    if (a->indices.count > 1)
        sum_scores(&a->selector, block, (float)s->block.centre * CENTRE_UNIT, 0, a->indices.count,
                   sums);
    const int index = index_of_largest(sums, a->indices.count), count = a->columns * TIMINGS;
    s->point = a->indices.points[index];
    score_blocks(a, in, index, block, 1, s->scores);
    for (int i = 0; i < count; i++)
        mean += s->scores[i];
    for (int i = 0; i < count; i++)
        s->scores[i] -= mean / (float)count;
}

/* The best frequency of a block's grid, by its neighbours' scores too, whose centres may differ. */
static float best_column(const acquisition *a, int64_t block)
{
    const block_scores *const own = tape_at(&a->scores, block);
    float sums[WIDE_GRID * TIMINGS] = {0}, best[WIDE_GRID];
    for (int step = -FREQUENCY_REACH; step <= FREQUENCY_REACH; step++) {
        const block_scores *const s = own + step;
        const ptrdiff_t shift = s->block.centre - own->block.centre;
        const ptrdiff_t to = shift > 0 ? shift : 0, from = to - shift;
        if (s->block.active && to + from < a->columns)
            a->kernels->add_scaled(sums + to * TIMINGS, s->scores + from * TIMINGS,
                                   triangle(step, FREQUENCY_REACH, FREQUENCY_REACH),
                                   (a->columns - (int)(to + from)) * TIMINGS);
    }
    for (ptrdiff_t i = 0; i < a->columns; i++)
        best[i] = largest_of(sums + i * TIMINGS, TIMINGS);
    return peak_of(best, a->columns);
}

static void add_frequency(acquisition *a)
{
    const int64_t block = a->frequencies.end;
    const block_scores *const s = tape_at(&a->scores, block);
    const float column = s->block.active ? best_column(a, block) : 0;
    const float *const timings = s->scores + lroundf(column) * TIMINGS;
    *(acquired_note *)tape_extend(&a->frequencies, 1) = (acquired_note){
        0, (float)s->block.centre * CENTRE_UNIT + on_grid(column, a->columns, CENTRE_UNIT),
        s->point, s->block.active};
    add_measurement(&a->timing, (iq){timings[0] - timings[2], timings[1] - timings[3]});
}

/* Adds a block to the output, resampled on the recovered clock and shifted to zero frequency. */
static void retime(acquisition *a, const baseband *in, timed_block timed)
{
    acquired_note note = *(const acquired_note *)tape_at(&a->frequencies, input_block(timed));
    note.time = timed.start;
    *(acquired_note *)tape_extend(&a->notes, 1) = note;
    iq *const out = tape_extend(&a->samples, BLOCK_SAMPLES);
    if (!note.active) {
        memset(out, 0, BLOCK_SAMPLES * sizeof *out);
        return;
    }
    const int64_t first = (int64_t)floor(timed.start / BLOCK_SYMBOLS);
    const iq *const samples = block_at(in, first);
    const baseband_note *const notes = tape_at(&in->notes, first);
    const float start = (float)(SPS * timed.start - (double)(first * BLOCK_SAMPLES));
    const float step = (float)timed.length / BLOCK_SYMBOLS;
    float turns[BLOCK_SAMPLES], phase = (float)a->phase;
    for (int n = 0; n < BLOCK_SAMPLES; n++) {
        const float place = start + (float)n * step;
        out[n] = sample_at(samples, place);
        const baseband_note *const there = notes + (int)place / BLOCK_SAMPLES;
        turns[n] = -phase;
        phase += (note.frequency - (float)there->centre * CENTRE_UNIT) * step / SPS;
    }
    a->phase = fraction(phase);
    a->kernels->rotate(out, turns, BLOCK_SAMPLES);
}

void acquire(acquisition *a, const baseband *in)
{
    const bool chooses = a->indices.count > 1;
    while (chooses && (a->selector.votes.end + 1) * VOTE_BLOCKS < in->notes.end)
        vote_on_index(a, in);
    while (chooses ? can_choose(&a->selector, a->scores.end) : a->scores.end + 1 < in->notes.end) {
        score_next_block(a, in);
        if (a->scores.end > FREQUENCY_REACH)
            add_frequency(a);
        for (timed_block timed; next_timed_block(&a->clock, &a->timing.phases, &timed);)
            retime(a, in, timed);
    }
}
