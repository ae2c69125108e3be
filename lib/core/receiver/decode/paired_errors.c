/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "paired_errors.h"

#include "inner/paired_trellis.h"
#include "inner/turbo.h"

#include <math.h>

/*
 * The fewest parity bytes of a link that uses this. With so many, hard decoding of a second path
 * takes noise for a codeword less often than any guard allows.
 */
enum { SAFE_PARITY = 32 };

struct pair_decoder {
    const softrs_link *link;
    paired_trellis *trellis;
    turbo *turbo;
    float *values, *costs, *out;
    int8_t *known;
};

bool suits_pair_decoder(const softrs_link *link)
{
    return link->layout.may_convolve && link->layout.sent_parity >= SAFE_PARITY;
}

static bool prepare_turbo(pair_decoder *d, int count)
{
    const link_header *const h = &d->link->header;
    d->turbo = turbo_create(count);
    d->known = allocate_zeros((size_t)count, sizeof *d->known);
    if (!d->turbo || !d->known)
        return false;
    for (int i = 0, at = 0; i < h->sync_words->count; i++, at += h->stride)
        d->known[at] = (int8_t)(2 * h->sync_words->bits[i] - 1);
    return true;
}

pair_decoder *pair_decoder_create(const softrs_link *link)
{
    /* A length word can ask for the convolutional code on a link that does not send it. */
    const int count = link->layout.interleaver_size ? link->layout.interleaver_size
                                                    : 16 * (link->layout.max_bytes + 1);
    const size_t size = (size_t)count + 1;
    pair_decoder *const d = allocate_zeros(1, sizeof *d + 3 * size * sizeof(float));
    if (!d)
        return NULL;
    float *const floats = (float *)(d + 1);
    *d = (pair_decoder){link, .values = floats, .costs = floats + size, .out = floats + 2 * size};
    if (link->layout.interleaver_size ? prepare_turbo(d, count)
                                      : (d->trellis = paired_trellis_create()) != NULL)
        return d;
    pair_decoder_destroy(d);
    return NULL;
}

void pair_decoder_destroy(pair_decoder *d)
{
    if (!d)
        return;
    release(d->trellis);
    release(d->turbo);
    release(d->known);
    release(d);
}

bool decode_paired_body(pair_decoder *d, const stream *s, const candidate *c, int start_state,
                        float *soft, work *spent)
{
    const softrs_link *const link = d->link;
    const int phase = body_phase(link, c->shape, c->place), steps = body_steps(link, c->shape);
    const int count = values_of_steps(&link->layout.convolution, phase, steps),
              bits = 8 * c->shape.bytes;
    const placement body = byte_place(link, c->shape, c->place, 0);
    if (!d->trellis || !read_pair_costs(s, body, count, d->costs))
        return false;
    read_values(s, body, count, d->values);
    const paired_frame in = {&link->layout.convolution,
                             phase,
                             d->values,
                             d->costs,
                             count,
                             start_state,
                             steps,
                             steps - bits};
    d->out[0] = start_state & 1 ? INFINITY : -INFINITY;
    *spent += decode_paired(d->trellis, &in, d->out + 1);
    line_decode(link->layout.line, d->out + 1 - line_memory(link->layout.line), bits, soft);
    return true;
}

const float *refine_values(pair_decoder *d, const stream *s, const candidate *c, work *spent)
{
    const int count = d->link->layout.interleaver_size;
    if (!d->turbo || !read_pair_costs(s, moved(c->place, -1), count + 1, d->costs))
        return NULL;
    read_values(s, c->place, count, d->values);
    const turbo_frame in = {
        &d->link->layout.convolution, d->values, d->costs, d->known, count, d->link->layout.places,
        body_steps(d->link, c->shape)};
    return decode_turbo(d->turbo, &in, d->out, spent) ? d->out : NULL;
}
