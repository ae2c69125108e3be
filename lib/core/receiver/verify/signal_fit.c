/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "signal_fit.h"

#include <string.h>

/*
 * A lost marker. In a strong signal, junk then passes for a marker once in 10^6 tries or less. A
 * weak signal gives true markers less evidence, so the cost falls by a nat for each decibel.
 */
static const float LOST_MARKER = 10.5F, LOST_WEAK_MARKER = 7, WEAKEST_DB = -1.5F;

/* What speaks for a start: the usual polarity and the classic test. */
static const float USUAL_POLARITY = 3, CLASSIC_MARKER = 7.5F;

/* The last bytes of a convolved frame, which are often wrong for want of the values after them. */
enum { OPEN_BYTES = 2 };

/* ---- How well bytes fit the signal ---- */

void read_signal(weighing *w, placement p)
{
    if (!w->ratios || !same_placement(p, w->read_at))
        w->ratios = read_ratios(w->reader, w->stream, p, w->claim->shape, w->edge);
    w->read_at = p;
}

float byte_fit(const weighing *w, int at, unsigned byte)
{
    const float *const ratios = w->ratios + (ptrdiff_t)8 * at;
    float fit = 0;
    for (int turn = 0; turn < 8; turn++)
        fit += bit_fit(byte >> bit_in_turn(w->link, turn) & 1 ? ratios[turn] : -ratios[turn]);
    return fmaxf(fit, -BURST);
}

uint8_t byte_of(const weighing *w, const rival *v, int i)
{
    if (i >= w->bytes)
        return w->link->masks[w->claim->shape.randomised][i];
    return w->body[((i + v->rotation) % w->bytes + w->bytes) % w->bytes] ^
           (v->complemented ? 0xff : 0);
}

float extend_by(own_fit *own, float fit)
{
    own->in_burst = fmaxf(own->best - BURST, own->in_burst - LONGER_BURST);
    own->in_long_burst = fmaxf(own->best - LONGEST_BURST, own->in_long_burst);
    return own->best = fmaxf(own->best + fit, fmaxf(own->in_burst, own->in_long_burst));
}

float extend(own_fit *own, const weighing *w, int at)
{
    /* Viterbi's first pass knew the marker, and so read the edges better; but its path ends open.
     */
    const bool was_right =
        w->claim->shape.convolved && w->attempt->frame[at] == w->attempt->received[at];
    const float least = w->claim->shape.convolved && at >= w->bytes - OPEN_BYTES ? 0 : -BURST;
    const float fit = was_right ? BYTE_NATS : fmaxf(byte_fit(w, at, w->body[at]), least);
    return extend_by(own, fit);
}

float start_score(const weighing *w, marker_match m, placement p)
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

bool is_symmetry(const weighing *w, const rival *v)
{
    shape s = w->claim->shape;
    s.bytes = v->bytes;
    for (int i = 0; i < v->bytes; i++)
        w->reader->body[i] = byte_of(w, v, i);
    return is_valid_body(w->reader, s, w->reader->body);
}

void rank(weighing *w, rival v)
{
    w->second = fmaxf(w->second, fminf(v.score, w->best.score));
    w->best = v.score > w->best.score ? v : w->best;
    w->needs = max_int(w->needs, v.needs);
}

/* A rival that is the decoded frame itself, as rotated zeros are, only matters elsewhere. */
bool consider(weighing *w, rival v)
{
    if (v.score <= -SURE || !is_symmetry(w, &v) ||
        (v.starts_here && v.bytes == w->bytes &&
         memcmp(w->reader->body, w->body, (size_t)w->bytes) == 0))
        return false;
    rank(w, v);
    return true;
}
