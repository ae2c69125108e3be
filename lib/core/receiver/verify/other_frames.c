/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "other_frames.h"

#include <stdlib.h>
#include <string.h>

/*
 * A turn of the carrier, or a slip by one byte, at one given place. Three bytes that fit then
 * outweigh it, and a real burst fits that well once in 10^7 frames. That spares the classic
 * receiver's frames. Others need no such favour, and where the decoded frame has a slip too, a
 * member's costs no more.
 */
static const float SLIP = 14, SLIP_AGAINST_OTHERS = 10, SHARED_SLIP = 6;

/*
 * What it says for a start that a frame ended there, and the most that this can make of a faint
 * one.
 */
static const float IN_STEP_START = 2.5F, BEST_IN_STEP = 9;

/* A turn of the carrier just where a frame ended, when the frame before had none. */
static const float TURN_BETWEEN_FRAMES = 4.5F;

/*
 * Between two good sync words only some bytes at the edges decide, and junk there often fits this
 * well. So a member with one of its own must be beaten by that much more.
 */
static const float LUCK_OF_JUNK = 6;

/* A link set to the wrong size: one chance zero in the parity does not outweigh it, but two do. */
static const float WRONG_SIZE = 12;

/* The most that a more regular message counts for. A payload can be made to look like anything. */
static const float MOST_PRIOR = 16;

/* Zeros are a codeword at any length, and can start any longer message. That costs this much. */
static const float LONGER_MESSAGE = 2.5F;

/* Lengths further past the decoded one would need too many chance zeros, unless all are zeros. */
enum { MOST_LONGER = 4, MOST_LONGER_ZEROS = 8 };

/* Parity ends in this many zeros only if the frame is shorter, by however much. */
enum { NO_CHANCE_ZEROS = 6 };

/* An edge of the deepest frame has this many bytes at most. */
enum { MAX_EDGE = 32 * SOFTRS_MAX_INTERLEAVE + 64 };

typedef struct scales {
    const trial *trial;
    placement head_at, tail_at;
    int bytes, head, tail; /* of the decoded body, and of its edges */
    bool slipped;          /* within its head */
    /*
     * The fit from the middle outwards to each place, with the body repeated beyond its ends. The
     * first is by bytes from the head's inner end, and the second from the tail's.
     */
    float outward[2][2 * MAX_EDGE + 1];
    chain at_end[2]; /* of the decoded body */
    float own_sync, own_head, own_size, own_score;
    float own_prior; /* NaN until it is needed */
    comparison result;
} scales;

placement head_placement(const trial *t)
{
    const placement place = t->candidate->place, ending = t->attempt->ending;
    return !same_placement(place, ending) && t->attempt->slip_at < measure_edge(t, place, 1).bytes
               ? ending
               : place;
}

/* ---- The edges ---- */

/*
 * Goes on from a chain through the places `from` to `to` of the decoded body, with a member's
 * bytes.
 */
static float follow(const scales *s, const member *m, chain *c, int from, int to, float *each)
{
    const int step = to > from ? 1 : -1;
    for (int edge_of = from; edge_of != to; edge_of += step) {
        const int at = edge_of - (step < 0), i = at - m->shift;
        const float fit =
            at >= 0 && at < s->bytes
                ? own_fit(s->trial, step < 0 ? s->head_at : s->tail_at, at)
                : byte_fit(s->trial, step < 0 ? s->head_at : s->tail_at, at,
                           member_byte(s->trial, m, i - 1), member_byte(s->trial, m, i));
        extend(c, fit);
        if (each)
            *++each = c->best;
    }
    return c->best;
}

static void fit_edges(scales *s, int before, int after)
{
    chain head = EMPTY_CHAIN, tail = EMPTY_CHAIN;
    s->outward[0][0] = s->outward[1][0] = 0;
    const member earliest = {-before, .bytes = s->bytes}, own = {.bytes = s->bytes};
    follow(s, &own, &head, s->head, 0, s->outward[0]);
    follow(s, &own, &tail, s->bytes - s->tail, s->bytes, s->outward[1]);
    s->at_end[0] = head;
    s->at_end[1] = tail;
    follow(s, &earliest, &head, 0, -before, s->outward[0] + s->head);
    follow(s, &own, &tail, s->bytes, s->bytes + after, s->outward[1] + s->tail);
}

