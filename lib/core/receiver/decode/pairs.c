/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "pairs.h"

#include "inner/paired_trellis.h"
#include "inner/turbo.h"

#include <math.h>

/*
 * With this much parity, hard decoding of a second path accepts less noise than any guard allows.
 */
enum { SAFE_PARITY = 32 };

struct pair_decoder {
    const softrs_link *link;
    paired_trellis *trellis;
    turbo *turbo;
    float *values, *costs, *out;
    int *places;
    int8_t *known;
};

bool suits_pair_decoder(const softrs_link *link)
{
    return has_convolved_frames(link) && link->row.parity >= SAFE_PARITY;
}

static bool prepare_turbo(pair_decoder *d, int count)
{
    const block_interleaver *const block = &d->link->row.block;
    d->turbo = turbo_create(count);
    d->places = allocate_zeros((size_t)count, sizeof *d->places);
    d->known = allocate_zeros((size_t)count, sizeof *d->known);
    if (!d->turbo || !d->places || !d->known)
        return false;
    for (int item = block->first_coded; item < count; item++)
        d->places[item - block->first_coded] = block_place(block, item);
    for (int item = 0; item < block->rows; item++)
        d->known[block_place(block, item)] = (int8_t)(2 * d->link->markers->bits[item] - 1);
    return true;
}

pair_decoder *pair_decoder_create(const softrs_link *link)
{
    /* A length word can ask for the convolutional code on a link that does not send it. */
    const int count = link->row.block.rows ? most_frame_values(link) : 16 * (link->max_bytes + 1);
    const size_t size = (size_t)count + 1;
    pair_decoder *const d = allocate_zeros(1, sizeof *d + 3 * size * sizeof(float));
    if (!d)
        return NULL;
    float *const floats = (float *)(d + 1);
    *d = (pair_decoder){link, .values = floats, .costs = floats + size, .out = floats + 2 * size};
    if (link->row.block.rows ? prepare_turbo(d, count)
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
    release(d->places);
    release(d->known);
    release(d);
}

bool decode_pairs(pair_decoder *d, const stream *s, const candidate *c, int start_state,
                  float *soft, work *spent)
{
    const softrs_link *const link = d->link;
    const int phase = body_phase(link, c->shape, c->place), steps = body_steps(link, c->shape);
    const int count = values_of_steps(&link->convolution, phase, steps), bits = 8 * c->shape.bytes;
    const placement body = moved(c->place, values_to_byte(link, c->shape, c->place.phase, 0));
    if (!d->trellis || !read_pair_costs(s, body, count, d->costs))
        return false;
    read_values(s, body, count, d->values);
    const paired_frame in = {&link->convolution, phase, d->values,   d->costs, count,
                             start_state,        steps, steps - bits};
    d->out[0] = start_state & 1 ? INFINITY : -INFINITY;
    *spent += decode_paired(d->trellis, &in, d->out + 1);
    line_decode(link->line, d->out + 1 - line_memory(link->line), bits, soft);
    return true;
}

const float *refine_values(pair_decoder *d, const stream *s, const candidate *c, work *spent)
{
    const int count = most_frame_values(d->link);
    if (!d->turbo || !read_pair_costs(s, moved(c->place, -1), count + 1, d->costs))
        return NULL;
    read_values(s, c->place, count, d->values);
    const turbo_frame in = {
        &d->link->convolution,        d->values, d->costs, d->known, count, d->places,
        body_steps(d->link, c->shape)};
    return decode_turbo(d->turbo, &in, d->out, spent) ? d->out : NULL;
}
