/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Hypotheses that another frame was sent. A codeword rotated by whole bytes, its complement, and
 * the same with zeros added or taken at an end can be codewords too. They explain the middle of the
 * signal alike, and differ at the edges: in the sync words, bursts and slips that they assume.
 */
#include "scorer.h"

#include <stdlib.h>

/*
 * The cost of a lost sync word: junk then passes for one once in 10^6 tries. A weak signal gives
 * true ones less evidence, so the cost falls by a nat for each decibel, down to this Es/N0.
 */
static const float LOST_SYNC = 10.5F, LOST_WEAK_SYNC = 7, WEAKEST_DB = -1.5F;

/* Nats for a start in the usual polarity; and the least for one that the classic receiver takes. */
static const float USUAL_POLARITY = 3, CLASSIC_SYNC = 9.5F;

/* The most for a start. However long a sync word is, its frame can have been cut off. */
static const float STRAY_SYNC = 15;

/* Nats for a start where a frame ended, and the most that this makes of a faint one. */
static const float IN_STEP_START = 2.5F, BEST_IN_STEP = 9;

/* The cost of a turn of the carrier just where a frame ended, when that frame had none. */
static const float TURN_BETWEEN_FRAMES = 4.5F;

/*
 * The cost of a turn, or a slip by one byte, at one given place: one byte that fits does not
 * outweigh it, but two do. It is less if the decoded frame has a slip too.
 */
static const float SLIP = 12.6F, SHARED_SLIP = 6;

/* Bytes that are tried past the decoded length. More would need too many zeros by chance. */
enum { MOST_LONGER = 8 };

static const chain NO_BYTES = {0, -INFINITY, -INFINITY};

/* What a sync word says for a frame's start, against its having been lost. */
static float start_fit(const scorer *s, sync_match m, placement p)
{
    const candidate *const c = s->candidate;
    const bool usual = ignores_polarity(s->link->line) || same_polarity(p, upright_at(0)) ||
                       (c->from_before.same_polarity && same_polarity(p, c->place));
    const float decibels = 10 * log10f((float)s->attempt->snr + 1e-3F);
    const float lost = fminf(LOST_WEAK_SYNC + fmaxf(decibels - WEAKEST_DB, 0), LOST_SYNC);
    const float fit = fmaxf(m.evidence + (usual ? USUAL_POLARITY : 0) - lost, 0);
    return fminf(m.classic ? fmaxf(fit, CLASSIC_SYNC) : fit, STRAY_SYNC);
}

static float other_start_fit(scorer *s, hypothesis *h, placement wanted)
{
    float agreeing[MAX_SYNC_VALUES];
    placement seen = wanted;
    const sync_match match = match_sync(s->verifier->headers, &s->values, &seen,
                                        s->candidate->shape.size, FAINT, agreeing);
    s->spent += (work)VALUE_WORK * signal_of(s->verifier->headers, 0, seen.phase)->count;
    const float fit = reads_alike(s->link, seen, wanted) ? start_fit(s, match, seen) : 0;
    h->has_sync |= fit > 0;
    return fit;
}

static bool has_early_slip(const scorer *s)
{
    return !same_placement(s->head.at, s->candidate->place);
}

/* The frame starts where the middle of the signal puts it, with or without its sync word. */
static float aligned_fit(scorer *s, hypothesis *h)
{
    const candidate *const c = s->candidate;
    const placement wanted = place_of(s, h, s->head.at);
    float sync = same_placement(wanted, c->place) ? s->own_sync : 0;
    if (first_value(wanted) != c->start)
        sync = other_start_fit(s, h, wanted);
    else if (c->from_before.in_step && !(h->complemented && c->sync.classic))
        sync = fmaxf(sync, fminf(sync + IN_STEP_START, BEST_IN_STEP)) -
               (h->complemented && c->from_before.steady ? TURN_BETWEEN_FRAMES : 0);
    return sync + s->verifier->head_fits[max_int(s->head.bytes - h->shift, 0)];
}

static float slip_cost(const scorer *s, int shift)
{
    const float size = 2 * logf((float)max_int(abs(shift), 1)); /* all sizes add up to about one */
    return size + (has_early_slip(s) ? SHARED_SLIP + (shift ? 2 : 0) : SLIP);
}

