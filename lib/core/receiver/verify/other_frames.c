/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Proposes the hypotheses that another frame was sent.
 *
 * A codeword that is rotated by whole bytes, complemented, or given more or fewer zeros at an end
 * can be a codeword too. All of these explain the middle of the signal alike. They differ at the
 * edges, in the sync words, bursts and slips that they assume.
 */
#include "scorer.h"

#include <stdlib.h>

/*
 * The cost in nats of supposing that a frame's sync word was lost. Junk then passes for a sync word
 * once in 10^6 tries.
 */
static const float LOST_SYNC = 10.5F;

/*
 * A weak signal gives true sync words less evidence. So that cost falls by a nat for each decibel,
 * down to this many nats at this Es/N0.
 */
static const float LOST_WEAK_SYNC = 7, WEAKEST_DB = -1.5F;

/* The nats that are added to a sync word that is upright, or has the last frame's polarity. */
static const float USUAL_POLARITY = 3;

/*
 * The least fit, in nats, of a sync word that the classic receiver would accept. No next sync word
 * outweighs it.
 */
static const float CLASSIC_SYNC = 9.5F;

/* The cap on a sync word's fit, in nats. However clear it is, its frame may have been cut off. */
static const float STRAY_SYNC = 15;

/* The nats that are added to a sync word that lies where the last frame ended. */
static const float IN_STEP_BONUS = 2.5F;

/* That bonus raises a fit to at most this many nats, which is less than any good sync word has. */
static const float BEST_IN_STEP = 9;

/* The cost in nats of supposing that the signal was inverted just after a steady frame. */
static const float INVERSION_COST = 4.5F;

/*
 * The nats that are added to a good sync word other than the candidate's. Between two good sync
 * words only some bytes at the edges decide, and junk there often fits this well.
 */
static const float SECOND_SYNC = 6;

/*
 * The cost in nats of an inversion, or a slip by one byte, at one given place. One byte that fits
 * does not outweigh it, but two do.
 */
static const float SLIP_COST = 12.6F;

/* That cost where the decoded frame has an early slip too: without a shift, and with one. */
static const float SHARED_SLIP = 6, SHARED_SHIFT = 8;

/*
 * Verifying a frame may take this much work, and that of this many hard decodings more. Only deeply
 * interleaved frames reach the limit.
 */
enum { MOST_WORK = 4000000, MOST_DECODINGS = 16 };

static const running_fit NO_BYTES = {0, -INFINITY, -INFINITY};

/* The nats by which a sync word at `p` beats the account that a frame there lost its own. */
static float start_fit(const scorer *s, sync_match m, placement p)
{
    const candidate *const c = s->candidate;
    const bool usual = ignores_polarity(s->link->layout.line) || same_polarity(p, upright_at(0)) ||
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
                                        s->candidate->shape.size, FAINT_SYNC, agreeing);
    s->spent += (work)VALUE_WORK * header_bits(s->link, s->candidate->shape);
    const float fit = reads_alike(s->link, seen, wanted) ? start_fit(s, match, seen) : 0;
    h->has_sync |= fit > 0;
    return fit + (fit > BEST_IN_STEP ? SECOND_SYNC : 0);
}

static bool has_early_slip(const scorer *s)
{
    return !same_placement(s->head.at, s->candidate->place);
}

static float head_from(const scorer *s, int at)
{
    return s->verifier->head_fits[max_int(s->head.bytes - at, 0)];
}

/*
 * The fit of a hypothesis's head if it has no slip of its own: its frame starts where the middle of
 * the signal puts it, with or without a sync word there.
 */
static float aligned_fit(scorer *s, hypothesis *h)
{
    const candidate *const c = s->candidate;
    const placement wanted = place_of(s, h, s->head.at);
    float sync = same_placement(wanted, c->place) ? s->own_sync : 0;
    if (first_value(wanted) != c->start)
        sync = other_start_fit(s, h, wanted);
    else if (c->from_before.in_step && !(h->complemented && c->sync.classic))
        sync = fmaxf(sync, fminf(sync + IN_STEP_BONUS, BEST_IN_STEP)) -
               (h->complemented && c->from_before.steady ? INVERSION_COST : 0);
    const float fit = sync + head_from(s, h->shift);
    if (!has_early_slip(s) || !h->shift)
        return fit;
    /* Or its sync word comes before the decoded frame's slip, and it shares that slip. */
    return fmaxf(fit, other_start_fit(s, h, place_of(s, h, c->place)) + s->own_head - s->own_sync);
}

/*
 * The fit of a hypothesis's head if its frame starts at the candidate's sync word, and then slips
 * or is inverted after some bytes, with or without junk between.
 */