static placement place_of(const scales *s, const member *m, placement p)
{
    return later_by(s->trial->link, s->trial->candidate->shape, m->complemented ? negated(p) : p,
                    8 * m->shift);
}

static float sync_score_at(const trial *t, placement wanted)
{
    float agreeing[MAX_SYNC_VALUES];
    placement seen = wanted;
    const sync_match match =
        match_sync(t->headers, &t->values, &seen, t->candidate->shape.size, FAINT, agreeing);
    return reads_alike(t->link, seen, wanted) ? start_score(t, match, seen) : 0;
}

static float elsewhere_score(const scales *s, member *m, placement p)
{
    const float sync = sync_score_at(s->trial, place_of(s, m, p));
    m->has_sync |= sync > 0;
    return sync + (sync > BEST_IN_STEP ? LUCK_OF_JUNK : 0);
}

/* The member starts where the middle of the signal puts it, with or without its sync word. */
static float aligned_score(const scales *s, member *m)
{
    const candidate *const c = s->trial->candidate;
    const placement wanted = place_of(s, m, s->head_at);
    float sync = same_placement(wanted, c->place) ? s->own_sync : 0;
    if (first_value(wanted) != c->start) {
        sync = elsewhere_score(s, m, s->head_at);
    } else if (c->from_before.in_step && !(m->complemented && c->sync.classic)) {
        const float turn = m->complemented && c->from_before.steady ? TURN_BETWEEN_FRAMES : 0;
        sync = fmaxf(sync, fminf(sync + IN_STEP_START, BEST_IN_STEP)) - turn;
    }
    const float aligned = sync + s->outward[0][max_int(s->head - m->shift, 0)];
    /*
     * With a sync word before the decoded frame's slip, it shares that slip and what leads to it.
     */
    return s->slipped && m->shift
               ? fmaxf(aligned, elsewhere_score(s, m, c->place) + s->own_head - s->own_sync)
               : aligned;
}

static float slip_cost(const scales *s, const member *m)
{
    const trial *const t = s->trial;
    const float size =
        2 * logf((float)max_int(abs(m->shift), 1)); /* all sizes add up to about one */
    if (s->slipped)
        return SHARED_SLIP + (m->shift ? size + 2 : 0);
    /* Within a run of one byte a slip looks the same wherever it is. */
    int run = 1;
    while (m->shift && run < s->bytes && t->body[run] == t->body[0])
        run++;
    return (t->candidate->classic ? SLIP + size : SLIP_AGAINST_OTHERS) - logf((float)run);
}

/*
 * It starts at the candidate's sync word, and after some bytes, and maybe junk, slips into the
 * middle.
 */
static float slipped_score(const scales *s, member *m)
{
    const trial *const t = s->trial;
    float best = -INFINITY, opening = 0;
    chain start = EMPTY_CHAIN, turned = {-INFINITY, -INFINITY, -INFINITY};
    if (m->complemented && !m->shift) { /* the turn can be in the header */
        best = turned_header_fit(t) + s->outward[0][s->head];
        m->slip_at = m->adoptable = 0;
    }
    for (int j = 0; j <= s->head && (opening > -BURST - 2 * LONGER_BURST || !m->shift); j++) {
        float rest = 0;
        for (int k = s->head - max_int(j, j + m->shift); k > 0; k--)
            rest = fmaxf(rest, s->outward[0][k]);
        if (opening + rest > best) {
            best = opening + rest;
            m->slip_at = j;
            m->adoptable = opening >= 2 * BYTE_NATS - 1 && s->own_sync >= MARGIN;
        }
        opening = extend(&start, byte_fit(t, t->candidate->place, j, member_byte(t, m, j - 1),
                                          member_byte(t, m, j)));
        if (s->slipped && m->complemented && !m->shift) { /* it can turn before they both slip */
            extend(&turned, own_fit(t, t->candidate->place, j));
            turned.best = fmaxf(turned.best, opening - SLIP_AGAINST_OTHERS);
            opening = fmaxf(opening, turned.best);
        }
    }
    return s->own_sync - slip_cost(s, m) + best;
}

