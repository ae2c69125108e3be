/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The decoded frame against noise and silence: whether its parity checked enough of the signal. */
#pragma once

#include "idle.h"

typedef enum checking {
    CHECKED,
    CHECKED_IF_WHOLE, /* silence used up the parity, but the rest is spotless, unless it has slipped
                       */
    TOO_SILENT,
    LIKE_NOISE
} checking;

/*
 * The judge bounds the false decodes of its searches. Hard decoding has no such bound: it takes one
 * junk word in 50,000 with 16 parity bytes, and any word if erasures use up the parity. And silence
 * or junk can pass for a frame that is `regular`, such as zeros, so that one must be seen byte by
 * byte.
 */
checking check_parity(const trial *t, regularity regular);