static float slipped_fit(scorer *s, hypothesis *h)
{
    /* In nats: the fit of two right bytes, and one that three wrong bytes fall below. */
    const float clear = 2 * BYTE_NATS - 1, hopeless = -BURST_COST - 0.8F;
    const int head = s->head.bytes;
    float best =
        h->complemented && !h->shift ? inverted_header_fit(s) + head_from(s, 0) : -INFINITY;
    running_fit opening = NO_BYTES;
    for (int j = 0; j <= head && (opening.best > hopeless || !h->shift); j++) {
        const float rest = s->verifier->best_head_fits[max_int(head - j - max_int(h->shift, 0), 0)];
        if (opening.best + rest > best) {
            best = opening.best + rest;
            h->slip_at = opening.best >= clear && s->own_sync >= MARGIN ? j : 0;
        }
        extend(&opening, fit_byte(s, h, j, s->candidate->place, j).fit);
    }
    const float cost = !has_early_slip(s) ? SLIP_COST : h->shift ? SHARED_SHIFT : SHARED_SLIP;
    /*
     * A longer shift is less likely, as 1 / shift^2, so that all shifts together count as about
     * one.
     */
    const float size = 2 * logf((float)max_int(abs(h->shift), 1));
    return s->own_sync + best - cost - size;
}

static float head_fit(scorer *s, hypothesis *h)
{
    if (h->is_setting && h->shift)
        return s->own_sync + head_from(s, h->shift);
    /* A longer frame that starts earlier has been tried as a candidate of its own. */
    const float aligned = h->bytes == s->bytes || h->shift >= 0 ? aligned_fit(s, h) : -INFINITY;
    const bool moves = h->shift || h->complemented || has_early_slip(s);
    const float slipped = moves ? slipped_fit(s, h) : -INFINITY;
    h->slip_at = slipped > aligned ? h->slip_at : 0;
    return fmaxf(aligned, slipped);
}

static float tail_fit(scorer *s, const hypothesis *h)
{
    const int end = h->shift + h->bytes;
    if (h->bytes == s->bytes || end <= s->bytes)
        return s->verifier->tail_fits[max_int(end - s->bytes + s->tail.bytes, 0)];
    running_fit longer = s->at_end;
    for (int at = s->bytes; at < end; at++)
        extend(&longer, fit_byte(s, h, at - h->shift, s->tail.at, at).fit);
    return longer.best;
}

static float size_fit(const scorer *s, int bytes)
{
    const size_choices *const sizes = &s->verifier->sizes;
    shape wanted = resized(s->candidate->shape, bytes);
    for (const size_choice *size = sizes->items; size < sizes->items + sizes->count; size++) {
        wanted.size = size->shape.size;
        if (same_shape(size->shape, wanted) && size->shape.code == wanted.code)
            return size->fit;
    }
    return LOST_SIZE;
}

/*
 * The most bytes to rotate by. That gives up the fit at one edge, so it pays only if that is poor.
 */
static int reach(const scorer *s, edge e)
{
    return e.damaged || s->own_sync < MOST_NEXT_SYNC + MARGIN || has_early_slip(s) ? e.bytes : 0;
}

/* A later start that the last frame pointed to is tried however well this frame's own fits. */
static int latest_start(const scorer *s)
{
    return max_int(reach(s, s->head), min_int(s->verifier->skipped, s->bytes / 2));
}

/* Fits the body from the inner end of each edge outwards, and on past its ends as rotations do. */
void fit_edges(scorer *s)
{
    verifier *const v = s->verifier;
    s->own_sync = start_fit(s, s->candidate->sync, s->candidate->place);
    hypothesis own = {.bytes = s->bytes}, earliest = {.bytes = s->bytes, -reach(s, s->tail)};
    running_fit head = NO_BYTES, tail = s->at_end = NO_BYTES;
    for (int k = 1, at = s->head.bytes - 1; at >= earliest.shift; k++, at--) {
        const hypothesis *const h = at < 0 ? &earliest : &own;
        v->head_fits[k] = extend(&head, fit_byte(s, h, at - h->shift, s->head.at, at).fit);
        v->best_head_fits[k] = fmaxf(head.best, v->best_head_fits[k - 1]);
    }
    for (int k = 1, at = s->bytes - s->tail.bytes; at < s->bytes + latest_start(s); k++, at++) {
        v->tail_fits[k] = extend(&tail, own_fit(s, s->tail.at, at));
        s->at_end = at < s->bytes ? tail : s->at_end;
    }
    list_sizes(v->headers, &s->values, s->candidate, &v->sizes);
    s->own_size = size_fit(s, s->bytes);
    s->own_head = head_fit(s, &own);
}

static void propose(scorer *s, hypothesis h)
{
    s->stopped = s->stopped || (s->spent > MOST_WORK / 4 && must_stop(s->verifier->stop));
    if (s->stopped ||
        s->spent > MOST_WORK + MOST_DECODINGS * hard_work(s->link, s->candidate->shape))
        return;
    const float head = head_fit(s, &h) - s->own_head, tail = tail_fit(s, &h) - s->at_end.best;
    h.lead = head + tail + (h.is_setting ? 0 : size_fit(s, h.bytes) - s->own_size);
    s->has_second_sync |= h.has_sync;
    weigh(s, h);
}

