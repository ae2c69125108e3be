/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "search.h"

#include "channel_search.h"
#include "trellis_search.h"

struct inner_search {
    event_search *bits;
    channel_search *channel;
    trellis_search *trellis;
};

inner_search *inner_search_create(const softrs_code *code, bool convolutional, size_t *bytes)
{
    inner_search *const s = allocate(sizeof *s, bytes);
    if (!s)
        return NULL;
    s->bits = event_search_create(code, bytes);
    s->channel = channel_search_create(code, bytes);
    s->trellis = convolutional ? trellis_search_create(code, bytes) : NULL;
    if (s->bits && s->channel && (s->trellis || !convolutional))
        return s;
    inner_search_destroy(s);
    return NULL;
}

void inner_search_destroy(inner_search *s)
{
    if (!s)
        return;
    trellis_search_destroy(s->trellis);
    release(s->channel);
    release(s->bits);
    release(s);
}

void inner_search_decode(inner_search *s, softrs_decoder *d, const coded_frame *in, effort most,
                         uint8_t *frame, softrs_result *words, work *spent)
{
    const effort level = decoder_effort(d, most);
    if (level == EFFORT_NONE)
        return;
    *spent += in->pairs ? search_trellis(s->trellis, s->bits, d, in, level, frame, words)
                        : search_channel(s->channel, s->bits, d, in, level, frame, words);
}
