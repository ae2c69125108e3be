/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "outbox.h"

#include "link/payload.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const softrs_result FAILURE = {false, SOFTRS_STAGE_FAILED, 0};
static const double LOWEST_SNR = 0.1, HIGHEST_SNR = 1e4; /* that the estimates can tell */

bool outbox_init(outbox *box, const softrs_link *link)
{
    *box = (outbox){.link = link};
    for (outgoing *slot = box->slots; slot < box->slots + 2; slot++) {
        slot->words = calloc((size_t)link->row.interleave, sizeof *slot->words);
        slot->data = calloc(2 * (size_t)link->max_bytes + MAX_MARKER_BITS / 8, 1);
        if (!slot->words || !slot->data)
            return false;
        slot->coded = slot->data + link->max_bytes;
    }
    return true;
}

void outbox_release(outbox *box)
{
    for (int i = 0; i < 2; i++) {
        free(box->slots[i].words);
        free(box->slots[i].data);
    }
}

/* Positions count from an I value. A quarter turn gives (-Q, I), and a mirror then swaps the two.
 */
static void describe_rails(const softrs_link *link, placement p, softrs_frame *frame)
{
    if (ignores_polarity(link->line) && p.negated[0])
        p = negated(p);
    const bool quarter = p.negated[0] != p.negated[1];
    frame->rotation = 180 * p.negated[0] + 90 * quarter;
    if (link->row.modulation != BPSK && !link->row.branch_interleaved) {
        frame->swapped = (p.at[0] % 2 != 0) != quarter;
        frame->lag = (int)(p.at[1] / 2 - p.at[0] / 2);
    }
}

static size_t write_coded(const softrs_link *link, shape s, const uint8_t *frame, uint8_t *coded)
{
    const marker *const m = &link->markers[s.size];
    const size_t lead = (size_t)(m->count + 7) / 8;
    memset(coded, 0, lead);
    for (int i = 0; i < m->count; i++)
        coded[i / 8] |= (uint8_t)(m->bits[i] << bit_in_turn(link, i % 8));
    s.randomised = false;
    body_of_frame(link, s, frame, coded + lead);
    return lead + (size_t)s.bytes;
}

softrs_frame *draft_frame(outbox *box, const claim *c, const attempt *a, int64_t offset)
{
    const softrs_link *const link = box->link;
    outgoing *const slot = &box->slots[(box->first + box->count) % 2];
    softrs_frame *const frame = &slot->frame;
    *frame = (softrs_frame){
        .result = a->result,
        .data = slot->data,
        .words = slot->words,
        .word_count = link->row.interleave,
        .coded = slot->coded,
        .coded_length = write_coded(link, c->shape, a->frame, slot->coded),
        .offset = offset,
        .esn0_db = 10 * log10(fmin(fmax(a->snr, LOWEST_SNR), HIGHEST_SNR)),
    };
    memcpy(slot->words, a->words, (size_t)frame->word_count * sizeof *a->words);
    describe_rails(link, c->place, frame);

    const uint8_t *const message = a->frame + softrs_message_offset(link->codes[c->shape.code]);
    const size_t size = (size_t)message_bytes(link, c->shape);
    if (!a->result.ok ||
        !unwrap_payload(link->row.wrapping, message, size, slot->data, &frame->length)) {
        frame->result = FAILURE;
        frame->length = size;
        memcpy(slot->data, message, size);
    }
    return frame;
}

void post_draft(outbox *box, bool hold)
{
    box->count++;
    box->holding = hold;
}

void fail_held_frame(outbox *box)
{
    outgoing *const slot = &box->slots[box->first];
    if (!box->holding)
        return;
    box->holding = false;
    slot->frame.result = FAILURE;
    for (int word = 0; word < slot->frame.word_count; word++)
        slot->words[word] = FAILURE;
}

const softrs_frame *take_frame(outbox *box)
{
    if (!has_frame(box))
        return NULL;
    box->count--;
    box->first ^= 1;
    return &box->slots[box->first ^ 1].frame;
}