static float head_score(const scales *s, member *m)
{
    const bool moves = m->shift || m->complemented || s->slipped;
    /* A longer frame that starts earlier has been tried. */
    const bool may_be_aligned = m->bytes == s->bytes || m->shift >= 0;
    const float aligned = may_be_aligned ? aligned_score(s, m) : -INFINITY;
    member slipped = *m;
    const float with_slip = moves ? slipped_score(s, &slipped) : -INFINITY;
    m->slip_at = -1;
    if (with_slip > aligned)
        *m = slipped;
    return fmaxf(aligned, with_slip);
}

static float tail_score(const scales *s, const member *m)
{
    const int end = m->shift + m->bytes;
    chain longer = s->at_end[1];
    if (m->bytes != s->bytes && end > s->bytes)
        return follow(s, m, &longer, s->bytes, end, NULL);
    /* Silence that starts where a shorter frame ends is, to the decoded one, a burst. */
    const bool ends_at_silence = !m->shift && end < s->bytes &&
                                 own_fit(s->trial, s->tail_at, end) == 0 &&
                                 own_fit(s->trial, s->tail_at, end - 1) != 0;
    return s->outward[1][max_int(end - (s->bytes - s->tail), 0)] + (ends_at_silence ? BURST : 0);
}

/* ---- Ranking ---- */

static void rank(comparison *c, member m)
{
    c->second = fmaxf(c->second, fminf(m.lead, c->best.lead));
    c->best = m.lead > c->best.lead ? m : c->best;
}

/*
 * The lead that the next sync words add. It notes the values that they need, if those could matter.
 */
static float lead_by_next_sync(scales *s, const member *m, float hope)
{
    const trial *const t = s->trial;
    int64_t needs = 0;
    const float own = next_sync_score(t, s->tail_at, s->bytes, &needs);
    const float other = m ? next_sync_score(t, place_of(s, m, s->tail_at), m->bytes, &needs) : 0;
    if (t->can_wait && needs > t->values.end && hope > -MARGIN)
        s->result.needs = later_of(s->result.needs, needs);
    return other - own;
}

/* The fit that its bytes past the values so far could still add. */
static float unheard_fit(const scales *s, const member *m)
{
    const trial *const t = s->trial;
    const int64_t heard = (t->values.end - t->candidate->end) / values_a_byte(t->candidate->shape);
    return t->can_wait ? BYTE_NATS * (float)later_of(m->shift + m->bytes - s->bytes - heard, 0) : 0;
}

/*
 * Sets a member's lead. Returns false if it is no frame, or no other, or too far behind to matter.
 */
static bool weigh(scales *s, member *m, float size_fit, float most_prior)
{
    const trial *const t = s->trial;
    m->lead = head_score(s, m) + tail_score(s, m) + size_fit - s->own_score;
    const float hope = unheard_fit(s, m) + NEXT_SYNC;
    if (m->lead + hope + most_prior <= -MARGIN || !make_member(t, m))
        return false;
    const uint8_t *const frame = t->reader->spare[1];
    if (!m->has_sync && m->bytes == s->bytes && !memcmp(frame, t->attempt->frame, (size_t)s->bytes))
        return false;
    if (isnan(s->own_prior))
        s->own_prior = message_prior(t, t->attempt->frame, s->bytes);
    m->lead += fminf(message_prior(t, frame, m->bytes) - s->own_prior, most_prior);
    /* After a turn in the last bytes, the next sync word has the complement's polarity. */
    const bool turns_late = m->complemented && !m->shift && s->own_sync == 0 &&
                            own_fit(t, negated(s->tail_at), s->bytes - 1) > MARGIN;
    m->lead += turns_late ? 0 : lead_by_next_sync(s, m, m->lead + hope);
    return true;
}

