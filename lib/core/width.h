/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * What follows from the width of a symbol. The files that CMakeLists.txt lists are compiled twice:
 * for codes of bytes, and with SOFTRS_WIDE for wide codes. dispatch_width.c picks between them.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* MAX_LENGTH and MAX_N below, as they are for wide codes. */
enum { MAX_WIDE_LENGTH = 1 << 16, MAX_WIDE_N = 1 << 12 };

#if defined(SOFTRS_WIDE)
#include "wide_names.h"
typedef uint16_t symbol_t, position_t;
typedef int32_t logarithm_t;
#else
typedef uint8_t symbol_t;     /* a symbol, or an element of its field */
typedef uint8_t position_t;   /* in a codeword */
typedef uint16_t logarithm_t; /* of an element, or a sum of two such */
#endif

enum {
    SYMBOL_BYTES = sizeof(symbol_t),
    SYMBOL_BITS = 8 * SYMBOL_BYTES,
    WIDE = SYMBOL_BYTES > 1,
    MAX_LENGTH = 1 << SYMBOL_BITS,          /* elements of a field, and symbols of any codeword */
    MAX_N = WIDE ? MAX_WIDE_N : MAX_LENGTH, /* symbols of a word that is searched; and of parity */
    MAX_BITS = MAX_N * SYMBOL_BITS          /* bits of a word that is searched */
};

/* Of a decoder or a frame synchroniser, whose first member says so. */
static inline bool object_is_wide(const void *object)
{
    return *(const bool *)object;
}

static inline symbol_t *clear_symbols(symbol_t *to, ptrdiff_t count)
{
    return memset(to, 0, sizeof *to * (size_t)count);
}

static inline void copy_symbols(symbol_t *to, const symbol_t *from, ptrdiff_t count)
{
    memcpy(to, from, sizeof *to * (size_t)count);
}

static inline bool same_symbols(const symbol_t *a, const symbol_t *b, ptrdiff_t count)
{
    return memcmp(a, b, sizeof *a * (size_t)count) == 0;
}
