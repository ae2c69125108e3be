/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The rivals that add zeros at the decoded frame's end, or take them away. */
#include "signal_fit.h"

/* A link set to the wrong size: one chance zero in the parity does not outweigh it, but two do. */
static const float WRONG_SIZE = 12;

/* Lengths further than this past the decoded one would need too many chance zeros. */
enum { MOST_LONGER = 4 };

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

void weigh_lengths(weighing *w)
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
