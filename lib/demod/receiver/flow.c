/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Moves samples through the demodulator, the chains and the merger, one step at each call. After
 * each chunk of samples the chains take their values up to the same time, the most sensitive first,
 * so that the others need not search for a frame that it has found.
 */
#include "sample_receiver.h"

/* Symbols by which a fallback chain is held back, so that the others reach a frame's end first. */
enum { FALLBACK_LAG = 3 * BLOCK_SYMBOLS };

/* The start of the latest block that every stream has given, leaving out those that are asleep. */
static double ready_time(const softrs_sample_receiver *rx)
{
    double time = INFINITY;
    for (const chain *c = rx->chains; c < rx->chains + rx->chain_count; c++) {
        const tape *const notes = &c->source->notes;
        if (!c->source->asleep && notes->end)
            time = fmin(time, ((const soft_note *)tape_at(notes, notes->end - 1))->time);
        else if (!c->source->asleep)
            time = fmin(time, c->source->skipped - BLOCK_SYMBOLS);
    }
    return time;
}

static void demodulate_chunk(softrs_sample_receiver *rx)
{
    const int count = rx->chunker.filled;
    float *const chunk = finish_chunk(&rx->chunker);
    if (rx->input == FLOWING)
        meter_samples(&rx->meter, chunk, count * rx->chunker.components, count, rx->chunker.scale);
    log_tuning(&rx->tunings, (double)rx->samples / rx->plan.sample_rate);
    rx->demodulator->demodulate(rx->demodulator, chunk, count);
    const double from = (double)rx->start / samples_a_symbol(rx) - 2 * BLOCK_SYMBOLS;
    const double ready = ready_time(rx), end = (double)rx->end / samples_a_symbol(rx);
    for (chain *c = rx->chains; c < rx->chains + rx->chain_count; c++) {
        queue_blocks(c, from, fmin(ready - (c->source->is_fallback ? FALLBACK_LAG : 0), end));
        rx->unsettled |= c->unfed > 0;
    }
    if (rx->options.soft_values)
        pass_on_soft_values(rx);
}

static size_t take_samples(softrs_sample_receiver *rx, const float *samples, size_t count)
{
    const size_t taken = fill_chunk(&rx->chunker, samples, count);
    rx->samples += (int64_t)taken;
    if (rx->chunker.filled == rx->chunker.size)
        demodulate_chunk(rx);
    return taken;
}

static bool wants_retuning(const softrs_sample_receiver *rx)
{
    return rx->wanted.frequency != rx->tunings.now.frequency ||
           rx->wanted.range != rx->tunings.now.range;
}

/* It cuts the chunk short, so that the new tuning holds from the very next sample. */
static void retune(softrs_sample_receiver *rx)
{
    if (rx->chunker.filled)
        demodulate_chunk(rx);
    rx->tunings.now = rx->wanted;
}

/* Tells the merger the time before which no chain will find another frame. */
static void settle(softrs_sample_receiver *rx)
{
    double settled = INFINITY;
    int awake = 0;
    for (const chain *c = rx->chains; c < rx->chains + rx->chain_count; c++)
        if (!c->source->asleep) {
            settled = fmin(settled, time_at(c, softrs_receiver_settled(c->receiver)));
            awake++;
        }
    rx->merger.settled = rx->input != ENDING && awake > 1 ? settled : INFINITY;
    rx->unsettled = false;
}

static void flush(softrs_sample_receiver *rx)
{
    if (rx->end > rx->start &&
        ready_time(rx) - FALLBACK_LAG < (double)rx->end / samples_a_symbol(rx)) {
        take_samples(rx, NULL, SIZE_MAX);
        return;
    }
    for (int i = 0; i < rx->chain_count; i++)
        softrs_receiver_finish(rx->chains[i].receiver);
    rx->input = ENDING;
    rx->unsettled = true;
}

static void start_input(softrs_sample_receiver *rx)
{
    rx->zeros += rx->samples - rx->end;
    rx->start = rx->samples;
    rx->end = INT64_MAX;
    rx->merger.settled = -INFINITY;
    rx->input = FLOWING;
}

/* Runs the first chain that has work, or else tells the merger how far they all are. */
static void run_chains(softrs_sample_receiver *rx)
{
    for (chain *c = rx->chains; c < rx->chains + rx->chain_count; c++)
        if (has_work(c)) {
            const softrs_frame *const found = run_chain(c);
            if (found)
                report_frame(rx, c, found);
            return;
        }
    settle(rx);
}

const softrs_sample_frame *softrs_receive_samples(softrs_sample_receiver *rx, const float *samples,
                                                  size_t count, size_t *taken)
{
    *taken = 0;
    if (has_ready_frame(&rx->merger))
        return take_ready_frame(&rx->merger);
    if (rx->unsettled)
        run_chains(rx);
    else if (rx->input == FLUSHING)
        flush(rx);
    else if (rx->input == ENDING)
        start_input(rx);
    else if (count && wants_retuning(rx))
        retune(rx);
    else if (count)
        *taken = take_samples(rx, samples, count);
    return NULL;
}

bool softrs_sample_receiver_busy(const softrs_sample_receiver *rx)
{
    return rx->input != FLOWING || rx->unsettled || has_ready_frame(&rx->merger);
}

void softrs_sample_receiver_finish(softrs_sample_receiver *rx)
{
    if (rx->input != FLOWING)
        return;
    rx->input = FLUSHING;
    rx->end = rx->samples;
}
