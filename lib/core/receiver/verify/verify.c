/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "verify.h"

#include "signal_fit.h"

#include <string.h>

/* What it says for a start that a frame ended there. */
static const float EXPECTED_START = 4.5F;

/* The longest period, in bytes, of a tone or a repeated marker. The randomiser's own is 255. */
enum { LONGEST_IDLE_PERIOD = 128 };

static int shortest_period(const weighing *w)
{
    for (int period = 1; period <= min_int(LONGEST_IDLE_PERIOD, w->bytes / 3); period++)
        if (w->body[0] == w->body[period] &&
            memcmp(w->body, w->body + period, (size_t)(w->bytes - period)) == 0)
            return period;
    return 0;
}

/*
 * The transmitter is idle. Only without a randomiser is one repeated byte a likely message, and
 * then it needs a good marker, and must not start as some other frame that was cut off.
 */
static bool is_idling(weighing *w)
{
    const int period = shortest_period(w);
    if (period != 1 || w->claim->shape.randomised)
        return period;
    read_signal(w, w->claim->place);
    const bool was_cut =
        byte_fit(w, 0, w->body[0]) <= -BURST && byte_fit(w, 1, w->body[1]) <= -BURST;
    return was_cut || start_score(w, w->claim->marker, w->claim->place) < 2 * MARGIN;
}

/* ---- The ruling ---- */

static void adopt(const weighing *w, const rival *v, claim *c, attempt *a)
{
    const int depth = w->link->row.interleave;
    is_symmetry(w, v);
    const uint8_t *const frame = w->reader->spare[1];
    for (int i = 0; i < w->bytes; i++) {
        softrs_result *const word = &a->words[i % depth];
        if (i < v->slip_at || i >= v->bytes)
            word->corrected = max_int(word->corrected - (a->frame[i] != a->received[i]) +
                                          (i < v->bytes && frame[i] != a->received[i]),
                                      0);
        word->stage = v->slip_at ? SOFTRS_STAGE_SLIP : word->stage;
    }
    memcpy(a->frame, frame, (size_t)v->bytes);
    a->result = result_of_words(a->words, depth);
    c->shape.bytes = v->bytes;
    a->ending = later_by(w->link, c->shape, v->complemented ? negated(a->ending) : a->ending,
                         8 * v->rotation);
}

static void weigh(weighing *w)
{
    const claim *const c = w->claim;
    w->bytes = c->shape.bytes;
    w->edge = edge_bytes(w->link, c->shape);
    w->best.score = -INFINITY;
    w->own_start =
        start_score(w, c->marker, c->place) + (c->expected && !c->contested ? EXPECTED_START : 0);
    body_of_frame(w->link, c->shape, w->attempt->frame, w->body);
    w->idle = is_idling(w);
    if (w->idle)
        return;

    weigh_edges(w);
    weigh_lengths(w);
}

static bool stands(const weighing *w)
{
    return !w->idle && w->best.score <= -MARGIN;
}

/* The classic receiver mends no slip. */
static bool can_adopt_best(const weighing *w)
{
    return w->best.starts_here && w->best.score >= w->second + MARGIN &&
           (!w->best.slip_at || decoder_searches_bits(w->reader->decoders[0]));
}

verdict weigh_rivals(reader *r, const scanner *scan, const stream *s, const beliefs *known,
                     bool can_wait, claim *c, attempt *a)
{
    const weighing fresh = {r, r->link, scan, s, known, c, a, .body = r->spare[0]};
    weighing w = fresh;
    weigh(&w);
    verdict v = {FAILED, c->end + values_a_byte(c->shape) * w.needs, w.likely_bytes};
    if (can_wait && w.needs) {
        v.ruling = UNDECIDED;
    } else if (stands(&w)) {
        v.ruling =
            w.likely_bytes && known->size == SIZE_UNPROVED ? ACCEPTED_IF_SIZE_IS_RIGHT : ACCEPTED;
    } else if (can_adopt_best(&w)) { /* it has rivals of its own */
        adopt(&w, &w.best, c, a);
        w = fresh;
        weigh(&w);
        v.ruling = stands(&w) ? ACCEPTED : FAILED;
    } else if (w.idle || (w.best.score >= MARGIN && !w.best.starts_here && !w.likely_bytes)) {
        v.ruling = NO_FRAME_HERE;
    }
    return v;
}
