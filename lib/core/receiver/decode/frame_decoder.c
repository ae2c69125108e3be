/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "frame_decoder.h"

#include "inner/search.h"
#include "paired_errors.h"

static bool allocate_buffers(frame_decoder *d)
{
    const size_t bytes = (size_t)d->link->layout.max_bytes + 2 * BLOCK;
    const size_t steps = d->link->layout.may_convolve ? 8 * bytes : 1;
    const size_t values = 8 * bytes + steps;
    size_t total = 0;
    d->values = allocate(values * sizeof(float), &total);
    d->soft = allocate(values * sizeof(float), &total);
    d->frame_soft =
        allocate((values + (size_t)2 * MAX_SYNC_BITS + 8 * MOST_SKIPPED) * sizeof(float), &total);
    d->quantised = allocate_zeros(2, steps);
    d->pairs = allocate(2 * steps, &total);
    d->decisions = allocate(steps * sizeof *d->decisions, &total);
    d->body = allocate(bytes, &total);
    d->spare[0] = allocate(bytes, &total);
    d->spare[1] = allocate(bytes, &total);
    return quick_trellis_init(&d->quick, (int)steps) && d->values && d->soft && d->frame_soft &&
           d->quantised && d->pairs && d->decisions && d->body && d->spare[0] && d->spare[1];
}

softrs_status frame_decoder_init(frame_decoder *d, const softrs_link *link,
                                 const softrs_receiver_options *o, softrs_error *error)
{
    *d = (frame_decoder){.link = link};
    bool allocated = allocate_buffers(d);
    if (allocated && o->paired && suits_pair_decoder(link))
        allocated = (d->pair_decoder = pair_decoder_create(link));
    for (int i = 0; allocated && i < link->layout.code_count; i++) {
        const softrs_status status =
            softrs_decoder_create(link->layout.codes[i], o->decoder, &d->decoders[i], error);
        if (status)
            return status;
        decoder_serve_receiver(d->decoders[i], o->branches);
        decoder_set_stop(d->decoders[i], (stop_signal){o->interrupted, o->pool});
        size_t bytes = 0;
        const bool convolved = link->layout.may_convolve;
        if (decoder_searches_bits(d->decoders[i]) &&
            link->layout.codes[i]->r >= FEWEST_SEARCHED_PARITY &&
            (convolved || o->paired || link->layout.line.taps != NO_TAPS))
            allocated =
                (d->searches[i] = inner_search_create(link->layout.codes[i], convolved, &bytes));
    }
    return allocated ? SOFTRS_OK
                     : REFUSE(error, SOFTRS_NO_MEMORY, "no memory to decode frames of %d bytes",
                              link->layout.max_bytes);
}

void frame_decoder_release(frame_decoder *d)
{
    for (int i = 0; i < MAX_CODES; i++) {
        inner_search_destroy(d->searches[i]);
        softrs_decoder_destroy(d->decoders[i]);
    }
    pair_decoder_destroy(d->pair_decoder);
    void *const buffers[] = {d->values,    d->soft, d->frame_soft, d->quantised, d->pairs,
                             d->decisions, d->body, d->spare[0],   d->spare[1],  d->quick.origins};
    for (size_t i = 0; i < sizeof buffers / sizeof *buffers; i++)
        release(buffers[i]);
}

softrs_decoder *decoder_for(frame_decoder *d, shape s)
{
    softrs_decoder_set_length(d->decoders[s.code], (size_t)s.bytes, NULL);
    return d->decoders[s.code];
}
