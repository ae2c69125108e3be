/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "line_code.h"

#include "evidence/reliability.h"

#include <string.h>

uint32_t multiply_taps(uint32_t outer, uint32_t inner)
{
    uint32_t product = 0;
    for (; inner; inner &= inner - 1)
        product ^= outer << __builtin_ctz(inner);
    return product;
}

void line_decode(line_code code, const float *values, int count, float *soft)
{
    for (int t = 0; t < count; t++)
        soft[t] = code.complemented ? INFINITY : -INFINITY;
    for (uint32_t taps = code.taps; taps; taps &= taps - 1) {
        const float *const delayed = values + line_memory(code) - __builtin_ctz(taps);
        for (int t = 0; t < count; t++) {
            const float size = magnitude(delayed[t]);
            const float weakest = size < fabsf(soft[t]) ? size : fabsf(soft[t]);
            soft[t] = (soft[t] > 0) != (delayed[t] > 0) ? weakest : -weakest;
        }
    }
}

void line_reinforce(line_code code, const uint8_t *known, int count, const float *values,
                    float *reinforced)
{
    for (int t = line_memory(code); t < count; t++)
        for (uint32_t taps = code.taps; taps; taps &= taps - 1) {
            float weakest = INFINITY;
            bool bit = known[t] ^ code.complemented;
            for (uint32_t others = code.taps ^ (taps & -taps); others; others &= others - 1) {
                const float other = values[t - __builtin_ctz(others)];
                weakest = fminf(weakest, magnitude(other));
                bit ^= other > 0;
            }
            reinforced[t - __builtin_ctz(taps)] += bit ? weakest : -weakest;
        }
}

void line_decode_bytes(line_code code, unsigned bit_before, uint8_t *bytes, int count)
{
    if (code.taps == NO_TAPS)
        return;
    const unsigned flip = code.complemented ? 0xff : 0;
    /*
     * The bytes that are copied at once, so that each can be decoded without waiting for the last.
     */
    enum { PIECE = 256 };
    uint8_t before[PIECE + 1] = {(uint8_t)bit_before};
    for (; count > 0; count -= PIECE, bytes += PIECE, before[0] = before[PIECE]) {
        const int size = min_int(count, PIECE);
        memcpy(before + 1, bytes, (size_t)size);
        for (int j = 0; j < size; j++)
            bytes[j] ^= (uint8_t)(bytes[j] >> 1 ^ (unsigned)before[j] << 7 ^ flip);
    }
}
