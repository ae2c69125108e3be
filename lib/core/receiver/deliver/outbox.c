/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "outbox.h"

#include "stream/describe.h"

#include <string.h>

static const softrs_result FAILURE = {false, SOFTRS_STAGE_FAILED, 0};

bool outbox_init(outbox *box, const softrs_link *link)
{
    *box = (outbox){.link = link};
    for (outgoing *slot = box->slots; slot < box->slots + 2; slot++) {
        slot->words = allocate_zeros((size_t)link->info.most_words, sizeof *slot->words);
        slot->data = allocate_zeros(2 * (size_t)link->layout.max_bytes + MAX_SYNC_BITS / 8, 1);
        if (!slot->words || !slot->data)
            return false;
        slot->coded = slot->data + link->layout.max_bytes;
    }
    return true;
}

void outbox_release(outbox *box)
{
    for (int i = 0; i < 2; i++) {
        release(box->slots[i].words);
        release(box->slots[i].data);
    }
}

static size_t write_coded(const softrs_link *link, shape s, const uint8_t *frame, uint8_t *coded)
{
    const tagged_sync_word *const m = &link->header.sync_words[s.size];
    const size_t lead = (size_t)(m->count + 7) / 8;
    memset(coded, 0, lead);
    for (int i = 0; i < m->count; i++)
        coded[i / 8] |= (uint8_t)(m->bits[i] << nth_sent_bit(link, i % 8));
    s.randomised = false;
    body_of_frame(link, s, frame, coded + lead);
    return lead + (size_t)s.bytes;
}

const outgoing *held_failure(const outbox *box)
{
    return box->holds_failure ? &box->slots[(box->first + box->count + 1) % 2] : NULL;
}

/* Fills the next slot with all but the payload. */
static outgoing *post(outbox *box, const candidate *c, const attempt *a, const uint8_t *bytes,
                      int64_t offset)
{
    const softrs_link *const link = box->link;
    outgoing *const slot = &box->slots[(box->first + box->count++) % 2];
    slot->start = c->start;
    slot->end = c->end;
    softrs_frame *const frame = &slot->frame;
    *frame = (softrs_frame){
        .result = a->result,
        .data = slot->data,
        .length = (size_t)message_bytes(link, c->shape),
        .words = slot->words,
        .word_count = word_count(link, c->shape),
        .coded = slot->coded,
        .coded_length = write_coded(link, c->shape, bytes, slot->coded),
        .offset = offset,
        .esn0_db = decibels_of(a->snr),
        .values = (size_t)frame_values(link, c->shape, c->place.phase),
    };
    memcpy(slot->words, a->words, (size_t)frame->word_count * sizeof *a->words);
    describe_rails(link, c->place, frame);
    return slot;
}

/* A frame that Verify did not believe is given as it was received. */
void post_failure(outbox *box, const candidate *c, const attempt *a, softrs_reason reason,
                  int64_t offset)
{
    const outgoing *const held = held_failure(box);
    const bool withheld = a->result.ok && reason != SOFTRS_REASON_CRC;
    /* One stretch of signal gives one failure, though several sizes or rotations of it may fail. */
    if ((held && held->start == c->start) ||
        (withheld && 2 * box->withheld_end > c->start + c->end))
        return;
    box->withheld_end = withheld ? c->end : box->withheld_end;
    box->holds_failure = true;
    const uint8_t *const bytes = withheld ? a->received : a->frame;
    outgoing *const slot = post(box, c, a, bytes, offset);
    message_of_frame(box->link, c->shape, bytes, slot->data);
    slot->frame.result = FAILURE;
    slot->frame.reason = reason;
    const bool words_stand = reason == SOFTRS_REASON_ERRORS || reason == SOFTRS_REASON_CRC;
    for (int word = 0; !words_stand && word < slot->frame.word_count; word++)
        slot->words[word] = FAILURE;
}

void post_good(outbox *box, const candidate *c, const verdict *v, int64_t offset)
{
    const outgoing *const held = held_failure(box);
    if (held && held->start + WIDEST_RAILS >= c->start && held->start < v->explained)
        box->count--;
    box->holds_failure = false;
    const attempt *const a = v->attempt;
    outgoing *const slot = post(box, c, a, a->frame, offset);
    if (!a->result.ok) /* it was accepted on its CRC alone */
        slot->frame.result = slot->words[0] = (softrs_result){true, SOFTRS_STAGE_CRC, 0};
    slot->frame.length = a->length;
    memcpy(slot->data, a->payload, a->length);
}

void outbox_restart(outbox *box)
{
    box->holds_failure = false;
    box->withheld_end = INT32_MIN;
}

const softrs_frame *take_frame(outbox *box)
{
    if (!has_frame(box))
        return NULL;
    box->count--;
    box->first ^= 1;
    return &box->slots[box->first ^ 1].frame;
}

const char *softrs_reason_name(softrs_reason reason)
{
    static const char *const names[] = {"",        "errors",    "crc",    "unchecked",
                                        "silence", "ambiguous", "length", "idle"};
    return (size_t)reason < sizeof names / sizeof *names ? names[reason] : NULL;
}
