/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * A demodulator, a receiver for each of its branches, and the merger. After each chunk of samples
 * the branches take their values up to the same time, the most sensitive first, so that the others
 * need not search for a frame that it has.
 */
#include "chain.h"
#include "front/chunker.h"
#include "options.h"

#include <float.h>
#include <string.h>

enum { MOST_HINTS = 16 };

/* The ends of what the estimate of Es/N0 can tell, as ratios. */
static const double LOWEST_ESN0 = 0.1, HIGHEST_ESN0 = 1e4;

/* Symbols by which a fallback is behind, so that it comes to a frame's end after better branches.
 */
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
    workshop workshop;
    dial dial;
    tuning wanted; /* it goes to the dial once the samples before it have been demodulated */
    intake intake;
    demodulator *demodulator;
    int branch_count;
    branch branches[MAX_BRANCHES];
    merger merger;
    int shown; /* the track whose soft values are passed on */
    meter meter;
    softrs_sample_status status;

    input_state input;
    bool unsettled;             /* the branches have had values since the merger was last told */
    int64_t samples;            /* so far, with the zeros that flushed earlier streams */
    int64_t zeros;              /* those */
    int64_t start, end;         /* of the stream, in `samples` */
    uint64_t hints[MOST_HINTS]; /* hashes of those given */
    int hint_count;
};

/* Beyond the demodulator, a symbol is the link's, whatever it took on the air. */
static double baud_of(const softrs_sample_receiver *rx)
{
    return rx->plan.link->options.baud;
}

