/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "members.h"

#include "link/payload.h"

enum { MEMBER_WORK = 6 }; /* for each byte */

unsigned member_byte(const trial *t, const member *m, int i)
{
    const shape s = t->candidate->shape;
    const int at = i + m->shift;
    if (i < 0)
        return byte_before_body(t->link);
    if (m->bytes != s.bytes && (at < 0 || at >= s.bytes))
        return t->link->layout.masks[s.randomised][i];
    /* A shortened codeword rotates through the zeros that were left out. */
    const int cycle = s.randomised || !t->link->header.field ? s.bytes : MAX_N - 1;
    const int place = at >= 0 && at < cycle ? at : (at + cycle) % cycle;
    return (place < s.bytes ? t->body[place] : 0) ^ (m->complemented ? 0xffU : 0);
}

bool is_valid_body(reader *r, shape s, const uint8_t *body)
{
    softrs_decoder *const decoder = decoder_for(r, s);
    frame_of_body(r->link, s, body, r->spare[1]);
    for (int word = 0; word < r->link->layout.depth; word++)
        if (!word_is_clean(decoder, r->spare[1], word))
            return false;
    return true;
}

bool has_good_payload(reader *r, shape s, const uint8_t *frame, size_t *length)
{
    const softrs_link *const link = r->link;
    return unwrap_payload(link, s, frame, r->body, length);
}

bool make_member(const trial *t, const member *m)
{
    shape s = t->candidate->shape;
    s.bytes = m->bytes;
    size_t length;
    *t->spent += (work)MEMBER_WORK * m->bytes;
    for (int i = 0; i < m->bytes; i++)
        t->reader->body[i] = (uint8_t)member_byte(t, m, i);
    return is_valid_body(t->reader, s, t->reader->body) &&
           has_good_payload(t->reader, s, t->reader->spare[1], &length);
}

/* Bytes of all zeros or ones count wherever they are. */
static int count_repeats(const uint8_t *message, int count, int lag)
{
    int repeats = 0;
    for (int j = 0; j < min_int(lag, count); j++)
        repeats += message[j] == 0 || message[j] == 0xff;
    for (int j = lag; j < count; j++)
        repeats += (message[j] == 0) | (message[j] == 0xff) | (message[j] == message[j - lag]);
    return repeats;
}

/* Half of all messages are taken to be random. The others have fill of one, two or four bytes. */
float message_prior(const trial *t, const uint8_t *frame, int bytes)
{
    const shape s = t->candidate->shape;
    const uint8_t *const message = frame + softrs_message_offset(t->link->layout.codes[s.code]);
    const int count = bytes - parity_bytes(t->link, s);
    const double by_chance = 8 + count / 40.0; /* nats that random bytes all but never save */
    int repeats = 0;
    for (int lag = 1; lag <= 4; lag *= 2)
        repeats = max_int(repeats, count_repeats(message, count, lag));
    const double share = fmin(fmax((double)repeats / count, 1.0 / 256), 0.999);
    const double saved =
        repeats * log(256 * share) + (count - repeats) * log((1 - share) * 256 / 255);
    return (float)fmax(saved - by_chance, 0) - BYTE_NATS * (float)count;
}
