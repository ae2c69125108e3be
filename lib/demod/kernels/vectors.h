/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Vectors of WIDTH floats and of eight floats, written with the compiler's vector extensions. */
#pragma once

#include "kernels.h"

#include <string.h>

typedef float floats __attribute__((vector_size(4 * WIDTH)));
typedef int32_t ints __attribute__((vector_size(4 * WIDTH)));
typedef float eight __attribute__((vector_size(32)));
typedef int32_t eight_ints __attribute__((vector_size(32)));

#define INLINE static inline __attribute__((always_inline))

INLINE floats load(const float *from)
{
    floats v;
    memcpy(&v, from, sizeof v);
    return v;
}

INLINE void store(float *to, floats v)
{
    memcpy(to, &v, sizeof v);
}

INLINE floats either(ints mask, floats if_set, floats if_clear)
{
    return (floats)((mask & (ints)if_set) | (~mask & (ints)if_clear));
}

INLINE floats root(floats v)
{
#if defined(ROOT)
    return ROOT(v);
#else
    for (int i = 0; i < WIDTH; i++)
        v[i] = sqrtf(v[i]);
    return v;
#endif
}

INLINE eight load_eight(const float *from)
{
    eight v;
    memcpy(&v, from, sizeof v);
    return v;
}

INLINE void store_eight(float *to, eight v)
{
    memcpy(to, &v, sizeof v);
}

INLINE eight either_of_eight(eight_ints mask, eight if_set, eight if_clear)
{
    return (eight)((mask & (eight_ints)if_set) | (~mask & (eight_ints)if_clear));
}

INLINE eight size_of_eight(eight re, eight im)
{
    eight v = re * re + im * im;
#if defined(ROOT_OF_EIGHT)
    return ROOT_OF_EIGHT(v);
#else
    for (int i = 0; i < 8; i++)
        v[i] = sqrtf(v[i]);
    return v;
#endif
}

#if defined(__clang__)
#define PICK(v, ...) __builtin_shufflevector(v, v, __VA_ARGS__)
#else
#define PICK(v, ...) __builtin_shuffle(v, (eight_ints){__VA_ARGS__})
#endif
