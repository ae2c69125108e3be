/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Every plausible marker, with each plausible length, becomes a claim on a stretch of the stream.
 * A claim is decoded when its last bit arrives, so a false one hides nothing. A frame
 * that decodes cancels the claims that overlap it, so none comes out twice.
 */
#include "decoder/decoder.h"
#include "header.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAX_CLAIMS = 4096,
    MAX_SLIP = 8 /* bits by which a slipped clock can make frames seem to overlap */
};

/* Marker scores. Gaussian noise passes the first at 1 bit in 500, and the last at 1 in 4e7. */
static const float FAINTEST = 0.52F, FAINTEST_FOR_DEEP_SEARCH = 0.6F, CLEAR = 0.8F;

typedef struct claim {
    uint64_t start, end;
    uint64_t due; /* when to decode it: its end, or later */
    marker_match marker;
    int length;    /* in bytes, after the header */
    bool disputed; /* the length word left other lengths open */
} claim;

struct softrs_deframer {
    const softrs_code *code;
    softrs_decoder *decoder;
    frame_format format;
    golay_table golay;
    int header_bits;

    float *history; /* the stream from `history_start` to `position` */
    size_t capacity, kept;
    uint64_t history_start, position;
    uint64_t free_from; /* where a frame can start, after the last good one */
    uint64_t signs;

    int claim_count;
    uint64_t next_due;
    claim claims[MAX_CLAIMS];

    float *soft;
    uint8_t *frame;
};

softrs_status softrs_deframer_create(const softrs_code *code, softrs_framing framing,
                                     const softrs_decoder_options *options,
                                     softrs_deframer **deframer, softrs_error *error)
{
    *deframer = NULL;
    const size_t symbols = (size_t)code->n * (size_t)code->interleave;
    const size_t kept = 8 * (symbols + SOFTRS_MAX_HEADER), floats = 2 * kept + 8 * symbols;
    const size_t bytes = sizeof(softrs_deframer) + floats * sizeof(float) + symbols;
    softrs_deframer *const d = calloc(1, bytes);
    if (!d)
        return REFUSE(error, SOFTRS_NO_MEMORY, "no memory for a deframer of %zu bytes", bytes);
    softrs_status status = frame_format_init(&d->format, code, framing, error);
    if (status || (status = softrs_decoder_create(code, options, &d->decoder, error))) {
        free(d);
        return status;
    }
    d->code = code;
    d->header_bits = MARKER_BITS + (d->format.has_length ? GOLAY_BITS : 0);
    golay_table_init(&d->golay);
    d->kept = kept;
    d->capacity = 2 * kept;
    d->history = (float *)(d + 1);
    d->soft = d->history + d->capacity;
    d->frame = (uint8_t *)(d->history + floats);
    d->next_due = UINT64_MAX;
    *deframer = d;
    return SOFTRS_OK;
}

void softrs_deframer_destroy(softrs_deframer *deframer)
{
    if (deframer)
        softrs_decoder_destroy(deframer->decoder);
    free(deframer);
}

softrs_decoder *softrs_deframer_decoder(softrs_deframer *deframer)
{
    return deframer->decoder;
}

static const float *bits_at(const softrs_deframer *d, uint64_t position)
{
    return d->history + (position - d->history_start);
}

/*
 * The score of a true marker at Eb/N0 = 3 dB, below which little decodes, less some deviations.
 * Short frames have a low rate, so they get by with fainter markers.
 */
static float score_needed(const softrs_deframer *d, int length, float deviations, float least)
{
    const int n = length / d->code->interleave;
    const float square = 1 / (1 + (float)n / (float)(4 * (n - d->code->r)));
    return fmaxf(sqrtf(square) - deviations * (1 - square) / sqrtf(MARKER_BITS), least);
}

static void find_next_due(softrs_deframer *d)
{
    d->next_due = UINT64_MAX;
    for (int i = 0; i < d->claim_count; i++)
        d->next_due = d->claims[i].due < d->next_due ? d->claims[i].due : d->next_due;
}

