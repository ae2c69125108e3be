/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "blocks.h"

#include "evidence/fit.h"
#include "link/payload.h"
#include "receiver/find/coded_headers.h"
#include "receiver/flip_costs.h"
#include "sliced.h"
#include "weak_words.h"

/* The log of the prior probability that no trailer follows an IL2P frame. */
static const float WITHOUT_TRAILER = -1;

/* The log of the prior probability that the trailer ends after any one number of its bytes. */
static const float TRAILER_STOPS = -2;

/* The log of the prior probability that the transmitter computes another CRC than ours. */
static const float OTHER_CRC = -7;

/* Adds two odds that are given as their logarithms. */
static float sum_of_odds(float a, float b)
{
    return fmaxf(a, b) + (isinf(a) || isinf(b) ? 0 : log1pf(expf(-fabsf(a - b))));
}

/*
 * How well `trailer` explains the values after the body, in nats; or with NULL, how well any
 * trailer does. Nothing says whether one is sent, and transmitters often stop before its end. A
 * steady carrier in its place reads as a trailer of zeros.
 */
static float trailer_fit(const flip_costs *f, int count, const uint8_t *trailer)
{
    static const uint8_t zeros[8];
    float all = sum_of_odds(WITHOUT_TRAILER,
                            TRAILER_STOPS + fit_of_bytes(f, IL2P_HEADER_BYTES, count, zeros));
    float so_far = 0;
    for (int j = 0; j < count; j++) {
        float byte = -INFINITY;
        for (int i = 0; i < (trailer ? 1 : 16); i++)
            byte = sum_of_odds(byte, fit_of_bytes(f, IL2P_HEADER_BYTES + j, 1,
                                                  trailer ? trailer + j : TRAILER_BYTES + i));
        so_far += byte - (trailer ? 0 : 4 * BIT_NATS);
        all = sum_of_odds(all, TRAILER_STOPS + so_far);
    }
    return count ? all : 0;
}

static bool stands_for(const header_guess *header, shape s)
{
    shape shapes[2];
    const int count = shapes_of_header(header->bytes, shapes);
    return same_shape(shapes[0], s) || same_shape(shapes[count - 1], s);
}

/*
 * Among the guesses at the header that give the candidate's size, takes the one that the signal and
 * the trailer support best. Returns the nats by which its trailer fits better than any other
 * frame's.
 */
static float choose_header(frame_decoder *d, const stream *s, const candidate *c, attempt *a)
{
    const softrs_link *const link = d->link;
    const int count = link->payload.trailer_bytes;
    header_guesses list;
    flip_costs f;
    /* Find listed these too, but a candidate keeps only the size, so that the queue stays small. */
    list_header_guesses(link, s, c, &list);
    a->basic_work += list.spent;
    read_flip_costs(&f, link, s,
                    byte_place(link, c->shape, c->place, c->shape.bytes - IL2P_HEADER_BYTES),
                    IL2P_HEADER_BYTES + count, 1, IL2P_HEADER_BYTES);
    const float any_trailer = trailer_fit(&f, count, NULL);
    float best = -INFINITY, others = list.unlisted + any_trailer;
    const header_guess *chosen = NULL;
    for (const header_guess *header = list.items; header < list.items + list.count; header++) {
        uint8_t trailer[8];
        size_t length;
        memcpy(a->frame, header->bytes, IL2P_HEADER_BYTES);
        const bool has_size = stands_for(header, c->shape) &&
                              unwrap_payload(link, c->shape, a->frame, d->body, &length);
        if (!has_size) { /* decoded blocks rule out another size */
            others = c->shape.blocks > 1 ? others : sum_of_odds(others, header->odds + any_trailer);
            continue;
        }
        write_trailer(link, d->body, length, trailer);
        const float odds =
            header->odds + sum_of_odds(trailer_fit(&f, count, trailer), OTHER_CRC + any_trailer);
        const bool wins = odds > best && (header->classic || decoder_searches_bits(d->decoders[0]));
        others = sum_of_odds(others, wins ? best : odds);
        chosen = wins ? header : chosen;
        best = wins ? odds : best;
    }
    memcpy(a->frame, chosen ? chosen->bytes : a->received, IL2P_HEADER_BYTES);
    a->words[0] = (softrs_result){chosen,
                                  !chosen           ? SOFTRS_STAGE_FAILED
                                  : chosen->classic ? SOFTRS_STAGE_HARD
                                                    : SOFTRS_STAGE_CHASE,
                                  0};
    for (int j = 0; j < IL2P_HEADER_BYTES; j++)
        a->words[0].corrected += a->frame[j] != a->received[j];
    if (!chosen)
        return 0;
    a->support = (support){best - others, best - chosen->odds, false};
    return a->support.fit - any_trailer;
}

static attempt part_of(const attempt *a, int index, shape block)
{
    attempt part = *a;
    part.words += index;
    part.frame += block.first;
    part.received += block.first;
    return part;
}

void decode_blocks(frame_decoder *d, const stream *s, const candidate *c, effort most, attempt *a)
{
    const bool has_header = d->link->header.coded_bytes;
    for (int i = 0; i < c->shape.blocks; i++) {
        candidate block = *c;
        block.shape = block_of(d->link, c->shape, i);
        attempt own = part_of(a, i, block.shape);
        decode_sliced(d, s, &block, has_header && !i ? EFFORT_NONE : most, &own);
        a->snr = own.snr;
        a->basic_work = own.basic_work;
        a->search_work = own.search_work;
        if (!own.words->ok && i >= has_header) /* the frame is lost, so the rest get no search */
            most = EFFORT_NONE;
    }
    const float trailer_lead = has_header ? choose_header(d, s, c, a) : 0;
    /* A shifted block of full length is a codeword too, so a faint sync word limits the lead. */
    a->support.lead = fminf(a->support.lead, c->sync.classic ? INFINITY : c->evidence - FAINT_SYNC);
    for (int i = has_header; i < c->shape.blocks && result_of_words(a->words, c->shape.blocks).ok;
         i++) {
        candidate block = *c;
        block.shape = block_of(d->link, c->shape, i);
        attempt own = part_of(a, i, block.shape);
        weigh_weak_words(d, s, &block, trailer_lead, &own);
        a->support = own.support;
    }
}