/* It starts at the candidate's sync word, and after some bytes, and maybe junk, slips or turns. */
static float slipped_fit(scorer *s, hypothesis *h)
{
    const float clear = 2 * BYTE_NATS - 1,
                hopeless = -BURST - 0.8F; /* two bytes fit; three do not */
    const int head = s->head.bytes;
    const bool turns = h->complemented && !h->shift;
    float best = turns ? turned_header_fit(s) + s->verifier->head_fits[head] : -INFINITY;
    chain opening = NO_BYTES;
    float fit = 0;
    for (int j = 0; j <= head && (fit > hopeless || !h->shift); j++) {
        const float rest = s->verifier->best_head_fits[max_int(head - j - max_int(h->shift, 0), 0)];
        if (fit + rest > best) {
            best = fit + rest;
            h->slip_at = fit >= clear && s->own_sync >= MARGIN ? j : 0;
        }
        fit = extend(&opening, hear(s, h, j, s->candidate->place, j).fit);
    }
    return s->own_sync - slip_cost(s, h->shift) + best;
}

static float head_fit(scorer *s, hypothesis *h)
{
    if (h->is_setting && h->shift)
        return s->own_sync + s->verifier->head_fits[max_int(s->head.bytes - h->shift, 0)];
    /* A longer frame that starts earlier has had its own turn. */
    const float aligned = h->bytes == s->bytes || h->shift >= 0 ? aligned_fit(s, h) : -INFINITY;
    if (!h->shift && !h->complemented && !has_early_slip(s))
        return aligned;
    const float slipped = slipped_fit(s, h);
    h->slip_at = slipped > aligned ? h->slip_at : 0;
    return fmaxf(aligned, slipped);
}

static float tail_fit(scorer *s, const hypothesis *h)
{
    const int end = h->shift + h->bytes;
    if (h->bytes != s->bytes && end > s->bytes) {
        chain longer = s->at_end;
        for (int at = s->bytes; at < end; at++)
            extend(&longer, hear(s, h, at - h->shift, s->tail.at, at).fit);
        return longer.best;
    }
    return s->verifier->tail_fits[max_int(end - s->bytes + s->tail.bytes, 0)];
}

static float size_fit(const scorer *s, int bytes)
{
    const shape own = s->candidate->shape;
    for (const size_choice *size = s->sizes->items; size < s->sizes->items + s->sizes->count;
         size++)
        if (size->shape.bytes == bytes && size->shape.convolved == own.convolved &&
            size->shape.randomised == own.randomised && size->shape.code == own.code &&
            size->shape.kind == own.kind)
            return size->fit;
    return LOST_SIZE;
}

/* How far to rotate. That gives up the fit at one edge, so it pays only if that is poor. */
static int reach(const scorer *s, edge e)
{
    return e.damaged || s->own_sync < NEXT_SYNC + MARGIN || has_early_slip(s) ? e.bytes : 0;
}

static int latest_start(const scorer *s)
{
    const int suspected = min_int(s->verifier->skipped, s->bytes / 2);
    return max_int(reach(s, s->head), suspected);
}

/* Fits the body outwards from its middle, and on round past its ends; then scores the decoded
 * frame. */
void prepare_edges(scorer *s)
{
    verifier *const v = s->verifier;
    s->own_sync = start_fit(s, s->candidate->sync, s->candidate->place);
    const int before = reach(s, s->tail);
    hypothesis own = {.bytes = s->bytes}, earliest = {.bytes = s->bytes, .shift = -before};
    chain head = NO_BYTES, tail = s->at_end = NO_BYTES;
    for (int k = 1, at = s->head.bytes - 1; at >= -before; k++, at--) {
        const hypothesis *const h = at < 0 ? &earliest : &own;
        v->head_fits[k] = extend(&head, hear(s, h, at - h->shift, s->head.at, at).fit);
        v->best_head_fits[k] =
            head.best > v->best_head_fits[k - 1] ? head.best : v->best_head_fits[k - 1];
    }
    for (int k = 1, at = s->bytes - s->tail.bytes; at < s->bytes + latest_start(s); k++, at++) {
        v->tail_fits[k] = extend(&tail, own_fit(s, s->tail.at, at));
        s->at_end = at < s->bytes ? tail : s->at_end;
    }
    list_sizes(v->headers, &s->values, s->candidate, s->sizes);
    s->own_size = size_fit(s, s->bytes);
    s->own_head = head_fit(s, &own);
    s->own_score = s->own_head + s->at_end.best + s->own_size;
}

