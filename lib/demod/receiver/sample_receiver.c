/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The sample receiver: a demodulator, a chain for each of its streams, and the merger. After each
 * chunk of samples the chains take their values up to the same time, the most sensitive first, so
 * that the others need not search for a frame that it has found.
 */
#include "chain.h"
#include "front/chunker.h"
#include "options.h"

#include <float.h>
#include <string.h>

/* Hints that are remembered, so that one which several chains give is passed on only once. */
enum { MOST_HINTS = 16 };

/* The range of Es/N0 that the estimate can tell, as ratios. It is clamped to these. */
static const double LOWEST_ESN0 = 0.1, HIGHEST_ESN0 = 1e4;

/* Symbols by which a fallback chain is held back, so that the others reach a frame's end first. */
enum { FALLBACK_LAG = 3 * BLOCK_SYMBOLS };

typedef enum input_state {
    FLOWING,
    FLUSHING, /* zeros push the last samples through the demodulator */
    ENDING    /* the receivers give what they still hold */
} input_state;

struct softrs_sample_receiver {
    const softrs_link *link;
    softrs_sample_options options;
    signal_plan plan;
    arena arena;
    tuning_log tunings;
    tuning wanted; /* it goes into the log once the samples before it are demodulated */
    chunker chunker;
    demodulator *demodulator;
    int branch_count;
    chain branches[MAX_STREAMS];
    merger merger;
    int shown; /* the track whose soft values are passed on */
    signal_meter meter;
    softrs_sample_status status;

    input_state input;
    bool unsettled;             /* the chains have had values since settle() last ran */
    int64_t samples;            /* taken so far, with `zeros` */
    int64_t zeros;              /* samples that were added to flush earlier inputs */
    int64_t start, end;         /* of the present input, counted as `samples` is */
    uint64_t hints[MOST_HINTS]; /* hashes of those given */
    int hint_count;
};

/* After the demodulator a symbol is the link's, even if it was two halves on the air. */
static double baud_of(const softrs_sample_receiver *rx)
{
    return rx->plan.link->options.baud;
}

static softrs_status make_chains(softrs_sample_receiver *rx, softrs_error *error)
{
    softrs_receiver_options o;
    softrs_status status = read_options(&o, sizeof o, rx->options.receiver, error);
    if (!status && (o.paired || o.branches || o.worth_searching))
        return REFUSE(
            error, SOFTRS_INVALID,
            "a sample receiver sets paired, branches and worth_searching itself; leave them out");
    const double symbols_a_value = baud_of(rx) / rx->plan.link->values_per_second;
    if (!status && !(chunker_init(&rx->chunker, &rx->arena, rx->plan.is_iq ? 2 : 1,
                                  rx->demodulator->chunk_size) &&
                     merger_init(&rx->merger, &rx->arena, rx->plan.link, symbols_a_value)))
        return REFUSE(error, SOFTRS_NO_MEMORY, "no memory for frames of %zu values",
                      rx->plan.link->longest_frame);
    for (int i = 0; i < rx->demodulator->stream_count; i++)
        o.branches += rx->demodulator->streams[i]->track <= 0;
    for (int i = 0; !status && i < rx->demodulator->stream_count; i++, o.threads = 1) {
        rx->branches[rx->branch_count++] = (chain){.number = i,
                                                   .source = rx->demodulator->streams[i],
                                                   .merger = &rx->merger,
                                                   .meter = &rx->meter,
                                                   .plan = &rx->plan,
                                                   .symbols_a_value = symbols_a_value};
        status = chain_init(&rx->branches[i], &rx->arena, rx->link, o, error);
    }
    return status;
}

