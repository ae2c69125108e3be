/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Small helpers that the whole core shares: sizes, errors, allocation, and the unit of work. */
#pragma once

#include "width.h"

#include <softrs/softrs.h>

#include <string.h>

enum {
    /* The symbols in the widest vector. Buffers that kernels touch are padded to a multiple. */
    BLOCK = 64,
    PADDED_N = MAX_N + 2 * BLOCK,
    PADDED_LENGTH = MAX_LENGTH + 2 * BLOCK
};

static inline int min_int(int a, int b)
{
    return a < b ? a : b;
}
static inline int max_int(int a, int b)
{
    return a > b ? a : b;
}
static inline int round_to_block(int length)
{
    return (length + BLOCK - 1) & -BLOCK;
}

/* The lowest `bits` of a number, from 1 to 32 of them, in the opposite order. */
static inline uint32_t reversed_bits(uint32_t x, int bits)
{
    x = (x & 0x55555555) << 1 | (x >> 1 & 0x55555555);
    x = (x & 0x33333333) << 2 | (x >> 2 & 0x33333333);
    x = (x & 0x0f0f0f0f) << 4 | (x >> 4 & 0x0f0f0f0f);
    return __builtin_bswap32(x) >> (32 - bits);
}

/* One step of xorshift64*; the state must not be zero. */
static inline uint64_t next_random(uint64_t *state)
{
    *state ^= *state >> 12;
    *state ^= *state << 25;
    *state ^= *state >> 27;
    return *state * 0x2545f4914f6cdd1dULL;
}

#if defined(__MINGW32__) && !defined(__clang__) /* where `printf` means Microsoft's, without %zu   \
                                                 */
__attribute__((format(gnu_printf, 2, 3)))
#else
__attribute__((format(printf, 2, 3)))
#endif
void write_error(softrs_error *error, const char *format, ...);

/* Writes the message and gives the status, for `return REFUSE(...)`. */
#define REFUSE(error, status, ...) (write_error(error, __VA_ARGS__), status)

/* Whether two names have the same letters and digits, in any case and with any punctuation. */
bool same_name(const char *a, const char *b);

/* Copies a caller's struct that starts with its size, zeroing the fields that it lacks. */
softrs_status read_options(void *own, size_t own_size, const void *given, softrs_error *error);

/* Memory aligned to BLOCK and not cleared, for release(). Adds its size to `total`. */
void *allocate(size_t bytes, size_t *total);
void release(void *memory);

static inline void *allocate_zeros(size_t count, size_t size)
{
    size_t bytes = 0;
    void *const memory = allocate(count * size, &bytes);
    return memory ? memset(memory, 0, bytes) : NULL;
}

/*
 * A callback that a search polls between its rounds. Once it returns true, the search ends early
 * and its result is to be ignored.
 */
typedef struct stop_signal {
    bool (*is_set)(void *context); /* NULL if the search cannot be stopped */
    void *context;
} stop_signal;

static inline bool must_stop(stop_signal stop)
{
    return stop.is_set && stop.is_set(stop.context);
}

/*
 * Effort is counted, and never timed, so that results are the same on every machine. One unit of
 * work takes about a nanosecond with the widest kernels.
 */
typedef int64_t work;