static void weigh_rotations(scales *s, int before, int after)
{
    const bool has_complement = !ignores_polarity(s->trial->link->layout.line);
    bool second_sync = false;
    for (int shift = -before; shift <= after; shift++)
        for (int complemented = !shift; complemented <= has_complement; complemented++) {
            member m = {shift, complemented, .bytes = s->bytes};
            if (weigh(s, &m, s->own_size, shift ? MOST_PRIOR : 0))
                rank(&s->result, m);
            second_sync |= m.has_sync;
        }
    s->result.best.adoptable &= !second_sync; /* its first bytes may follow that one instead */
}

/*
 * Two codewords in a row are one too, and so is the end of one behind zeros. Then the decoder has
 * "corrected" a header away. One in the tail is only the next frame's, after a cut.
 */
static void weigh_later_starts(scales *s)
{
    enum { SYNC_BYTES = 4 };
    const trial *const t = s->trial;
    const candidate *const c = t->candidate;
    for (int end = 2; end < s->bytes - s->tail; end++) {
        if (!was_corrected(t, end - 1) || !was_corrected(t, end - 2))
            continue;
        float agreeing[MAX_SYNC_VALUES];
        placement p = later_by(t->link, c->shape, end > t->attempt->slip_at ? s->tail_at : c->place,
                               header_bits(t->link, c->shape) + 8 * (end - SYNC_BYTES));
        const sync_match seen =
            match_sync(t->headers, &t->values, &p, c->shape.size, CLEAR, agreeing);
        if (seen.evidence >= CLEAR)
            rank(&s->result, (member){.bytes = s->bytes, .lead = MARGIN, .has_sync = true});
    }
}

/* ---- Lengths ---- */

static int trailing_zeros(const trial *t)
{
    const int bytes = t->candidate->shape.bytes;
    int zeros = 0;
    while (zeros < bytes && !t->attempt->frame[bytes - 1 - zeros])
        zeros++;
    return zeros;
}

static float size_fit(const size_choices *sizes, shape s, int bytes)
{
    for (const size_choice *size = sizes->items; size < sizes->items + sizes->count; size++)
        if (size->shape.bytes == bytes && size->shape.convolved == s.convolved &&
            size->shape.randomised == s.randomised && size->shape.code == s.code &&
            size->shape.kind == s.kind)
            return size->fit;
    return LOST_SIZE;
}

static void weigh_length(scales *s, const size_choices *sizes, int shift, int bytes,
                         float most_prior)
{
    const softrs_link *const link = s->trial->link;
    const shape own = s->trial->candidate->shape;
    const float fit = size_fit(sizes, own, bytes);
    bool is_sent =
        link->header.field && bytes > parity_bytes(link, own) && bytes <= link->layout.max_bytes;
    /* Zeros that go on show a longer frame, wherever it ends. */
    is_sent |=
        bytes > s->bytes && bytes <= link->layout.max_bytes && trailing_zeros(s->trial) == s->bytes;
    for (int size = 0; size < link->header.size_count; size++)
        is_sent |=
            link->layout.shapes[size].bytes == bytes && link->layout.shapes[size].code == own.code;
    member m = {shift, .bytes = bytes};
    if (is_sent && weigh(s, &m, fit, most_prior))
        rank(&s->result, m);
}

