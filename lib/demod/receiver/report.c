/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Describes frames and the status in the user's units: samples, seconds, hertz and decibels. */
#include "sample_receiver.h"

/* The range of Es/N0 that the estimate can tell, as ratios. It is clamped to these. */
static const double LOWEST_ESN0 = 0.1, HIGHEST_ESN0 = 1e4;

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

void report_frame(softrs_sample_receiver *rx, const chain *c, const softrs_frame *found)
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