static void propose(scorer *s, hypothesis h)
{
    if (is_out_of_time(s))
        return;
    const float fit =
        head_fit(s, &h) + tail_fit(s, &h) + size_fit(s, h.is_setting ? s->bytes : h.bytes);
    h.lead = fit - s->own_score;
    s->has_second_sync |= h.has_sync;
    weigh(s, h);
}

/* The nearest come first, as they are the likeliest. */
void propose_rotations(scorer *s)
{
    const int before = reach(s, s->tail), after = reach(s, s->head);
    for (int i = 0; i <= 2 * max_int(before, after); i++) {
        const int shift = i % 2 ? (i + 1) / 2 : -i / 2;
        for (int turned = !shift; turned <= !ignores_polarity(s->link->line); turned++)
            if (shift >= -before && shift <= after)
                propose(s, (hypothesis){.bytes = s->bytes, shift, turned});
    }
}

static int trailing_zeros(const scorer *s)
{
    int zeros = 0;
    while (zeros < s->bytes && !s->attempt->frame[s->bytes - 1 - zeros])
        zeros++;
    return zeros;
}

static void propose_length(scorer *s, int shift, int bytes)
{
    const softrs_link *const link = s->link;
    const shape own = s->candidate->shape;
    bool is_sent =
        has_any_length(link) && bytes > parity_bytes(link, own) && bytes <= link->max_bytes;
    for (int size = 0; size < link->size_count; size++)
        is_sent |= link->shapes[size].bytes == bytes && link->shapes[size].code == own.code;
    if (is_sent)
        propose(s, (hypothesis){.bytes = bytes, shift});
}

void propose_lengths(scorer *s)
{
    const int zeros = trailing_zeros(s);
    for (int change = -(zeros < s->bytes ? zeros : s->tail.bytes); change <= MOST_LONGER; change++)
        if (change)
            propose_length(s, 0, s->bytes + change);
    /* One can end with this frame, if its size is likelier, or a stray header and junk lead it. */
    const int parity = parity_bytes(s->link, s->candidate->shape);
    for (int shift = -parity; shift <= parity && !has_fixed_size(s->link); shift++)
        if (shift && (size_fit(s, s->bytes - shift) > s->own_size ||
                      (shift > 0 && zeros < s->bytes && !s->attempt->frame[shift - 1] &&
                       was_corrected(s, shift - 1))))
            propose_length(s, shift, s->bytes - shift);
}

/* Zeros are a codeword at any length, and can be the start of any longer message. */
void propose_longer_message(scorer *s)
{
    if (has_fixed_size(s->link) || trailing_zeros(s) < s->bytes)
        return;
    float other_size = LOST_SIZE;
    for (const size_choice *size = s->sizes->items; size < s->sizes->items + s->sizes->count;
         size++)
        if (!same_shape(size->shape, s->candidate->shape) && size->fit > other_size)
            other_size = size->fit;
    bool has_burst = false; /* which that message would explain */
    for (int at = 0; at < s->bytes && !has_burst; at++)
        has_burst = was_overruled(s, at);
    weigh(s, (hypothesis){.lead = other_size - s->own_size + (has_burst ? BURST : 0)});
}

/*
 * On a link of one size, what follows a shorter frame is "corrected" to zeros. And if the sender
 * puts bytes between the header and the codeword, a rotation of it decodes.
 */
void propose_wrong_settings(scorer *s)
{
    const int words = word_count(s->link), zeros = has_fixed_size(s->link) ? trailing_zeros(s) : 0;
    const int most = min_int(zeros % s->bytes, message_bytes(s->link, s->candidate->shape) - words);
    for (int cut = most / words * words; cut > 0; cut -= words)
        propose(s, (hypothesis){.bytes = s->bytes - cut, .is_setting = true});
    for (int shift = 1; shift <= latest_start(s); shift++)
        propose(s, (hypothesis){.bytes = s->bytes, shift, .is_setting = true});
}