/* The end of the last open claim around this one with a clear and better marker; else its own. */
static uint64_t end_of_enclosing(const softrs_deframer *d, const claim *c)
{
    uint64_t end = c->end;
    for (const claim *other = d->claims; other < d->claims + d->claim_count; other++)
        if (other->start < c->start && other->end > end && other->marker.score >= CLEAR &&
            other->marker.score > c->marker.score)
            end = other->end;
    return end;
}

/* A faint marker inside a clear frame is most likely its data, so it waits for that frame. */
static void add_claim(softrs_deframer *d, claim next)
{
    next.due = next.marker.score < CLEAR ? end_of_enclosing(d, &next) : next.end;
    int at = d->claim_count;
    if (at < MAX_CLAIMS) {
        d->claim_count++;
    } else { /* it takes the place of the latest of the faintest */
        at = 0;
        for (int i = 1; i < MAX_CLAIMS; i++)
            at = d->claims[i].marker.score <= d->claims[at].marker.score ? i : at;
    }
    d->claims[at] = next;
    find_next_due(d);
}

static void cancel_claims_before(softrs_deframer *d, uint64_t end)
{
    d->free_from = end > MAX_SLIP ? end - MAX_SLIP : 0;
    int kept = 0;
    for (int i = 0; i < d->claim_count; i++)
        if (d->claims[i].start >= d->free_from)
            d->claims[kept++] = d->claims[i];
    d->claim_count = kept;
    find_next_due(d);
}

static void claim_header(softrs_deframer *d)
{
    const uint64_t start = d->position - (uint64_t)d->header_bits;
    const marker_match marker = match_marker(bits_at(d, start), d->format.marker);
    if (marker.score < FAINTEST)
        return;
    int lengths[MAX_LENGTHS] = {d->code->n * d->code->interleave}, count = 1;
    if (d->format.has_length)
        count = likely_lengths(&d->golay, bits_at(d, start + MARKER_BITS), &marker, d->code->r + 1,
                               d->code->n, lengths);
    for (int i = 0; i < count; i++)
        if (marker.score >= score_needed(d, lengths[i], 6, FAINTEST))
            add_claim(d, (claim){.start = start,
                                 .end = d->position + 8 * (uint64_t)lengths[i],
                                 .marker = marker,
                                 .length = lengths[i],
                                 .disputed = count > 1});
}

/* Among claims that fall due together, those that did not wait come first, the best marker ahead.
 */
static bool comes_before(const claim *a, const claim *b)
{
    if (a->due != b->due)
        return a->due < b->due;
    if (a->end != b->end)
        return a->end == a->due || (b->end != b->due && a->end < b->end);
    return a->marker.score > b->marker.score;
}

static claim take_due_claim(softrs_deframer *d)
{
    int first = 0;
    for (int i = 1; i < d->claim_count; i++)
        first = comes_before(&d->claims[i], &d->claims[first]) ? i : first;
    const claim due = d->claims[first];
    d->claims[first] = d->claims[--d->claim_count];
    find_next_due(d);
    return due;
}

static softrs_result decode_claim(softrs_deframer *d, const claim *c, effort level)
{
    const float *const from = bits_at(d, c->start + (uint64_t)d->header_bits);
    for (int byte = 0; byte < c->length; byte++) {
        const unsigned flips =
            d->format.randomiser[byte % RANDOMISER_BYTES] ^ (c->marker.inverted ? 0xffU : 0);
        for (int bit = 0; bit < 8; bit++)
            d->soft[8 * byte + bit] =
                from[8 * byte + bit] * (float)(1 - 2 * (int)(flips >> (7 - bit) & 1));
    }
    const effort asked = d->decoder->effort;
    d->decoder->effort = level;
    softrs_decoder_set_length(d->decoder, (size_t)c->length, NULL);
    const softrs_result result = softrs_decode(d->decoder, d->soft, d->frame);
    d->decoder->effort = asked;
    return result;
}

static uint8_t hard_byte(const softrs_deframer *d, int index)
{
    unsigned byte = 0;
    for (int bit = 0; bit < 8; bit++)
        byte = byte << 1 | (d->soft[8 * index + bit] > 0);
    return (uint8_t)byte;
}

