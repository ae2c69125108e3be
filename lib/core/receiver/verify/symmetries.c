/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The rivals that rotate or complement the decoded frame. */
#include "signal_fit.h"

#include <stdlib.h>

/* What a rival's burst costs against a frame with no marker, until the stream has proved regular.
 */
static const float BURST_IN_DOUBT = 1;
enum { REGULAR_FRAMES = 2 };

/*
 * A turn of the carrier, or a slip by one byte, at one given place. Three bytes that fit then
 * outweigh it, and a real burst fits that well once in 10^7 frames.
 */
static const float SLIP = 14;

/* However long a marker is, it can be that of a frame that was cut off, so it says no more. */
static const float STRAY_MARKER = 15;

/* Junk fits less than this for each byte, and the weakest signal that decodes over twice as much.
 */
static const float JUNK_FIT = 1.5F;

/* The signal is inverted, and the marker that says otherwise is junk. */
static void weigh_complement(weighing *w)
{
    const float lead =
        w->known->unsteady ? start_score(w, w->claim->marker, w->claim->place) : w->own_start;
    if (!ignores_polarity(w->link->line))
        consider(w, (rival){-lead, .complemented = true, .bytes = w->bytes});
}

static float best_start_at(const weighing *w, int shift)
{
    const claim *const c = w->claim;
    float best = 0;
    for (int side = same_placement(c->place, w->attempt->ending); side < 2; side++) {
        placement p = later_by(w->link, c->shape, side ? c->place : w->attempt->ending, 8 * shift);
        if (first_value(p) == c->start) /* the account without a slip, which this one has beaten */
            continue;
        const marker_match m =
            match_marker(&w->scanner->markers, w->stream, &p, c->shape.size, FAINT);
        best = fmaxf(best, start_score(w, m, p));
    }
    return best;
}

/* The fit of the bytes that a rotation carries out past one end of the body. */
static float wrapped_fit(const weighing *w, int shift)
{
    const float hopeless = -3 * BURST;
    float fit = 0;
    for (int i = 0; i < abs(shift) && fit > hopeless; i++)
        fit += shift > 0 ? byte_fit(w, w->bytes + i, w->body[i])
                         : byte_fit(w, -1 - i, w->body[w->bytes - 1 - i]);
    const bool in_doubt =
        shift > 0 && w->claim->evidence < FAINT && w->known->in_step < REGULAR_FRAMES;
    return fmaxf(fit, in_doubt ? -BURST_IN_DOUBT : -BURST);
}

/* The frame starts whole bytes later (direction 1) or earlier (-1), with or without its marker. */
static void weigh_shifts(weighing *w, int direction)
{
    const float best_marker = BIT_NATS * (float)signal_of(&w->scanner->markers, 0, 0)->count;
    const float by_marker = start_score(w, w->claim->marker, w->claim->place);
    const float own_start = w->own_start - fmaxf(by_marker - STRAY_MARKER, 0);
    own_fit own = NOTHING_YET;
    for (int size = 1; size <= w->edge; size++) {
        const int shift = direction * size;
        const float edge_fit = extend(&own, w, shift > 0 ? size - 1 : w->bytes - size);
        rival v = {wrapped_fit(w, shift) - own_start - edge_fit, .rotation = shift,
                   .bytes = w->bytes, .needs = max_int(shift, 0)};
        if (v.score + best_marker <= -SURE)
            continue;
        const float start = fminf(best_start_at(w, shift), STRAY_MARKER);
        v.score += start;
        /* A second marker, or junk after the first, is rare enough to wait for the rival's end. */
        if (start >= SURE || (edge_fit < JUNK_FIT * (float)shift && w->claim->shape.randomised &&
                              v.score + BYTE_NATS * (float)shift > -MARGIN))
            v.score = fmaxf(v.score, -2 * MARGIN);
        consider(w, v);
    }
}

/* The bytes of a body from its first on, as far as they have been fitted. */
typedef struct opening {
    const int8_t *pairs; /* NULL without the convolutional code */
    uint32_t inputs;
} opening;

/*
 * A slip spoils Viterbi's bits for some way before it, so behind the convolutional code each byte
 * is encoded again, and fitted to the channel's own values.
 */
