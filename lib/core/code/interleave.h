/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Moves one codeword's share of an interleaved frame. */
#pragma once

#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* Copies `count` items of `size` bytes, which lie the given numbers of items apart. */
static inline void copy_strided(void *to, size_t to_step, const void *from, size_t from_step,
                                size_t count, size_t size)
{
    if (to_step == 1 && from_step == 1)
        memmove(to, from, count * size);
    else
#pragma GCC unroll 4
        for (size_t i = 0; i < count; i++)
            memcpy((char *)to + i * to_step * size, (const char *)from + i * from_step * size,
                   size);
}

/* Word number `word` of `frame`: in place if nothing is interleaved, else copied to `buffer`. */
static inline const void *word_of(const void *frame, int word, int depth, int count, size_t size,
                                  void *buffer)
{
    if (!frame || depth == 1)
        return frame;
    copy_strided(buffer, 1, (const char *)frame + (size_t)word * size, (size_t)depth, (size_t)count,
                 size);
    return buffer;
}

/*
 * Copies one word from frame to frame. Returns in how many symbols it differs from the word in
 * `received`, which can be the frame that is written.
 */
static inline int copy_word(uint8_t *to, const uint8_t *from, const uint8_t *received, int word,
                            int depth, int symbols)
{
    int corrected = 0;
    for (int j = word; j < symbols; j += depth) {
        corrected += from[j] != received[j];
        to[j] = from[j];
    }
    return corrected;
}
