/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "frame_decoder.h"

#include "inner/search.h"
#include "paired_errors.h"

static bool allocate_buffers(reader *r)
{
    const size_t bytes = (size_t)r->link->layout.max_bytes + 2 * BLOCK;
    const size_t steps = r->link->layout.may_convolve ? 8 * bytes : 1;
    const size_t values = 8 * bytes + steps;
    size_t total = 0;
    r->values = allocate(values * sizeof(float), &total);
    r->soft = allocate(values * sizeof(float), &total);
    r->frame_soft =
        allocate((values + (size_t)2 * MAX_MARKER_BITS + 8 * MOST_SKIPPED) * sizeof(float), &total);
    r->quantised = allocate_zeros(2, steps);
    r->pairs = allocate(2 * steps, &total);
    r->decisions = allocate(steps * sizeof *r->decisions, &total);
    r->body = allocate(bytes, &total);
    r->spare[0] = allocate(bytes, &total);
    r->spare[1] = allocate(bytes, &total);
    return quick_trellis_init(&r->quick, (int)steps) && r->values && r->soft && r->frame_soft &&
           r->quantised && r->pairs && r->decisions && r->body && r->spare[0] && r->spare[1];
}

softrs_status reader_init(reader *r, const softrs_link *link, const softrs_receiver_options *o,
                          softrs_error *error)
{
    *r = (reader){.link = link};
    bool allocated = allocate_buffers(r);
    if (allocated && o->paired && suits_pair_decoder(link))
        allocated = (r->pair_decoder = pair_decoder_create(link));
    for (int i = 0; allocated && i < link->layout.code_count; i++) {
        const softrs_status status =
            softrs_decoder_create(link->layout.codes[i], o->decoder, &r->decoders[i], error);
        if (status)
            return status;
        decoder_serve_receiver(r->decoders[i], o->branches);
        decoder_heed(r->decoders[i], (stop_signal){o->interrupted, o->pool});
        size_t bytes = 0;
        const bool convolved = link->layout.may_convolve;
        if (decoder_searches_bits(r->decoders[i]) &&
            link->layout.codes[i]->r >= FEWEST_SEARCHED_PARITY &&
            (convolved || o->paired || link->layout.line.taps != NO_TAPS))
            allocated =
                (r->searches[i] = inner_search_create(link->layout.codes[i], convolved, &bytes));
    }
    return allocated ? SOFTRS_OK
                     : REFUSE(error, SOFTRS_NO_MEMORY, "no memory to decode frames of %d bytes",
                              link->layout.max_bytes);
}

void reader_release(reader *r)
{
    for (int i = 0; i < MAX_CODES; i++) {
        inner_search_destroy(r->searches[i]);
        softrs_decoder_destroy(r->decoders[i]);
    }
    pair_decoder_destroy(r->pair_decoder);
    void *const buffers[] = {r->values,    r->soft, r->frame_soft, r->quantised, r->pairs,
                             r->decisions, r->body, r->spare[0],   r->spare[1],  r->quick.origins};
    for (size_t i = 0; i < sizeof buffers / sizeof *buffers; i++)
        release(buffers[i]);
}

softrs_decoder *decoder_for(reader *r, shape s)
{
    softrs_decoder_set_length(r->decoders[s.code], (size_t)s.bytes, NULL);
    return r->decoders[s.code];
}