softrs_status softrs_sample_receiver_create(const softrs_link *link,
                                            const softrs_sample_options *options,
                                            softrs_sample_receiver **receiver, softrs_error *error)
{
    *receiver = NULL;
    softrs_sample_receiver *const rx = allocate_zeros(1, sizeof *rx);
    if (!rx)
        return REFUSE(error, SOFTRS_NO_MEMORY, "no memory for a receiver of %zu bytes", sizeof *rx);
    rx->link = link;
    rx->end = INT64_MAX;
    rx->status.level_db = rx->status.frequency_offset = rx->status.ebn0_db = NAN;
    rx->arena.kernels = choose_signal_kernels(error);
    softrs_status status = rx->arena.kernels
                               ? read_options(&rx->options, sizeof rx->options, options, error)
                               : SOFTRS_INVALID;
    if (!status && !tuning_log_init(&rx->tunings, &rx->arena, rx->options.frequency,
                                    softrs_link_describe(link)->options.baud))
        status =
            REFUSE(error, SOFTRS_NO_MEMORY, "no memory for a receiver of %zu bytes", sizeof *rx);
    rx->wanted = rx->tunings.now;
    if (status ||
        (status = make_demodulator(&rx->arena, link, &rx->options, &rx->tunings, &rx->plan,
                                   &rx->demodulator, error)) ||
        (status = make_chains(rx, error))) {
        softrs_sample_receiver_destroy(rx);
        return status;
    }
    *receiver = rx;
    return SOFTRS_OK;
}

void softrs_sample_receiver_destroy(softrs_sample_receiver *rx)
{
    if (!rx)
        return;
    for (int i = 0; i < rx->branch_count; i++)
        softrs_receiver_destroy(rx->branches[i].receiver);
    arena_release(&rx->arena);
    release(rx);
}

softrs_status softrs_sample_receiver_configure(softrs_sample_receiver *rx,
                                               const softrs_decoder_options *options,
                                               softrs_error *error)
{
    softrs_status status = SOFTRS_OK;
    for (int i = 0; !status && i < rx->branch_count; i++)
        status = softrs_receiver_configure(rx->branches[i].receiver, options, error);
    return status;
}

static tuning tuning_of(double frequency, double search_range)
{
    return (tuning){frequency, search_range == 0 ? INFINITY : search_range};
}

softrs_status softrs_sample_receiver_check_tuning(const softrs_sample_receiver *rx,
                                                  double frequency, double search_range,
                                                  softrs_error *error)
{
    return check_tuning(&rx->plan, tuning_of(frequency, search_range), error);
}

softrs_status softrs_sample_receiver_tune(softrs_sample_receiver *rx, double frequency,
                                          double search_range, softrs_error *error)
{
    const softrs_status status =
        softrs_sample_receiver_check_tuning(rx, frequency, search_range, error);
    if (!status)
        rx->wanted = tuning_of(frequency, search_range);
    return status;
}

static uint64_t hash_of(const void *bytes, size_t count)
{
    uint64_t hash = 0;
    for (size_t i = 0; i < count; i++)
        hash = hash * 1000003 + ((const uint8_t *)bytes)[i];
    return hash;
}

static bool is_new_hint(softrs_sample_receiver *rx, const char *hint)
{
    const uint64_t hash = hash_of(hint, strlen(hint));
    for (int i = 0; i < rx->hint_count; i++)
        if (rx->hints[i] == hash)
            return false;
    if (rx->hint_count < MOST_HINTS)
        rx->hints[rx->hint_count++] = hash;
    return true;
}

const char *softrs_sample_receiver_hint(softrs_sample_receiver *rx)
{
    for (int i = 0; i < rx->branch_count; i++)
        for (const char *hint; (hint = softrs_receiver_hint(rx->branches[i].receiver));)
            if (is_new_hint(rx, hint))
                return hint;
    return NULL;
}

static double samples_a_symbol(const softrs_sample_receiver *rx)
{
    return rx->plan.sample_rate / baud_of(rx);
}

static double esn0_db_of(const signal_stats *stats)
{
    const double esn0 = esn0_of(stats);
    return esn0 > 0 ? 10 * log10(within(esn0, LOWEST_ESN0, HIGHEST_ESN0)) : NAN;
}

/* A code `rate` of 0 stands for that of the link's longest frame. */
static double ebn0_db_of(const softrs_sample_receiver *rx, double esn0_db, double rate)
{
    return esn0_db -
           10 * log10(rate > 0 ? rate : softrs_link_rate(rx->link, rx->plan.link->max_payload));
}

static double offset_of(const softrs_sample_receiver *rx, const signal_stats *stats)
{
    return stats->frequency / stats->blocks * rx->demodulator->hertz_a_unit;
}

