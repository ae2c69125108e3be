/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Every score is in nats, and says by how much a rival is likelier than the decoded frame. */
#include "rivals.h"

#include "fit.h"

#include <stdlib.h>
#include <string.h>

/* The winner needs this lead. With less than SURE, it waits for bytes that a rival predicts. */
static const float MARGIN = 3, SURE = 9.5F;

/* A burst makes its bytes junk. It costs this much, and a little for each byte after the first. */
static const float BURST = 3, LONGER_BURST = 0.4F, LONGEST_BURST = 6;

/* What a rival's burst costs against a frame with no marker, until the stream has proved regular.
 */
static const float BURST_IN_DOUBT = 1;
enum { REGULAR_FRAMES = 2 };

/*
 * A turn of the carrier, or a slip by one byte, at one given place. Three bytes that fit then
 * outweigh it, and a real burst fits that well once in 10^7 frames.
 */
static const float SLIP = 14;

/*
 * A lost marker. In a strong signal, junk then passes for a marker once in 10^6 tries or less. A
 * weak signal gives true markers less evidence, so the cost falls by a nat for each decibel.
 */
static const float LOST_MARKER = 10.5F, LOST_WEAK_MARKER = 7, WEAKEST_DB = -1.5F;

/* What speaks for a start: the usual polarity, a frame that ended there, the classic test. */
static const float USUAL_POLARITY = 3, EXPECTED_START = 4.5F, CLASSIC_MARKER = 7.5F;

/* A link set to the wrong size: one chance zero in the parity does not outweigh it, but two do. */
static const float WRONG_SIZE = 12;

/* The longest period, in bytes, of a tone or a repeated marker. The randomiser's own is 255. */
enum { LONGEST_IDLE_PERIOD = 128 };

/* The last bytes of a convolved frame, which are often wrong for want of the values after them. */
enum { OPEN_BYTES = 2 };

/* Lengths further than this past the decoded one would need too many chance zeros. */
enum { MOST_LONGER = 4 };

typedef struct rival {
    float score;
    bool starts_here;
    int rotation; /* its byte i is the decoded body's byte i + rotation */
    bool complemented;
    int bytes;
    int slip_at; /* the byte from which the signal follows the decoded body */
    int needs;   /* bytes past the decoded body that it predicts */
} rival;

typedef struct weighing {
    reader *reader;
    const softrs_link *link;
    const scanner *scanner;
    const stream *stream;
    const beliefs *known;
    const claim *claim;
    const attempt *attempt;

    uint8_t *body; /* the decoded frame, as sent */
    int bytes, edge;
    const float *ratios; /* NULL until they are needed */
    placement read_at;
    float own_start;

    bool idle;
    rival best;
    float second; /* of the other rivals, and the decoded frame's own zero */
    int needs;
    int likely_bytes;
} weighing;

/* ---- How well bytes fit the signal ---- */

static void read_signal(weighing *w, placement p)
{
    if (!w->ratios || !same_placement(p, w->read_at))
        w->ratios = read_ratios(w->reader, w->stream, p, w->claim->shape, w->edge);
    w->read_at = p;
}

static float byte_fit(const weighing *w, int at, unsigned byte)
{
    const float *const ratios = w->ratios + (ptrdiff_t)8 * at;
    float fit = 0;
    for (int turn = 0; turn < 8; turn++)
        fit += bit_fit(byte >> bit_in_turn(w->link, turn) & 1 ? ratios[turn] : -ratios[turn]);
    return fmaxf(fit, -BURST);
}

static uint8_t byte_of(const weighing *w, const rival *v, int i)
{
    if (i >= w->bytes)
        return w->link->masks[w->claim->shape.randomised][i];
    return w->body[((i + v->rotation) % w->bytes + w->bytes) % w->bytes] ^
           (v->complemented ? 0xff : 0);
}

/* The decoded frame's best fit over a growing stretch from one edge, by what it ends in. */
typedef struct own_fit {
    float best, in_burst, in_long_burst;
} own_fit;

static const own_fit NOTHING_YET = {0, -INFINITY, -INFINITY};

static float extend(own_fit *own, const weighing *w, int at)
{
    /* Viterbi's first pass knew the marker, and so read the edges better; but its path ends open.
     */
    const bool was_right =
        w->claim->shape.convolved && w->attempt->frame[at] == w->attempt->received[at];
    const float least = w->claim->shape.convolved && at >= w->bytes - OPEN_BYTES ? 0 : -BURST;
    const float fit = was_right ? BYTE_NATS : fmaxf(byte_fit(w, at, w->body[at]), least);
    own->in_burst = fmaxf(own->best - BURST, own->in_burst - LONGER_BURST);
    own->in_long_burst = fmaxf(own->best - LONGEST_BURST, own->in_long_burst);
    return own->best = fmaxf(own->best + fit, fmaxf(own->in_burst, own->in_long_burst));
}

