/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "period.h"

#include "support.h"

#include <string.h>

int shortest_period(const uint8_t *bytes, int count)
{
    enum { LONGEST = 128 }; /* the randomiser's own is 255 */
    const uint8_t *const last = bytes + min_int(LONGEST, count / 3);
    for (const uint8_t *at = bytes; (at = memchr(at + 1, bytes[0], (size_t)(last - at)));)
        if (memcmp(bytes, at, (size_t)(bytes + count - at)) == 0)
            return (int)(at - bytes);
    return 0;
}