static void weigh_lengths(scales *s, const size_choices *sizes, int zeros)
{
    const shape own = s->trial->candidate->shape;
    const bool all_zeros = zeros == s->bytes;
    for (int cut = 1; cut <= min_int(zeros, s->tail); cut++)
        weigh_length(s, sizes, 0, s->bytes - cut, INFINITY);
    for (int more = 1; more <= (all_zeros ? MOST_LONGER_ZEROS : MOST_LONGER); more++)
        weigh_length(s, sizes, 0, s->bytes + more, all_zeros ? 0 : -BYTE_NATS * (float)more);
    /* A stray header, and junk that was corrected to zeros, can come before the frame's own. */
    const attempt *const a = s->trial->attempt;
    for (int lead = 1; a->result.corrected && lead <= s->head && !a->frame[lead - 1]; lead++)
        if (!all_zeros && a->received[lead - 1])
            weigh_length(s, sizes, lead, s->bytes - lead, MOST_PRIOR);
    if (!all_zeros && zeros >= NO_CHANCE_ZEROS && s->trial->link->header.field)
        rank(&s->result, (member){.bytes = s->bytes - zeros, .lead = BYTE_NATS * (float)zeros});
    float likeliest_other = LOST_SIZE;
    for (const size_choice *size = sizes->items; size < sizes->items + sizes->count; size++) {
        const int bytes = size->shape.bytes;
        if (!same_shape(size->shape, own))
            likeliest_other = fmaxf(likeliest_other, size->fit);
        if (size->fit > s->own_size && bytes != s->bytes &&
            abs(bytes - s->bytes) <= parity_bytes(s->trial->link, own))
            weigh_length(s, sizes, s->bytes - bytes, bytes, MOST_PRIOR); /* it ends with this one */
    }
    if (all_zeros) {
        bool has_burst = false; /* which a longer message explains */
        for (int at = 0; at < s->bytes && !has_burst; at++)
            has_burst = was_overruled(s->trial, at);
        member any = {.bytes = -1, .lead = likeliest_other - s->own_size - LONGER_MESSAGE};
        any.lead += has_burst ? BURST : 0;
        any.lead += any.lead > -MARGIN ? lead_by_next_sync(s, NULL, any.lead) : 0;
        rank(&s->result, any);
    }
}

/* On a link of one size, what follows a shorter frame is "corrected" to zeros. */
static void weigh_wrong_sizes(scales *s, int zeros)
{
    const softrs_link *const link = s->trial->link;
    const int depth = link->layout.depth;
    const int most =
        min_int(min_int(zeros, s->tail), message_bytes(link, s->trial->candidate->shape) - depth);
    for (int cut = depth; cut <= most && zeros < s->bytes; cut += depth) {
        member m = {.bytes = s->bytes - cut};
        if (weigh(s, &m, -WRONG_SIZE, INFINITY) && m.lead > s->result.shorter.lead)
            s->result.shorter = m;
    }
}

comparison compare_symmetries(const trial *t, edge head, edge tail)
{
    const candidate *const c = t->candidate;
    const int zeros = trailing_zeros(t), bytes = c->shape.bytes;
    scales s; /* too large to clear for every frame */
    s.trial = t;
    s.head_at = head_placement(t);
    s.tail_at = t->attempt->ending;
    s.slipped = !same_placement(s.head_at, c->place);
    s.bytes = bytes;
    s.head = head.bytes;
    const bool can_be_cut = has_fixed_size(t->link) ? zeros < bytes : t->link->header.field;
    s.tail = max_int(
        tail.bytes,
        min_int(min_int(can_be_cut ? zeros : 0, parity_bytes(t->link, c->shape)), bytes / 2));
    s.own_sync = start_score(t, c->sync, c->place);
    s.own_prior = NAN;
    s.result = (comparison){.best.lead = -INFINITY, .shorter.lead = -INFINITY};

    /* A rotation gives up the decoded frame's fit at one edge, so it pays only if that is poor. */
    const bool doubtful_start = s.own_sync < NEXT_SYNC + MARGIN || s.slipped;
    const int before = tail.damaged || doubtful_start ? tail.bytes : 0;
    const int after = head.damaged || doubtful_start ? head.bytes : 0;
    fit_edges(&s, before, after);
    size_choices sizes;
    list_sizes(t->headers, &t->values, c, &sizes);
    s.own_size = size_fit(&sizes, c->shape, bytes);
    member own = {.bytes = bytes};
    s.own_head = head_score(&s, &own);
    s.own_score = s.own_head + tail_score(&s, &own) + s.own_size;

    weigh_rotations(&s, before, after);
    weigh_later_starts(&s);
    if (has_fixed_size(t->link))
        weigh_wrong_sizes(&s, zeros);
    else
        weigh_lengths(&s, &sizes, zeros);
    return s.result;
}
