/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Makes, configures, tunes and destroys a sample receiver, and passes on its chains' hints. */
#include "sample_receiver.h"

#include "options.h"

#include <string.h>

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
        rx->chains[rx->chain_count++] = (chain){.number = i,
                                                .source = rx->demodulator->streams[i],
                                                .merger = &rx->merger,
                                                .meter = &rx->meter,
                                                .plan = &rx->plan,
                                                .symbols_a_value = symbols_a_value};
        status = chain_init(&rx->chains[i], &rx->arena, rx->link, o, error);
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
    for (int i = 0; i < rx->chain_count; i++)
        softrs_receiver_destroy(rx->chains[i].receiver);
    arena_release(&rx->arena);
    release(rx);
}

softrs_status softrs_sample_receiver_configure(softrs_sample_receiver *rx,
                                               const softrs_decoder_options *options,
                                               softrs_error *error)
{
    softrs_status status = SOFTRS_OK;
    for (int i = 0; !status && i < rx->chain_count; i++)
        status = softrs_receiver_configure(rx->chains[i].receiver, options, error);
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

static bool is_new_hint(softrs_sample_receiver *rx, const char *hint)
{
    const uint64_t hash = hash_of(hint, strcspn(hint, "]"));
    for (int i = 0; i < rx->hint_count; i++)
        if (rx->hints[i] == hash)
            return false;
    if (rx->hint_count < MOST_HINTS)
        rx->hints[rx->hint_count++] = hash;
    return true;
}

const char *softrs_sample_receiver_hint(softrs_sample_receiver *rx)
{
    for (int i = 0; i < rx->chain_count; i++)
        for (const char *hint; (hint = softrs_receiver_hint(rx->chains[i].receiver));)
            if (is_new_hint(rx, hint))
                return hint;
    return NULL;
}
