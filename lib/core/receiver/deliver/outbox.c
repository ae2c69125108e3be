/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "outbox.h"

#include "link/payload.h"

#include <math.h>
#include <string.h>

static const softrs_result FAILURE = {false, SOFTRS_STAGE_FAILED, 0};

double decibels_of(double snr)
{
    const double lowest = 0.1, highest = 1e4; /* that the estimates can tell */
    return 10 * log10(fmin(fmax(snr, lowest), highest));
}

bool outbox_init(outbox *box, const softrs_link *link)
{
    *box = (outbox){.link = link};
    for (outgoing *slot = box->slots; slot < box->slots + 2; slot++) {
        slot->words = allocate_zeros((size_t)link->info.most_words, sizeof *slot->words);
        slot->data = allocate_zeros(2 * (size_t)link->layout.max_bytes + MAX_MARKER_BITS / 8, 1);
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

/*
 * Positions count from an I value. A quarter turn gives (-Q, I), and a mirror then swaps the two.
 */
void describe_rails(const softrs_link *link, placement p, softrs_frame *frame)
{
    if (ignores_polarity(link->layout.line) && p.negated[0])
        p = negated(p);
    const bool quarter = p.negated[0] != p.negated[1];
    frame->rotation = 180 * p.negated[0] + 90 * quarter;
    if (link->layout.modulation != BPSK && !link->layout.has_long_interleaver) {
        frame->swapped = (p.at[0] % 2 != 0) != quarter;
        frame->lag = (int)(p.at[1] / 2 - p.at[0] / 2);
    }
}

static size_t write_coded(const softrs_link *link, shape s, const uint8_t *frame, uint8_t *coded)
{
    const marker *const m = &link->header.markers[s.size];
    const size_t lead = (size_t)(m->count + 7) / 8;
    memset(coded, 0, lead);
    for (int i = 0; i < m->count; i++)
        coded[i / 8] |= (uint8_t)(m->bits[i] << bit_in_turn(link, i % 8));
    s.randomised = false;
    body_of_frame(link, s, frame, coded + lead);
    return lead + (size_t)s.bytes;
}

static outgoing *latest(outbox *box)
{
    return &box->slots[(box->first + box->count + 1) % 2];
}

const outgoing *held_failure(const outbox *box)
{
    return box->hold == HELD_FAILURE ? &box->slots[(box->first + box->count + 1) % 2] : NULL;
}

static void post(outbox *box, const candidate *c, const attempt *a, int64_t offset, hold held)
{
    const softrs_link *const link = box->link;
    box->count++;
    box->hold = held;
    outgoing *const slot = latest(box);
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
        .coded_length = write_coded(link, c->shape, a->frame, slot->coded),
        .offset = offset,
        .esn0_db = decibels_of(a->snr),
        .values = (size_t)frame_values(link, c->shape, c->place.phase),
    };
    memcpy(slot->words, a->words, (size_t)frame->word_count * sizeof *a->words);
    describe_rails(link, c->place, frame);
    if (held == HELD_FAILURE)
        message_of_frame(link, c->shape, a->frame, slot->data);
    else
        unwrap_payload(link, c->shape, a->frame, slot->data, &frame->length);
}

static void fail_latest(outbox *box, softrs_reason reason)
{
    outgoing *const slot = latest(box);
    const bool words_stand = reason == SOFTRS_REASON_ERRORS || reason == SOFTRS_REASON_CRC;
    slot->frame.result = FAILURE;
    slot->frame.reason = reason;
    for (int word = 0; !words_stand && word < slot->frame.word_count; word++)
        slot->words[word] = FAILURE;
}

void post_failure(outbox *box, const candidate *c, attempt *a, softrs_reason reason, int64_t offset)
{
    const outgoing *const held = held_failure(box);
    const bool withheld = a->result.ok && reason != SOFTRS_REASON_CRC;
    /* Each rotation of one stretch of signal would be a failure of its own. */
    if ((held && held->start == c->start) ||
        (withheld && 2 * box->withheld_end > c->start + c->end))
        return;
    if (withheld) {
        box->withheld_end = c->end;
        memcpy(a->frame, a->received, (size_t)c->shape.bytes);
    }
    post(box, c, a, offset, HELD_FAILURE);
    fail_latest(box, reason);
}

/*
 * With a size one too large, every frame has its last byte corrected to zero. One frame can have
 * that by chance, so it takes two in a row, and none before them that proved the size.
 */
bool post_good(outbox *box, const candidate *c, attempt *a, const verdict *v, int64_t offset)
{
    const outgoing *const held = held_failure(box);
    if (held && held->start + WIDEST_RAILS >= c->start && held->start < v->explained) {
        box->count--;
        box->hold = NOT_HELD;
    }
    const bool proved = box->size_proofs >= 2, was_in_doubt = box->size_in_doubt;
    box->size_in_doubt = !proved && v->size >= SIZE_DOUBTED;
    if (!proved && (v->size == SIZE_DISPUTED || (was_in_doubt && v->size != SIZE_FITS))) {
        if (box->hold == HELD_FOR_SIZE)
            fail_latest(box, SOFTRS_REASON_LENGTH);
        post_failure(box, c, a, SOFTRS_REASON_LENGTH, offset);
        return false;
    }
    box->size_proofs =
        v->size == SIZE_FITS ? 2 : min_int(box->size_proofs + (v->size == SIZE_MAY_FIT), 2);
    post(box, c, a, offset, box->size_in_doubt ? HELD_FOR_SIZE : NOT_HELD);
    return true;
}

void outbox_restart(outbox *box)
{
    box->hold = NOT_HELD;
    box->size_proofs = 0;
    box->size_in_doubt = false;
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