static softrs_status make_branches(softrs_sample_receiver *rx, softrs_error *error)
{
    softrs_receiver_options o;
    softrs_status status = read_options(&o, sizeof o, rx->options.receiver, error);
    if (!status && (o.paired || o.branches || o.worth_searching))
        return REFUSE(
            error, SOFTRS_INVALID,
            "a sample receiver sets paired, branches and worth_searching itself; leave them out");
    const double symbols_a_value = baud_of(rx) / rx->plan.link->values_per_second;
    if (!status && !(intake_init(&rx->intake, &rx->workshop, rx->plan.is_iq ? 2 : 1,
                                 rx->demodulator->chunk_size) &&
                     merger_init(&rx->merger, &rx->workshop, rx->plan.link, symbols_a_value)))
        return REFUSE(error, SOFTRS_NO_MEMORY, "no memory for frames of %zu values",
                      rx->plan.link->longest_frame);
    for (int i = 0; i < rx->demodulator->branch_count; i++)
        o.branches += rx->demodulator->branches[i]->track <= 0;
    for (int i = 0; !status && i < rx->demodulator->branch_count; i++, o.threads = 1) {
        rx->branches[rx->branch_count++] = (branch){.number = i,
                                                    .source = rx->demodulator->branches[i],
                                                    .merger = &rx->merger,
                                                    .meter = &rx->meter,
                                                    .plan = &rx->plan,
                                                    .symbols_a_value = symbols_a_value};
        status = branch_init(&rx->branches[i], &rx->workshop, rx->link, o, error);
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
    rx->workshop.run = choose_signal_kernels(error);
    softrs_status status = rx->workshop.run
                               ? read_options(&rx->options, sizeof rx->options, options, error)
                               : SOFTRS_INVALID;
    if (!status && !dial_init(&rx->dial, &rx->workshop, rx->options.frequency,
                              softrs_link_describe(link)->options.baud))
        status =
            REFUSE(error, SOFTRS_NO_MEMORY, "no memory for a receiver of %zu bytes", sizeof *rx);
    rx->wanted = rx->dial.now;
    if (status ||
        (status = make_demodulator(&rx->workshop, link, &rx->options, &rx->dial, &rx->plan,
                                   &rx->demodulator, error)) ||
        (status = make_branches(rx, error))) {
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
    workshop_release(&rx->workshop);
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

static double esn0_db_of(const reception *heard)
{
    const double esn0 = esn0_of(heard);
    return esn0 > 0 ? 10 * log10(fmin(fmax(esn0, LOWEST_ESN0), HIGHEST_ESN0)) : NAN;
}

/* A rate of 0 stands for that of the link's longest frame. */
static double ebn0_db_of(const softrs_sample_receiver *rx, double esn0_db, double rate)
{
    return esn0_db -
           10 * log10(rate > 0 ? rate : softrs_link_rate(rx->link, rx->plan.link->max_payload));
}

static double offset_of(const softrs_sample_receiver *rx, const reception *heard)
{
    return heard->frequency / heard->blocks * rx->demodulator->hertz_a_unit;
}

const softrs_sample_status *softrs_sample_receiver_status(softrs_sample_receiver *rx)
{
    const reception *const heard = nearest_signal(&rx->meter);
    softrs_sample_status *const s = &rx->status;
    s->time = (double)(rx->samples - rx->zeros) / rx->plan.sample_rate;
    s->frequency = rx->wanted.frequency;
    if (rx->meter.samples > 0)
        s->level_db = 10 * log10(rx->meter.energy / rx->meter.samples);
    if (rx->meter.has_blocks || heard) {
        s->has_signal = heard;
        s->frequency_offset = heard && !rx->plan.is_fm_audio ? offset_of(rx, heard) : NAN;
        s->ebn0_db = heard ? ebn0_db_of(rx, esn0_db_of(heard), 0) : NAN;
    }
    restart_meter(&rx->meter);
    return &rx->status;
}

static void report(softrs_sample_receiver *rx, const branch *b, const softrs_frame *found)
{
    const reception heard = reception_of(b, found);
    const span place = {time_at(b, found->offset),
                        time_at(b, found->offset + (int64_t)found->values),
                        (float)(heard.frequency / heard.blocks),
                        hash_of(found->data, found->length),
                        b->number,
                        found->result.ok,
                        found->result.ok && found->result.stage != SOFTRS_STAGE_CRC};
    const double start = place.start * samples_a_symbol(rx) - (double)rx->zeros;
    const double rate =
        rx->plan.link->transport_stream /* whose puncturing need not be the link's */
            ? 8.0 * (double)found->length / (double)found->values
            : softrs_link_rate(rx->link, found->length);
    softrs_frame frame = *found;
    frame.offset = llround(start);
    frame.values = (size_t)llround(fmax(place.end - place.start, 0) * samples_a_symbol(rx));
    if (!b->source->has_ratios && esn0_of(&heard) > 0)
        frame.esn0_db = esn0_db_of(&heard);
    const softrs_sample_frame whole = {&frame, start / rx->plan.sample_rate, offset_of(rx, &heard),
                                       ebn0_db_of(rx, frame.esn0_db, rate)};
    if (found->result.ok)
        meter_frame(&rx->meter, b->number, &heard);
    offer(&rx->merger, place, &whole);
}

static const soft_note *newest_note(const branch *b)
{
    return tape_at(&b->notes, b->notes.end - 1);
}

/* A track's most sensitive branch that has its signal, or else its first. */
static const branch *best_of_track(const softrs_sample_receiver *rx, int track)
{
    const branch *best = NULL;
    for (const branch *b = rx->branches; b < rx->branches + rx->branch_count; b++)
        if (b->source->track == track &&
            (!best || (!newest_note(best)->is_followed && newest_note(b)->is_followed)))
            best = b;
    return best;
}

/* How far its signal lies from the frequency. One that has no values ranks last. */
static float distance_of(const branch *b)
{
    const soft_note *const note = newest_note(b);
    return b->source->asleep ? INFINITY : note->is_followed ? fabsf(note->frequency) : FLT_MAX;
}

static void pass_on_soft_values(softrs_sample_receiver *rx)
{
    const branch *b = best_of_track(rx, rx->shown), *other;
    for (int track = 0; (other = best_of_track(rx, track)); track++)
        if (distance_of(other) + SAME_SIGNAL < distance_of(b)) {
            b = other;
            rx->shown = track;
        }
    const float *const values = unfed_values(b);
    for (size_t at = 0; at < b->unfed; at += BLOCK_VALUES) {
        const size_t floats = b->source->paired ? 2 : 1;
        float soft[BLOCK_VALUES];
        for (size_t i = 0; i < BLOCK_VALUES; i++)
            soft[i] = values[(at + i) * floats];
        rx->options.soft_values(rx->options.context, soft, BLOCK_VALUES);
    }
}

/* The start of the latest block that every branch has, unless it is asleep. */
static double horizon(const softrs_sample_receiver *rx)
{
    double time = INFINITY;
    for (const branch *b = rx->branches; b < rx->branches + rx->branch_count; b++) {
        const tape *const notes = &b->source->notes;
        if (!b->source->asleep && notes->end)
            time = fmin(time, ((const soft_note *)tape_at(notes, notes->end - 1))->time);
        else if (!b->source->asleep)
            time = fmin(time, b->source->skipped - BLOCK_SYMBOLS);
    }
    return time;
}

static void demodulate_chunk(softrs_sample_receiver *rx)
{
    const int count = rx->intake.filled;
    float *const chunk = intake_chunk(&rx->intake);
    if (rx->input == FLOWING)
        meter_samples(&rx->meter, chunk, count * rx->intake.channels, count, rx->intake.scale);
    advance_dial(&rx->dial, (double)rx->samples / rx->plan.sample_rate);
    rx->demodulator->demodulate(rx->demodulator, chunk, count);
    const double from = (double)rx->start / samples_a_symbol(rx) - 2 * BLOCK_SYMBOLS;
    const double ready = horizon(rx), end = (double)rx->end / samples_a_symbol(rx);
    for (branch *b = rx->branches; b < rx->branches + rx->branch_count; b++) {
        queue_blocks(b, from, fmin(ready - (b->source->is_fallback ? FALLBACK_LAG : 0), end));
        rx->unsettled |= b->unfed > 0;
    }
    if (rx->options.soft_values)
        pass_on_soft_values(rx);
}

static size_t take_samples(softrs_sample_receiver *rx, const float *samples, size_t count)
{
    const size_t taken = intake_take(&rx->intake, samples, count);
    rx->samples += (int64_t)taken;
    if (rx->intake.filled == rx->intake.size)
        demodulate_chunk(rx);
    return taken;
}

static bool wants_retuning(const softrs_sample_receiver *rx)
{
    return rx->wanted.frequency != rx->dial.now.frequency || rx->wanted.range != rx->dial.now.range;
}

/* It cuts the chunk short, so that it holds from the very next sample. */
static void retune(softrs_sample_receiver *rx)
{
    if (rx->intake.filled)
        demodulate_chunk(rx);
    rx->dial.now = rx->wanted;
}

static void settle(softrs_sample_receiver *rx)
{
    double settled = INFINITY;
    int awake = 0;
    for (const branch *b = rx->branches; b < rx->branches + rx->branch_count; b++)
        if (!b->source->asleep) {
            settled = fmin(settled, time_at(b, softrs_receiver_settled(b->receiver)));
            awake++;
        }
    rx->merger.settled = rx->input != ENDING && awake > 1 ? settled : INFINITY;
    rx->unsettled = false;
}

static void flush(softrs_sample_receiver *rx)
{
    if (rx->end > rx->start &&
        horizon(rx) - FALLBACK_LAG < (double)rx->end / samples_a_symbol(rx)) {
        take_samples(rx, NULL, SIZE_MAX);
        return;
    }
    for (int i = 0; i < rx->branch_count; i++)
        softrs_receiver_finish(rx->branches[i].receiver);
    rx->input = ENDING;
    rx->unsettled = true;
}

static void start_stream(softrs_sample_receiver *rx)
{
    rx->zeros += rx->samples - rx->end;
    rx->start = rx->samples;
    rx->end = INT64_MAX;
    rx->merger.settled = -INFINITY;
    rx->input = FLOWING;
}

/* Runs the first branch that has work, or else tells the merger how far they all are. */
static void run_branches(softrs_sample_receiver *rx)
{
    for (branch *b = rx->branches; b < rx->branches + rx->branch_count; b++)
        if (has_work(b)) {
            const softrs_frame *const found = run_branch(b);
            if (found)
                report(rx, b, found);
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
        run_branches(rx);
    else if (rx->input == FLUSHING)
        flush(rx);
    else if (rx->input == ENDING)
        start_stream(rx);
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
