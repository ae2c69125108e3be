/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A machine word as a row of bytes, for the portable kernels. Their order does not matter. */
#pragma once

#include "support.h"

#include <string.h>

typedef size_t word;

enum { WORD = sizeof(word) };
static const word EACH_BYTE = (word)-1 / 255; /* 1 in each */

static inline word load_word(const void *from)
{
    word bytes;
    memcpy(&bytes, from, sizeof bytes);
    return bytes;
}

static inline void store_word(void *to, word bytes)
{
    memcpy(to, &bytes, sizeof bytes);
}
