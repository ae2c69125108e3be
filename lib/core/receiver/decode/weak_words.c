/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "weak_words.h"

#include "codewords.h"
#include "evidence/fit.h"
#include "link/hdlc.h"
#include "receiver/flip_costs.h"

/*
 * The evidence against noise, in nats, of a block that is not weighed by its soft values. With
 * ample parity, hard decoding accepts one junk word in 50,000.
 */
static const float AMPLE_NATS = 10;

/*
 * The evidence, in nats, that a packet without parity needs from its flags, tag and addresses. Its
 * CRC of 16 bits alone would let noise through every few hours.
 */
static const float AGAINST_FALSE_PACKETS = 27;

/* The evidence, in nats, of two valid AX.25 addresses. Random bytes have them once in 10^11. */
static const float ADDRESS_NATS = 25;

/* A message is accepted on its CRC of 16 bits alone only if its entropy is under so many nats. */
static const float STRONG_MESSAGE = 4;

/* With this many parity bytes, a word that needed no correction needs no weighing. */
enum { CHECKING_PARITY = 4 };

/* The work of weighing one byte. */
enum { FLIP_WORK = 100 };

/* The logarithm of the chance that so many of a word's bytes are wrong, or more. */
static float chance_of_errors(const flip_costs *f, int bytes, int errors)
{
    double expected = 0, fewer = 0;
    for (int j = 0; j < bytes; j++)
        expected += 1 - expf(-entropy_of_flips(f, j, 1));
    double exactly = exp(-expected);
    for (int count = 0; count < errors; count++) {
        fewer += exactly;
        exactly *= expected / (count + 1);
    }
    return (float)log(fmax(1 - fewer, 1e-12));
}

/*
 * Weighs one word against all other codewords. If another was sent, the errors were at least the
 * code's distance less this word's corrections.
 */
static void weigh_word(frame_decoder *d, const stream *s, const candidate *c, int word,
                       float crc_nats, attempt *a)
{
    const softrs_link *const link = d->link;
    const int depth = link->layout.depth, bytes = c->shape.bytes / depth;
    const int parity = link->layout.codes[c->shape.code]->r;
    flip_costs f;
    uint8_t sent[MAX_N];
    read_flip_costs(&f, link, s, byte_place(link, c->shape, c->place, word), bytes, depth, bytes);
    for (int j = 0, at = word; j < bytes; j++, at += depth)
        sent[j] = link->layout.lsb_first ? (uint8_t)reversed_bits(d->body[at], 8) : d->body[at];
    const float fit = fit_of_bytes(&f, 0, bytes, sent) - BYTE_NATS * (float)(bytes - parity);
    const float lead = fit - chance_of_errors(&f, bytes, parity + 1 - a->words[word].corrected);
    a->support.lead = fminf(a->support.lead, lead + crc_nats);
    a->support.fit += link->layout.shapes->blocks ? fmaxf(fit, 0) : 0;
    a->basic_work += (work)FLIP_WORK * bytes;
}

static bool passes_by_crc(frame_decoder *d, const stream *s, const candidate *c, attempt *a)
{
    flip_costs f;
    if (c->shape.kind == HDLC_PACKET)
        return unwrap_attempt(d->link, c->shape, a) &&
               c->evidence + (has_ax25_addresses(a->payload, a->length) ? ADDRESS_NATS : 0) >=
                   AGAINST_FALSE_PACKETS;
    if (!d->link->payload.crc_suffices || c->shape.convolved || !c->sync.classic ||
        c->size_penalty > 0 || !unwrap_attempt(d->link, c->shape, a))
        return false;
    const int bytes = min_int((int)a->length, MAX_N); /* the padding after it does not matter */
    read_flip_costs(&f, d->link, s, byte_place(d->link, c->shape, c->place, 0), bytes, 1, bytes);
    return entropy_of_flips(&f, 0, bytes) < STRONG_MESSAGE;
}

void weigh_weak_words(frame_decoder *d, const stream *s, const candidate *c, float crc_nats,
                      attempt *a)
{
    const softrs_link *const link = d->link;
    const int parity = link->layout.codes[c->shape.code]->r;
    const bool is_block = link->layout.shapes->blocks, decoded = all_words_ok(d, a);
    a->support.by_crc = !decoded && passes_by_crc(d, s, c, a);
    if (!decoded || c->shape.convolved || !same_placement(a->ending, c->place) ||
        (parity >= AMPLE_PARITY && !is_block))
        return;
    body_of_frame(link, c->shape, a->frame, d->body);
    crc_nats += BIT_NATS * (float)link->payload.check_bits;
    /* Verify finds silence and fill only in a whole body, so a constant block is weighed here. */
    const bool is_steady =
        is_block && memcmp(d->body, d->body + 1, (size_t)c->shape.bytes - 1) == 0;
    if (is_steady && link->info.scrambled)
        a->support.lead = fminf(a->support.lead, crc_nats);
    for (int word = 0; word < link->layout.depth; word++) {
        const softrs_result result = a->words[word];
        const bool is_erased = result.stage == SOFTRS_STAGE_HARD && 2 * result.corrected > parity;
        /* Behind a line code each error repeats at every tap, which flip_costs does not model. */
        const bool is_weak = parity < AMPLE_PARITY && link->layout.line.taps == NO_TAPS &&
                             (result.corrected || parity < CHECKING_PARITY);
        if (is_weak || is_steady || (is_block && is_erased))
            weigh_word(d, s, c, word, crc_nats, a);
        else if (is_block)
            a->support.fit += AMPLE_NATS;
    }
}