/* The smallest rotations come first. They are the likeliest, in case the work runs out. */
void propose_rotations(scorer *s)
{
    const int before = reach(s, s->tail), after = reach(s, s->head);
    for (int i = 0; i <= 2 * max_int(before, after); i++) {
        const int shift = i % 2 ? (i + 1) / 2 : -i / 2;
        for (int inverted = !shift; inverted <= !ignores_polarity(s->link->layout.line); inverted++)
            if (shift >= -before && shift <= after)
                propose(s, (hypothesis){.bytes = s->bytes, shift, inverted});
    }
}

/*
 * Without a randomiser, two consecutive codewords decode as one, once the header between them is
 * "corrected". This looks for such a header among the corrections.
 */
void propose_later_starts(scorer *s)
{
    /* The corrections are taken to end where a sync word of this many bytes does. */
    enum { SYNC_BYTES = 4 };
    const int header = header_bits(s->link, s->candidate->shape) / 8;
    const bool may_join = s->attempt->result.corrected && !s->candidate->shape.randomised;
    for (int end = 2; may_join && end < s->bytes - s->tail.bytes; end++) {
        hypothesis h = {.shift = header + end - SYNC_BYTES, .in_place = true};
        const placement p = end > s->attempt->slip_at ? s->tail.at : s->candidate->place;
        if (was_corrected(s, end - 1) && was_corrected(s, end - 2) &&
            other_start_fit(s, &h, place_of(s, &h, p)) > CLASSIC_SYNC + SECOND_SYNC)
            weigh(s, h);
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
    const shape own = s->candidate->shape, *const sizes = link->layout.shapes;
    /*
     * If the zeros go on, the frame was longer, whether or not it ends at one of the link's sizes.
     */
    bool can_be_sent = (link->header.field || (bytes > s->bytes && s->regular)) &&
                       bytes > parity_bytes(link, own) && bytes <= link->layout.longest_body;
    for (const shape *size = sizes; size < sizes + link->header.size_count; size++)
        can_be_sent |= size->bytes == bytes && size->code == own.code;
    if (can_be_sent && bytes != s->bytes)
        propose(s, (hypothesis){.bytes = bytes, shift});
}

void propose_lengths(scorer *s)
{
    /* The most bytes by which a frame is taken to be longer. Each must be zero by chance. */
    enum { MOST_LONGER = 8 };
    if (has_fixed_size(s->link))
        return;
    const int zeros = trailing_zeros(s), parity = parity_bytes(s->link, s->candidate->shape);
    for (int change = -(zeros < s->bytes ? zeros : s->tail.bytes); change <= MOST_LONGER; change++)
        propose_length(s, 0, s->bytes + change);
    /*
     * A frame of another length can also end where this one does: if the header favours its size,
     * or if a stray header and junk came before it.
     */
    for (int shift = -parity; shift <= parity; shift++)
        if (size_fit(s, s->bytes - shift) > s->own_size ||
            (shift > 0 && zeros < s->bytes && !s->attempt->frame[shift - 1] &&
             was_corrected(s, shift - 1)))
            propose_length(s, shift, s->bytes - shift);
}

/* Zeros are a codeword at any length, and can be the start of any longer message. */
void propose_longer_message(scorer *s)
{
    const size_choices *const sizes = &s->verifier->sizes;
    if (has_fixed_size(s->link) || trailing_zeros(s) < s->bytes)
        return;
    float other_size = LOST_SIZE;
    for (const size_choice *size = sizes->items; size < sizes->items + sizes->count; size++)
        if (!same_shape(size->shape, s->candidate->shape) && size->fit > other_size)
            other_size = size->fit;
    bool has_burst = false; /* a longer message would explain one */
    for (int at = 0; at < s->bytes && !has_burst; at++)
        has_burst = was_overruled(s, at);
    weigh(s, (hypothesis){.lead = other_size - s->own_size + (has_burst ? BURST_COST : 0)});
}

/* On a link of one size, what follows a shorter frame is "corrected" to zeros. */
void propose_wrong_size(scorer *s)
{
    const int words = s->depth, zeros = has_fixed_size(s->link) ? trailing_zeros(s) : 0;
    const int most = min_int(zeros % s->bytes, message_bytes(s->link, s->candidate->shape) - words);
    for (int cut = most / words * words; cut > 0; cut -= words)
        propose(s, (hypothesis){.bytes = s->bytes - cut, .is_setting = true});
}

/* If the sender puts bytes between the header and the codeword, a rotation of it decodes. */
void propose_wrong_start(scorer *s)
{
    for (int shift = 1; shift <= latest_start(s); shift++)
        propose(s, (hypothesis){.bytes = s->bytes, shift, .is_setting = true});
}
