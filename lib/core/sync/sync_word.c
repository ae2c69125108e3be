/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A sync word, from its hex digits. */
#include "support.h"

#include <softrs/sync.h>

#include <ctype.h>

enum { FEWEST_BITS = 16 };

/* A word that repeats itself after a quarter of its length fits at several places. */
static bool repeats_itself(const uint8_t *bits, size_t count)
{
    for (size_t shift = 1; shift <= count / 4; shift++) {
        size_t same = 0;
        for (size_t i = shift; i < count; i++)
            same += bits[i] == bits[i - shift];
        if (same == 0 || same == count - shift)
            return true;
    }
    return false;
}

softrs_status softrs_sync_bits(const char *sync_word, uint8_t *bits, size_t *count,
                               softrs_error *error)
{
    const char *at = sync_word;
    for (*count = 0; *at; at++) {
        const int letter = tolower((unsigned char)*at);
        if (letter == '0' && tolower((unsigned char)at[1]) == 'x')
            at++;
        else if (isxdigit(letter) && *count < SOFTRS_MAX_SYNC_BITS)
            for (int bit = 3; bit >= 0; bit--)
                bits[(*count)++] = (isdigit(letter) ? letter - '0' : letter - 'a' + 10) >> bit & 1;
        else if (!strchr(" \t,_", letter))
            break;
    }
    if (*at || *count < FEWEST_BITS)
        return REFUSE(error, SOFTRS_INVALID,
                      "sync_word = \"%.70s\" must be from %d to %d hex digits, such as 1acffc1d",
                      sync_word, FEWEST_BITS / 4, SOFTRS_MAX_SYNC_BITS / 4);
    if (repeats_itself(bits, *count))
        return REFUSE(error, SOFTRS_INVALID,
                      "sync_word = \"%.70s\" repeats itself, so it cannot mark a place; use one "
                      "such as 1acffc1d",
                      sync_word);
    return SOFTRS_OK;
}
