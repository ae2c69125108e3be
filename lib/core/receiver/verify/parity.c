/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "parity.h"

#include "evidence/reliability.h"
#include "judge/noise_bound.h"

/* Nats that header and parity need together: noise gets there at one place in 10^12. */
static const double AGAINST_NOISE = 26;

/* A place where a frame ended is tried once a frame, and not at every value. */
static const double IN_STEP_PLACE = 14;

/* Nats that each word needs, which is what hard decoding has left with 16 parity bytes. */
static const double AGAINST_DAMAGE = 10;

/*
 * At the end of the input every length that was guessed is tried, with most of its parity erased.
 */
static const double AGAINST_A_CUT = 21;

/* In a spotless signal every magnitude is within this share of the typical one. */
static const double SPOTLESS = 0.6;

/*
 * Any other codeword differs in more bytes than there is parity, and a quarter of those must show.
 */
static bool is_seen_in_full(const trial *t, bool like_silence)
{
    const shape s = t->candidate->shape;
    const int most = 3 * parity_bytes(t->link, s) / 4;
    if (!like_silence && t->attempt->result.corrected <= most)
        return true;
    int unseen = 0;
    for (int at = 0; at < s.bytes; at++)
        unseen += decoded_fit(t, at) <= 0;
    return unseen <= most;
}

/* Bits of 0 and 1, given as soft values, are silent wherever they differ from a frame of ones. */
static bool is_half_silent(const trial *t)
{
    const candidate *const c = t->candidate;
    const int count = 8 * c->shape.bytes;
    read_values(&t->values, upright_at(c->end - count), count, t->reader->values);
    return 3 * silent_bits(t->reader->values, count) > count;
}

/* How unlikely junk is to come as near to a codeword. */
static double nats_of(int places, int check_bits, int errors)
{
    return check_bits <= 0 ? 0 : fmax(-log(chance_within(places, 255, check_bits, errors)), 0);
}

typedef struct hearing {
    int silent_bits, silent_bytes, wrong_bytes; /* the last in bits that were heard */
    bool spotless;
} hearing;

/* Only soft bits are erased, so there is no convolutional code here. */
static hearing hear_word(const trial *t, const float *soft, double typical, int word)
{
    const softrs_link *const link = t->link;
    hearing h = {.spotless = true};
    for (int at = 0; at < t->candidate->shape.bytes; at++) {
        if (frame_index(link, at) % link->layout.depth != word)
            continue;
        const float *const bits = soft + (ptrdiff_t)8 * at;
        bool wrong = false;
        for (int turn = 0; turn < 8; turn++) {
            const bool heard = magnitude(bits[turn]) > 0;
            wrong |= heard && (bits[turn] > 0) != (t->body[at] >> bit_in_turn(link, turn) & 1);
            h.spotless &= !heard || fabs(magnitude(bits[turn]) - typical) < SPOTLESS * typical;
        }
        h.silent_bits += silent_bits(bits, 8);
        h.silent_bytes += silent_bits(bits, 8) == 8;
        h.wrong_bytes += wrong;
    }
    return h;
}

static hearing hear(const trial *t, int word)
{
    const candidate *const c = t->candidate;
    reader *const r = t->reader;
    const int bits = 8 * c->shape.bytes;
    read_line(&t->values, moved(c->place, header_bits(t->link, c->shape)), t->link->layout.line,
              bits, r->values, r->soft);
    return hear_word(t, r->soft, typical_magnitude(r->soft, bits), word);
}

checking check_parity(const trial *t, regularity regular)
{
    const candidate *const c = t->candidate;
    const softrs_decoder *const decoder = decoder_for(t->reader, c->shape);
    const softrs_code *const code = decoder_code(decoder);
    const bool guarded = decoder_guard(decoder) > 0;
    const bool cut_off = c->end > t->values.end;
    if (regular.at_all && !t->link->layout.spread && !is_seen_in_full(t, regular.on_air))
        return TOO_SILENT;
    if (regular.on_air && is_half_silent(t))
        return TOO_SILENT;
    checking found = CHECKED;
    double total = c->evidence - c->doubt + (c->from_before.in_step ? IN_STEP_PLACE : 0);
    for (int word = 0; word < code->interleave; word++) {
        const softrs_result result = t->attempt->words[word];
        const bool searched = result.stage != SOFTRS_STAGE_HARD;
        if (result.corrected == 0 || (searched && guarded)) {
            total = INFINITY;
        } else if (searched || 2 * result.corrected <= code->r) {
            total += nats_of(code->n, 8 * code->r, result.corrected);
        } else {
            const hearing h = hear(t, word);
            const double nats =
                nats_of(code->n - h.silent_bytes, 8 * code->r - h.silent_bits, h.wrong_bytes);
            total += nats;
            if (nats >= fmin(cut_off ? AGAINST_A_CUT : AGAINST_DAMAGE,
                             nats_of(code->n, 8 * code->r, code->r / 2)))
                continue;
            if (cut_off || !h.spotless || h.wrong_bytes)
                return TOO_SILENT;
            found = CHECKED_IF_WHOLE;
        }
    }
    return total >= AGAINST_NOISE || c->classic ? found : LIKE_NOISE;
}