const softrs_sample_status *softrs_sample_receiver_status(softrs_sample_receiver *rx)
{
    const signal_stats *const stats = nearest_signal(&rx->meter);
    softrs_sample_status *const s = &rx->status;
    s->time = (double)(rx->samples - rx->zeros) / rx->plan.sample_rate;
    s->frequency = rx->wanted.frequency;
    if (rx->meter.samples > 0)
        s->level_db = 10 * log10(rx->meter.energy / rx->meter.samples);
    if (rx->meter.has_blocks || stats) {
        s->has_signal = stats;
        s->frequency_offset = stats && !rx->plan.is_fm_audio ? offset_of(rx, stats) : NAN;
        s->ebn0_db = stats ? ebn0_db_of(rx, esn0_db_of(stats), 0) : NAN;
    }
    restart_meter(&rx->meter);
    return &rx->status;
}

/* Offers the merger a chain's frame, with its offsets turned into samples. */
static void report(softrs_sample_receiver *rx, const chain *c, const softrs_frame *found)
{
    const signal_stats stats = stats_of_frame(c, found);
    const frame_extent extent = {time_at(c, found->offset),
                                 time_at(c, found->offset + (int64_t)found->values),
                                 (float)(stats.frequency / stats.blocks),
                                 hash_of(found->data, found->length),
                                 c->number,
                                 found->result.ok,
                                 found->result.ok && found->result.stage != SOFTRS_STAGE_CRC};
    const double start = extent.start * samples_a_symbol(rx) - (double)rx->zeros;
    const double rate =
        rx->plan.link->transport_stream /* whose puncturing need not be the link's */
            ? 8.0 * (double)found->length / (double)found->values
            : softrs_link_rate(rx->link, found->length);
    softrs_frame frame = *found;
    frame.offset = llround(start);
    frame.values = (size_t)llround(fmax(extent.end - extent.start, 0) * samples_a_symbol(rx));
    if (!c->source->has_ratios && esn0_of(&stats) > 0)
        frame.esn0_db = esn0_db_of(&stats);
    const softrs_sample_frame whole = {&frame, start / rx->plan.sample_rate, offset_of(rx, &stats),
                                       ebn0_db_of(rx, frame.esn0_db, rate)};
    if (found->result.ok)
        meter_frame(&rx->meter, c->number, &stats);
    offer(&rx->merger, extent, &whole);
}

static const soft_note *newest_note(const chain *c)
{
    return tape_at(&c->notes, c->notes.end - 1);
}

/* A track's most sensitive chain that has its signal, or else its first. */
static const chain *best_of_track(const softrs_sample_receiver *rx, int track)
{
    const chain *best = NULL;
    for (const chain *c = rx->branches; c < rx->branches + rx->branch_count; c++)
        if (c->source->track == track &&
            (!best || (!newest_note(best)->is_followed && newest_note(c)->is_followed)))
            best = c;
    return best;
}

/* How far a chain's signal lies from the tuned frequency. A chain that is asleep ranks last. */
static float distance_of(const chain *c)
{
    const soft_note *const note = newest_note(c);
    return c->source->asleep ? INFINITY : note->is_followed ? fabsf(note->frequency) : FLT_MAX;
}

static void pass_on_soft_values(softrs_sample_receiver *rx)
{
    const chain *c = best_of_track(rx, rx->shown), *other;
    for (int track = 0; (other = best_of_track(rx, track)); track++)
        if (distance_of(other) + SAME_SIGNAL < distance_of(c)) {
            c = other;
            rx->shown = track;
        }
    const float *const values = unfed_values(c);
    for (size_t at = 0; at < c->unfed; at += BLOCK_VALUES) {
        const size_t floats = c->source->paired ? 2 : 1;
        float soft[BLOCK_VALUES];
        for (size_t i = 0; i < BLOCK_VALUES; i++)
            soft[i] = values[(at + i) * floats];
        rx->options.soft_values(rx->options.context, soft, BLOCK_VALUES);
    }
}

/* The start of the latest block that every stream has given, leaving out those that are asleep. */
static double ready_time(const softrs_sample_receiver *rx)
{
    double time = INFINITY;
    for (const chain *c = rx->branches; c < rx->branches + rx->branch_count; c++) {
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
    for (chain *c = rx->branches; c < rx->branches + rx->branch_count; c++) {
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
    for (const chain *c = rx->branches; c < rx->branches + rx->branch_count; c++)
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
    for (int i = 0; i < rx->branch_count; i++)
        softrs_receiver_finish(rx->branches[i].receiver);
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
    for (chain *c = rx->branches; c < rx->branches + rx->branch_count; c++)
        if (has_work(c)) {
            const softrs_frame *const found = run_chain(c);
            if (found)
                report(rx, c, found);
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
