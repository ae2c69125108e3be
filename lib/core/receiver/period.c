/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "period.h"

#include "evidence/fit.h"

#include <string.h>

int shortest_period(const uint8_t *bytes, int count)
{
    /* The longest period in bytes. It is under 255, the period of the randomiser itself. */
    enum { LONGEST = 128 };
    const uint8_t *const last = bytes + min_int(LONGEST, count / 3);
    for (const uint8_t *at = bytes; (at = memchr(at + 1, bytes[0], (size_t)(last - at)));)
        if (memcmp(bytes, at, (size_t)(bytes + count - at)) == 0)
            return (int)(at - bytes);
    return 0;
}

bool is_tone(const softrs_link *link, const uint8_t *body, int period)
{
    /* A period of this many bits or more is taken for a repeated message, and not a tone. */
    enum { SHORTEST_TEXT = 24 };
    uint64_t bits = 0;
    for (int i = 0; i < 64; i++)
        bits = bits << 1 | (body[i / 8 % period] >> nth_sent_bit(link, i % 8) & 1);
    for (int lag = 1; lag < SHORTEST_TEXT; lag++)
        if (!((bits ^ bits << lag) >> lag))
            return link->layout.depth % period != 0;
    return false;
}

bool is_shifted_fill(const uint8_t *body, const uint8_t *frame, int count)
{
    /* The randomiser's sequence repeats one bit short of this many bytes. */
    enum { PERIOD = 32 };
    /* The bytes that are compared: enough that a few bytes among zeros cannot pass. */
    enum { COMPARED = 3 * PERIOD };
    const int from = count / 4;
    if (from + PERIOD + COMPARED > count)
        return false;
    body += from;
    uint8_t changes[COMPARED];
    for (int at = 0; at < COMPARED; at++)
        changes[at] = body[at] ^ (uint8_t)(body[at + PERIOD - 1] << 7 | body[at + PERIOD] >> 1);
    return shortest_period(changes, COMPARED) && !shortest_period(frame + from, COMPARED);
}

/* Bytes of all zeros or ones count as repeats wherever they are. */
float message_prior(const uint8_t *message, int count)
{
    const double by_chance = 8 + count / 40.0; /* random bytes seldom save this many nats */
    int most = 0;
    for (int lag = 1; lag <= 4; lag *= 2) {
        int repeats = 0;
        for (int j = 0; j < min_int(lag, count); j++)
            repeats += message[j] == 0 || message[j] == 0xff;
        for (int j = lag; j < count; j++)
            repeats += (message[j] == 0) | (message[j] == 0xff) | (message[j] == message[j - lag]);
        most = max_int(most, repeats);
    }
    const double share = fmin(fmax((double)most / count, 1.0 / 256), 0.999);
    const double saved = most * log(256 * share) + (count - most) * log((1 - share) * 256 / 255);
    return (float)fmax(saved - by_chance, 0) - BYTE_NATS * (float)count;
}