static float start_score(const weighing *w, marker_match m, placement p)
{
    const bool usual = ignores_polarity(w->link->line) || same_polarity(p, w->known->polarity);
    const float decibels = 10 * log10f((float)w->attempt->snr + 1e-3F);
    const float lost = fminf(LOST_WEAK_MARKER + fmaxf(decibels - WEAKEST_DB, 0), LOST_MARKER);
    const float score = fmaxf(m.evidence + (usual ? USUAL_POLARITY : 0) - lost, 0);
    return m.classic && (usual || m.even || !p.negated[0]) ? fmaxf(score, CLASSIC_MARKER) : score;
}

/* ---- Ranking ---- */

bool is_valid_body(reader *r, shape s, const uint8_t *body)
{
    softrs_decoder *const decoder = decoder_for(r, s);
    frame_of_body(r->link, s, body, r->spare[1]);
    for (int word = 0; word < r->link->row.interleave; word++) {
        const softrs_result result = decode_hard_word(decoder, r->spare[1], word);
        if (!result.ok || result.corrected)
            return false;
    }
    return true;
}

static bool is_symmetry(const weighing *w, const rival *v)
{
    shape s = w->claim->shape;
    s.bytes = v->bytes;
    for (int i = 0; i < v->bytes; i++)
        w->reader->body[i] = byte_of(w, v, i);
    return is_valid_body(w->reader, s, w->reader->body);
}

static void rank(weighing *w, rival v)
{
    w->second = fmaxf(w->second, fminf(v.score, w->best.score));
    w->best = v.score > w->best.score ? v : w->best;
    w->needs = max_int(w->needs, v.needs);
}

/* A rival that is the decoded frame itself, as rotated zeros are, only matters elsewhere. */
static bool consider(weighing *w, rival v)
{
    if (v.score <= -SURE || !is_symmetry(w, &v) ||
        (v.starts_here && v.bytes == w->bytes &&
         memcmp(w->reader->body, w->body, (size_t)w->bytes) == 0))
        return false;
    rank(w, v);
    return true;
}

/* ---- The rivals ---- */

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
    own_fit own = NOTHING_YET;
    for (int size = 1; size <= w->edge; size++) {
        const int shift = direction * size;
        rival v = {wrapped_fit(w, shift) - w->own_start -
                       extend(&own, w, shift > 0 ? size - 1 : w->bytes - size),
                   .rotation = shift, .bytes = w->bytes, .needs = max_int(shift, 0)};
        if (v.score + best_marker <= -SURE)
            continue;
        /* A second clear marker is too rare not to wait for the bytes that its frame predicts. */
        const float start = best_start_at(w, shift);
        v.score = start >= SURE ? fmaxf(v.score + start, -2 * MARGIN) : v.score + start;
        consider(w, v);
    }
}