/*
 * The code is cyclic, and the randomiser is one of its words. So a false marker a few bytes early
 * decodes too, to a shifted frame, by "correcting" all that lies before the true marker's end.
 */
static bool shifts_a_later_frame(const softrs_deframer *d, const claim *c)
{
    for (const claim *later = d->claims; later < d->claims + d->claim_count; later++) {
        const uint64_t bits = later->start - c->start;
        if (later->start <= c->start || bits % 8 || bits / 8 > (uint64_t)c->length)
            continue;
        int corrected = 0;
        for (int i = 0; i < (int)(bits / 8); i++)
            corrected += d->frame[i] != hard_byte(d, i);
        if (corrected > 0 && 4 * (uint64_t)corrected >= 3 * (bits / 8))
            return true;
    }
    return false;
}

/* A shortened word with zeros after it is a codeword too, so a length too long can decode. */
static bool pads_a_shorter_frame(const softrs_deframer *d, const claim *c)
{
    return c->disputed && d->frame[c->length - 1] == 0 &&
           __builtin_popcount(hard_byte(d, c->length - 1)) >= 2;
}

/*
 * One byte repeated, as an idle transmitter or a squelch gives, is a codeword as well. Only without
 * the randomiser can that be a message, and then it needs a clear marker.
 */
static bool is_idle_pattern(const softrs_deframer *d, const claim *c)
{
    const uint8_t *const randomiser = d->format.randomiser;
    int same = 1;
    while (same < c->length &&
           (d->frame[same] ^ randomiser[same % RANDOMISER_BYTES]) == (d->frame[0] ^ randomiser[0]))
        same++;
    return same == c->length && (randomiser[0] || c->marker.score < CLEAR);
}

static bool has_other_length(const softrs_deframer *d, const claim *c)
{
    for (int i = 0; c->disputed && i < d->claim_count; i++)
        if (d->claims[i].start == c->start)
            return true;
    return false;
}

static void settle_claim(softrs_deframer *d, softrs_deframed *out)
{
    const claim c = take_due_claim(d);
    const bool deep = c.marker.score >= score_needed(d, c.length, 3.5F, FAINTEST_FOR_DEEP_SEARCH);
    const softrs_result result = decode_claim(d, &c, deep ? d->decoder->effort : EFFORT_LOW);
    if (result.ok) {
        if (shifts_a_later_frame(d, &c) || pads_a_shorter_frame(d, &c) || is_idle_pattern(d, &c))
            return;
        cancel_claims_before(d, c.end);
    } else if (c.marker.score < CLEAR || has_other_length(d, &c) ||
               end_of_enclosing(d, &c) > c.end) {
        return;
    }
    *out = (softrs_deframed){result, d->frame + softrs_message_offset(d->code),
                             (size_t)(c.length - d->code->r * d->code->interleave), c.start,
                             c.marker.inverted};
}

static void take_bit(softrs_deframer *d, float soft)
{
    if (d->position - d->history_start == d->capacity) {
        memmove(d->history, bits_at(d, d->position - d->kept), d->kept * sizeof *d->history);
        d->history_start = d->position - d->kept;
    }
    d->history[d->position++ - d->history_start] = soft;
    d->signs = d->signs << 1 | (soft > 0);
    if (d->position >= d->free_from + (uint64_t)d->header_bits &&
        near_marker((uint32_t)(d->signs >> (d->header_bits - MARKER_BITS)), d->format.marker))
        claim_header(d);
}

size_t softrs_deframe(softrs_deframer *d, const float *soft, size_t count, softrs_deframed *frame)
{
    *frame = (softrs_deframed){0};
    size_t taken = 0;
    while (taken < count && d->position < d->next_due)
        take_bit(d, soft[taken++]);
    while (d->position >= d->next_due && !frame->message)
        settle_claim(d, frame);
    return taken;
}

bool softrs_deframer_in_frame(const softrs_deframer *deframer)
{
    for (int i = 0; i < deframer->claim_count; i++)
        if (deframer->claims[i].marker.score >= CLEAR)
            return true;
    return false;
}
