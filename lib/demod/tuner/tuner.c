/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "tuner.h"

#include <string.h>

/*
 * A row is the spectrum of two blocks, with a sum of 1, so that a loud burst does not hide the
 * next.
 */
enum { ROW_BLOCKS = 2, ROW_REACH = 4, ROWS_AHEAD = 1, SPIKE_BLOCKS = 8, KEPT = 64 };

static bool make_transform(tuner *t, workshop *w)
{
    const size_t size = (size_t)t->size;
    t->windowed = take_memory(w, size, sizeof(iq));
    t->bins = take_memory(w, size, sizeof(iq));
    t->turns = take_memory(w, size, sizeof(iq));
    t->window = take_memory(w, size, sizeof(float));
    t->powers = take_memory(w, size, sizeof(float));
    t->transform = take_plan(w, t->size, t->windowed, t->bins, FFTW_FORWARD);
    if (!t->turns || !t->window || !t->powers || !t->transform)
        return false;
    /* Hann's window. Its changing sign puts zero frequency in the middle. */
    for (int i = 0; i < t->size; i++) {
        t->turns[i] = phasor(-(double)i / t->size);
        t->window[i] = (i % 2 ? -1.0F : 1.0F) * (1 - t->turns[i].re) / (float)t->size;
    }
    return true;
}

bool tuner_init(tuner *t, workshop *w, const signal_plan *plan, tuning wanted)
{
    const double sps = plan->sample_rate / wanted.baud, reach = SEARCH_HERTZ / wanted.baud;
    const int parts = parts_for(reach, sps);
    const double step = sps / (parts * SPS);
    *t = (tuner){.run = w->run,
                 .size = parts * BLOCK_SAMPLES,
                 .hang = wanted.hang / (ROW_BLOCKS * BLOCK_SYMBOLS) + ROWS_AHEAD,
                 .last_found = INT32_MIN};
    const int64_t kept = (int64_t)KEPT * t->size;
    return converter_init(&t->wide, w,
                          (conversion){2, 2, plan->frequency / plan->sample_rate, step, 0,
                                       wanted.chunk_size, kept}) &&
           spike_remover_init(&t->spike, w, -plan->frequency / plan->sample_rate * step,
                              SPIKE_BLOCKS * t->size) &&
           make_transform(t, w) &&
           tape_init(&t->rows, w, (size_t)t->size * sizeof(float), 2 * ROW_REACH + 1) &&
           tape_init(&t->sightings, w, sizeof(sighting), ROWS_AHEAD + 1) &&
           spectrum_search_init(&t->search, w, t->size, PASSED * fmin(sps, parts * SPS), reach) &&
           tape_init(&t->centred, w, sizeof(iq), kept) &&
           tape_init(&t->notes, w, sizeof(baseband_note), KEPT) &&
           resampler_init(&t->channel_filter, w, 2, parts, wanted.cutoff / (parts * SPS)) &&
           baseband_init(&t->out, w);
}

/* Its transforms overlap by half, and reach a quarter of a block into its neighbours. */
static void add_row(tuner *t)
{
    const iq *samples = tape_at(&t->wide.out, t->rows.end * ROW_BLOCKS * t->size - t->size / 4);
    float *const row = tape_extend(&t->rows, 1), sums[LANES] = {0}, sum = 0;
    memset(t->powers, 0, t->rows.item_size);
    for (int half = 0; half < 2 * ROW_BLOCKS; half++, samples += t->size / 2) {
        for (int i = 0; i < t->size; i++)
            t->windowed[i] = scaled(samples[i], t->window[i]);
        fftwf_execute(t->transform);
        for (int i = 0; i < t->size; i++)
            t->powers[i] += power_of(t->bins[i]);
    }
    for (int at = 0; at < t->size; at += LANES)
        for (int i = 0; i < LANES; i++)
            sums[i] += t->powers[at + i];
    for (int i = 0; i < LANES; i++)
        sum += sums[i];
    memset(row, 0, t->rows.item_size);
    if (isnormal(sum))
        t->run->add_scaled(row, t->powers, 1 / sum, t->size);
}

static void add_centred_block(tuner *t, baseband_note note)
{
    const iq *const samples = tape_at(&t->wide.out, t->centred.end);
    iq *const out = tape_extend(&t->centred, t->size);
    const int step = (note.centre + t->size) % t->size;
    for (int i = 0, turn = 0; i < t->size; i++) {
        out[i] = times(samples[i], t->turns[turn]);
        turn += turn + step < t->size ? step : step - t->size;
    }
    *(baseband_note *)tape_extend(&t->notes, 1) = note;
}

/* A row is tuned by its own sighting, or by the next that there is. */
static void pass_row(tuner *t, int64_t row)
{
    const sighting *seen = tape_at(&t->sightings, row);
    for (int i = 0; i < ROWS_AHEAD && !seen->found; i++)
        seen++;
    if (seen->found) {
        t->centre = follow_centre(t->centre, seen->frequency);
        t->last_found = row;
    }
    for (int i = 0; i < ROW_BLOCKS; i++)
        add_centred_block(t, (baseband_note){t->centre, row - t->last_found <= t->hang});
}

void tune(tuner *t, const float *chunk)
{
    convert(&t->wide, chunk, t->wide.plan.most_added);
    const int64_t clean = remove_spike(&t->spike, &t->wide.out);
    while (((t->rows.end + 1) * ROW_BLOCKS + 1) * t->size <= clean) {
        add_row(t);
        if (t->rows.end <= ROW_REACH)
            continue;
        sum_window(t->run, &t->rows, t->sightings.end, ROW_REACH, ROW_REACH, t->powers);
        *(sighting *)tape_extend(&t->sightings, 1) = find_signal(&t->search, t->powers);
        if (t->sightings.end > ROWS_AHEAD)
            pass_row(t, t->sightings.end - 1 - ROWS_AHEAD);
    }
    resample(&t->channel_filter, &t->centred, &t->out.samples);
    while ((t->out.notes.end + 1) * BLOCK_SAMPLES <= t->out.samples.end)
        finish_block(&t->out, *(const baseband_note *)tape_at(&t->notes, t->out.notes.end));
}