/* The frame starts at the marker, and slips into the decoded one after some bytes. */
static void weigh_slip(weighing *w, rival v, const float *own_fits, float cost)
{
    float fit = 0;
    v.score = -INFINITY;
    for (int at = 0; at < w->edge && fit > -3 * BURST; at++) {
        fit += byte_fit(w, at, byte_of(w, &v, at));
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
    own_fit own = NOTHING_YET;
    for (int at = 0; at < w->edge; at++)
        own_fits[at] = extend(&own, w, at);
    const rival here = {.starts_here = true, .bytes = w->bytes};
    rival v = here;
    v.complemented = true;
    if (!ignores_polarity(w->link->line))
        weigh_slip(w, v, own_fits, SLIP);
    v = here;
    for (v.rotation = -w->edge; v.rotation <= w->edge; v.rotation++)
        if (v.rotation) /* the chances of all sizes of slip add up to little more than that of one
                         */
            weigh_slip(w, v, own_fits, SLIP + 2 * logf((float)abs(v.rotation)));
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

static void weigh_edges(weighing *w)
{
    if (w->link->row.block.rows || edges_are_whole(w) || !can_rotate(w))
        return;
    read_signal(w, w->attempt->ending);
    weigh_shifts(w, 1);
    weigh_shifts(w, -1);
    read_signal(w, w->claim->place);
    weigh_slips(w);
}

static int trailing_zeros(const weighing *w)
{
    int zeros = 0;
    while (zeros < w->bytes && !w->attempt->frame[w->bytes - 1 - zeros])
        zeros++;
    return zeros;
}

/* In a continuous stream the next frame's marker tells where this one ends. */
static float next_marker_score(const weighing *w, int bytes)
{
    shape s = w->claim->shape;
    s.bytes = bytes;
    placement p = after_frame(w->link, s, w->attempt->ending);
    const marker_match m = match_marker(&w->scanner->markers, w->stream, &p, s.size, FAINT);
    return start_score(w, m, p);
}

/* Where the length word leaves the choice open, a rival of another length waits for that marker. */
static rival with_next_marker(const weighing *w, rival v)
{
    if (v.score <= -MARGIN || !v.starts_here)
        return v;
    v.score += next_marker_score(w, v.bytes) - next_marker_score(w, w->bytes);
    v.needs = max_int(v.bytes - w->bytes, 0) + (w->link->markers[0].count + 7) / 8;
    return v;
}

/*
 * The frame is shorter, and what follows it was "corrected" to zeros. Those zeros are then no
 * chance, which counts for the rival; but after a message of zeros they never were.
 */
static void weigh_shorter(weighing *w, const float *length_costs)
{
    const int zeros = trailing_zeros(w), depth = w->link->row.interleave;
    const int most =
        min_int(min_int(zeros, w->edge), message_bytes(w->link, w->claim->shape) - depth);
    const float wrong_size = w->known->size == SIZE_WRONG ? -MARGIN : WRONG_SIZE;
    if (most < depth || (zeros == w->bytes && !length_costs))
        return;
    read_signal(w, w->attempt->ending);
    own_fit own = NOTHING_YET;
    float best = -INFINITY;
    for (int cut = 1; cut <= most; cut++) {
        const float chance = zeros < w->bytes ? BYTE_NATS * (float)cut : 0;
        const float lead = chance - extend(&own, w, w->bytes - cut);
        const float cost =
            length_costs ? length_costs[w->bytes - cut] - length_costs[w->bytes] : wrong_size;
        const rival v = with_next_marker(
            w, (rival){lead - cost, .starts_here = length_costs, .bytes = w->bytes - cut});
        if (cut % depth == 0 && consider(w, v) && !length_costs && v.score > best) {
            best = v.score;
            w->likely_bytes = v.bytes;
        }
    }
}

/* A word of zeros is a codeword at any length, so only the length word can tell. */
static void weigh_longer_zeros(weighing *w, const float *length_costs)
{
    for (int bytes = w->bytes + 1; bytes <= w->link->max_bytes; bytes++)
        rank(w, (rival){length_costs[w->bytes] - length_costs[bytes], .bytes = bytes});
}

/* The frame is longer, and its last parity bytes happen to be zero. */
static void weigh_longer(weighing *w, const float *length_costs)
{
    float fit = 0;
    for (int more = 1;
         more <= min_int(MOST_LONGER, w->edge) && w->bytes + more <= w->link->max_bytes; more++) {
        rival v = {.starts_here = true, .bytes = w->bytes + more, .needs = more};
        read_signal(w, w->attempt->ending);
        fit += byte_fit(w, v.bytes - 1, byte_of(w, &v, v.bytes - 1)) - BYTE_NATS;
        v.score = fit + length_costs[w->bytes] - length_costs[v.bytes];
        consider(w, with_next_marker(w, v));
    }
}

static void weigh_lengths(weighing *w)
{
    const softrs_link *const link = w->link;
    if (has_fixed_size(link) && !link->row.block.rows)
        weigh_shorter(w, NULL);
    if (!link->row.length_word)
        return;
    float ratios[GOLAY_BITS], costs[MAX_N];
    read_length_word(w->scanner, w->stream, w->claim, ratios);
    length_costs(&w->scanner->lengths, ratios, length_word_bits(link->row.length_word),
                 w->claim->shape, costs);
    /* What took the marker may have taken the length word too. */
    for (int bytes = 0; w->claim->evidence < FAINT && bytes <= link->max_bytes; bytes++)
        costs[bytes] = isinf(costs[bytes]) ? INFINITY : fminf(costs[bytes], MARGIN + 1);
    weigh_shorter(w, costs);
    if (trailing_zeros(w) == w->bytes)
        weigh_longer_zeros(w, costs);
    else
        weigh_longer(w, costs);
}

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
    weigh_complement(w);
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
