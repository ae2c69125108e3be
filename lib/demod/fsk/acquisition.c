/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "acquisition.h"

#include "shapes.h"

#include <string.h>

/* With this leak, a score falls little between two columns of the grid. */
static const float LEAK = 0.62F;
enum { RUN_UP = 4, NARROW_GRID = 16, WIDE_GRID = 32, FREQUENCY_REACH = 12, KEPT_ROWS = 32 };

/* A block's scores for each frequency and timing, less their mean. */
typedef struct row {
    baseband_note block;
    int rung;
    float scores[WIDE_GRID * TIMINGS];
} row;

static int sets_of(const acquisition *a)
{
    return a->columns * TIMINGS / LANES;
}

bool acquisition_init(acquisition *a, workshop *w, const index_ladder *ladder, bool balanced)
{
    *a = (acquisition){.run = w->run,
                       .ladder = *ladder,
                       .clock = clock_for(BLOCK_SYMBOLS),
                       .columns = balanced ? NARROW_GRID : WIDE_GRID};
    a->grid = take_memory(w, (size_t)ladder->count * (size_t)sets_of(a), sizeof *a->grid);
    for (ptrdiff_t i = 0; a->grid && i < ladder->count; i++)
        set_staggered_grid(w->run, a->grid + i * sets_of(a),
                           index_at(ladder, (float)ladder->rungs[i]), a->columns, CENTRE_UNIT);
    return a->grid && survey_init(&a->indices, w, 0) &&
           tape_init(&a->rows, w, sizeof(row), KEPT_ROWS) &&
           tape_init(&a->frequencies, w, sizeof(acquired_note), KEPT_BLOCKS) &&
           phase_line_init(&a->timing, w, TIMING_REACH) &&
           tape_init(&a->samples, w, sizeof(iq), (int64_t)KEPT_BLOCKS * BLOCK_SAMPLES) &&
           tape_init(&a->notes, w, sizeof(acquired_note), KEPT_BLOCKS);
}

static void score_blocks(const acquisition *a, const baseband *in, ptrdiff_t index, int64_t first,
                         int count, float *scores)
{
    a->run->score(a->grid + index * sets_of(a), sets_of(a), LEAK, true,
                  block_at(in, first) - RUN_UP * SPS, RUN_UP, count * BLOCK_SYMBOLS, scores);
}

static void survey_indices(acquisition *a, const baseband *in)
{
    const int64_t first = a->indices.polls.end * STRETCH_BLOCKS;
    const baseband_note note = note_at(in, first + STRETCH_BLOCKS / 2);
    if (!wants_scores(&a->indices, note.active, (float)note.centre * CENTRE_UNIT))
        return;
    float scores[MOST_COARSE_INDICES * WIDE_GRID * TIMINGS];
    for (ptrdiff_t i = 0; i < a->ladder.count; i++)
        score_blocks(a, in, i, first, STRETCH_BLOCKS, scores + i * a->columns * TIMINGS);
    add_scores(&a->indices, 0, a->ladder.count, scores, a->columns * TIMINGS);
}

static void add_row(acquisition *a, const baseband *in)
{
    const int64_t block = a->rows.end;
    row *const r = tape_extend(&a->rows, 1);
    *r = (row){.block = note_at(in, block), .rung = a->ladder.rungs[0]};
    if (!r->block.active)
        return;
    float sums[MOST_COARSE_INDICES] = {0}, mean = 0;
    if (a->ladder.count > 1)
        sum_scores(&a->indices, block, (float)r->block.centre * CENTRE_UNIT, 0, a->ladder.count,
                   sums);
    const int index = index_of_largest(sums, a->ladder.count), count = a->columns * TIMINGS;
    r->rung = a->ladder.rungs[index];
    score_blocks(a, in, index, block, 1, r->scores);
    for (int i = 0; i < count; i++)
        mean += r->scores[i];
    for (int i = 0; i < count; i++)
        r->scores[i] -= mean / (float)count;
}

/* The best column of a block's grid, by its neighbours too, whose centres may differ. */
static float best_column(const acquisition *a, int64_t block)
{
    const row *const own = tape_at(&a->rows, block);
    float sums[WIDE_GRID * TIMINGS] = {0}, best[WIDE_GRID];
    for (int step = -FREQUENCY_REACH; step <= FREQUENCY_REACH; step++) {
        const row *const r = own + step;
        const ptrdiff_t shift = r->block.centre - own->block.centre;
        const ptrdiff_t to = shift > 0 ? shift : 0, from = to - shift;
        if (r->block.active && to + from < a->columns)
            a->run->add_scaled(sums + to * TIMINGS, r->scores + from * TIMINGS,
                               triangle(step, FREQUENCY_REACH, FREQUENCY_REACH),
                               (a->columns - (int)(to + from)) * TIMINGS);
    }
    for (ptrdiff_t i = 0; i < a->columns; i++)
        best[i] = sums[i * TIMINGS + index_of_largest(sums + i * TIMINGS, TIMINGS)];
    return peak_of(best, a->columns);
}

static void add_frequency(acquisition *a)
{
    const int64_t block = a->frequencies.end;
    const row *const r = tape_at(&a->rows, block);
    const float column = r->block.active ? best_column(a, block) : 0;
    const float *const timings = r->scores + lroundf(column) * TIMINGS;
    *(acquired_note *)tape_extend(&a->frequencies, 1) = (acquired_note){
        0, (float)r->block.centre * CENTRE_UNIT + on_grid(column, a->columns, CENTRE_UNIT), r->rung,
        r->block.active};
    add_tick(&a->timing, (iq){timings[0] - timings[2], timings[1] - timings[3]});
}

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
    a->run->rotate(out, turns, BLOCK_SAMPLES);
}

void acquire(acquisition *a, const baseband *in)
{
    const bool chooses = a->ladder.count > 1;
    while (chooses && (a->indices.polls.end + 1) * STRETCH_BLOCKS < in->notes.end)
        survey_indices(a, in);
    while (chooses ? can_choose(&a->indices, a->rows.end) : a->rows.end + 1 < in->notes.end) {
        add_row(a, in);
        if (a->rows.end > FREQUENCY_REACH)
            add_frequency(a);
        for (timed_block timed; next_timed_block(&a->clock, &a->timing.phases, &timed);)
            retime(a, in, timed);
    }
}