static float next_fit(const weighing *w, opening *h, int at, unsigned byte)
{
    if (!h->pairs)
        return byte_fit(w, at, byte);
    const float gain = 4 * (float)w->attempt->snr / TYPICAL_PAIR_LEVEL;
    const int8_t *pair = h->pairs + (ptrdiff_t)16 * at;
    float fit = 0;
    for (int turn = 0; turn < 8; turn++, pair += 2) {
        line_encode(w->link->line, &h->inputs, byte >> bit_in_turn(w->link, turn) & 1);
        fit += bit_fit(gain * (float)(pair[0] * (2 * __builtin_parity(h->inputs & G1_TAPS) - 1)));
        fit += bit_fit(gain * (float)(pair[1] * (2 * __builtin_parity(h->inputs & G2_TAPS) - 1)));
    }
    return fmaxf(fit, -BURST);
}

static opening read_opening(weighing *w)
{
    if (!w->claim->shape.convolved) {
        read_signal(w, w->claim->place);
        return (opening){0};
    }
    const coded_frame in = convolved_frame(w->reader, w->stream, w->claim->place, w->claim->shape);
    return (opening){in.pairs, (uint32_t)in.start_state};
}

/* The frame starts at the marker, and slips into the decoded one after some bytes. */
static void weigh_slip(weighing *w, opening h, rival v, const float *own_fits, float cost)
{
    float fit = 0;
    v.score = -INFINITY;
    for (int at = 0; at < w->edge && fit > -3 * BURST; at++) {
        fit += next_fit(w, &h, at, byte_of(w, &v, at));
        if (fit - own_fits[at] - cost > v.score) {
            v.score = fit - own_fits[at] - cost;
            v.slip_at = at + 1;
        }
    }
    consider(w, v);
}

static void weigh_slips(weighing *w)
{
    float *const own_fits = w->reader->frame_soft;
    const opening start = read_opening(w);
    opening h = start;
    own_fit own = NOTHING_YET;
    for (int at = 0; at < w->edge; at++)
        own_fits[at] = extend_by(&own, next_fit(w, &h, at, w->body[at]));
    const rival here = {.starts_here = true, .bytes = w->bytes};
    rival v = here;
    v.complemented = true;
    if (!ignores_polarity(w->link->line))
        weigh_slip(w, start, v, own_fits, SLIP);
    v = here;
    for (v.rotation = -w->edge; v.rotation <= w->edge; v.rotation++)
        if (v.rotation) /* the chances of all sizes add up to little more than that of one */
            weigh_slip(w, start, v, own_fits, SLIP + 2 * logf((float)abs(v.rotation)));
}

/*
 * Against a good marker, each account above needs a run of corrections from an edge. Bytes that are
 * not randomised can repeat, and the run can then start anywhere in the edge.
 */
static bool edges_are_whole(const weighing *w)
{
    enum { RUN = 8 };
    const bool random = w->claim->shape.randomised;
    int head = 0, tail = 0;
    for (int i = 0; i < (random ? min_int(RUN, w->edge) : w->edge); i++) {
        const int first = frame_index(w->link, i), last = frame_index(w->link, w->bytes - 1 - i);
        head += w->attempt->frame[first] != w->attempt->received[first];
        tail += w->attempt->frame[last] != w->attempt->received[last];
    }
    return w->own_start >= SURE + MARGIN && head <= (random ? 1 : 0) && tail <= (random ? 2 : 0);
}

static bool can_rotate(const weighing *w)
{
    return is_symmetry(w, &(rival){.rotation = 1, .bytes = w->bytes}) ||
           is_symmetry(w, &(rival){.rotation = -1, .bytes = w->bytes}) ||
           is_symmetry(w, &(rival){.complemented = true, .bytes = w->bytes});
}

void weigh_edges(weighing *w)
{
    weigh_complement(w);
    if (w->link->row.block.rows || edges_are_whole(w) || !can_rotate(w))
        return;
    read_signal(w, w->attempt->ending);
    weigh_shifts(w, 1);
    weigh_shifts(w, -1);
    weigh_slips(w);
}
