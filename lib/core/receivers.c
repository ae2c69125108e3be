/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Implements the public receiver, which passes each call to the receiver of frames or to DVB's. */
#include "dvb/packet_receiver.h"
#include "receiver/receiver.h"

/* The most threads that a receiver can be asked to use. */
enum { MAX_THREADS = 256 };

struct softrs_receiver {
    frame_receiver *frames; /* one of the two is NULL */
    packet_receiver *packets;
};

static softrs_status check_options(const softrs_link *link, const softrs_receiver_options *o,
                                   softrs_error *error)
{
    if (!(o->max_load >= 0 && o->max_load <= 1e6))
        return REFUSE(error, SOFTRS_INVALID,
                      "max_load = %g must be from 0, which is no bound, to 1e6", o->max_load);
    if (o->paired && link->info.transport_stream)
        return REFUSE(error, SOFTRS_INVALID, "the link %s takes no paired values; use psk",
                      link->info.options.name);
    if (o->paired && link->layout.modulation != BPSK)
        return REFUSE(error, SOFTRS_INVALID, "paired is for binary signals, but the link has %s",
                      link->info.options.modulation);
    if (o->threads < 0 || o->threads > MAX_THREADS)
        return REFUSE(error, SOFTRS_LIMIT, "threads = %d must be from 1 to %d", o->threads,
                      MAX_THREADS);
    if (o->threads > 1 && !o->run)
        return REFUSE(error, SOFTRS_INVALID, "threads = %d needs a function to run them; set `run`",
                      o->threads);
    return SOFTRS_OK;
}

softrs_status softrs_receiver_create(const softrs_link *link,
                                     const softrs_receiver_options *options,
                                     softrs_receiver **receiver, softrs_error *error)
{
    *receiver = NULL;
    softrs_receiver_options o;
    softrs_status status = read_options(&o, sizeof o, options, error);
    if (status || (status = check_options(link, &o, error)))
        return status;
    softrs_receiver *const rx = allocate_zeros(1, sizeof *rx);
    if (!rx)
        return REFUSE(error, SOFTRS_NO_MEMORY, "no memory for a receiver of %zu bytes", sizeof *rx);
    status = link->info.transport_stream ? packet_receiver_create(link, &o, &rx->packets, error)
                                         : frame_receiver_create(link, &o, &rx->frames, error);
    if (status)
        release(rx);
    else
        *receiver = rx;
    return status;
}

void softrs_receiver_destroy(softrs_receiver *rx)
{
    if (!rx)
        return;
    frame_receiver_destroy(rx->frames);
    packet_receiver_destroy(rx->packets);
    release(rx);
}

softrs_status softrs_receiver_configure(softrs_receiver *rx, const softrs_decoder_options *options,
                                        softrs_error *error)
{
    return rx->frames ? frame_receiver_configure(rx->frames, options, error)
                      : packet_receiver_configure(rx->packets, options, error);
}

const softrs_frame *softrs_receive(softrs_receiver *rx, const float *soft, size_t count,
                                   size_t *taken)
{
    return rx->frames ? receive_frames(rx->frames, soft, count, taken)
                      : receive_packets(rx->packets, soft, count, taken);
}

bool softrs_receiver_busy(const softrs_receiver *rx)
{
    return rx->frames ? frame_receiver_busy(rx->frames) : packet_receiver_busy(rx->packets);
}

int64_t softrs_receiver_settled(const softrs_receiver *rx)
{
    return rx->frames ? frame_receiver_settled(rx->frames) : packet_receiver_settled(rx->packets);
}

void softrs_receiver_finish(softrs_receiver *rx)
{
    if (rx->frames)
        frame_receiver_finish(rx->frames);
    else
        packet_receiver_finish(rx->packets);
}

const char *softrs_receiver_hint(softrs_receiver *rx)
{
    return rx->frames ? frame_receiver_hint(rx->frames) : packet_receiver_hint(rx->packets);
}
