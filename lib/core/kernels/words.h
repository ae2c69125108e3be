/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Treats a machine word, or a vector of such words, as an array of bytes in no particular order. */
#pragma once

#include "support.h"

#include <string.h>

#if defined(WORD_VECTOR)
typedef size_t word __attribute__((vector_size(sizeof(WORD_VECTOR))));
#else
typedef size_t word;
#endif

enum { WORD = sizeof(word) };
static const size_t EACH_BYTE = SIZE_MAX / 255; /* 1 in each */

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
