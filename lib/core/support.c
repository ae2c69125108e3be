/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "support.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#if defined(_WIN32)
#include <malloc.h>
#endif

void write_error(softrs_error *error, const char *format, ...)
{
    if (!error)
        return;
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
}

softrs_status read_options(void *own, size_t own_size, const void *given, softrs_error *error)
{
    memset(own, 0, own_size);
    if (given) {
        size_t size;
        memcpy(&size, given, sizeof size);
        if (size < sizeof size || size > own_size)
            return REFUSE(error, SOFTRS_INVALID,
                          "options.size = %zu, but this library's struct has %zu bytes; set it to "
                          "sizeof(options), or upgrade the library",
                          size, own_size);
        memcpy(own, given, size);
    }
    memcpy(own, &own_size, sizeof own_size);
    return SOFTRS_OK;
}

void *allocate(size_t bytes, size_t *total)
{
    const size_t rounded = (bytes + BLOCK - 1) / BLOCK * BLOCK;
    *total += rounded;
#if defined(_WIN32) /* whose free() cannot take aligned memory, so it has no aligned_alloc() */
    return _aligned_malloc(rounded, BLOCK);
#else
    return aligned_alloc(BLOCK, rounded);
#endif
}

void release(void *memory)
{
#if defined(_WIN32)
    _aligned_free(memory);
#else
    free(memory);
#endif
}

static const char *next_letter(const char *text)
{
    return text + strspn(text, " -_/.");
}

static int lower_case(char c)
{
    return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c;
}

bool same_name(const char *a, const char *b)
{
    for (; lower_case(*(a = next_letter(a))) == lower_case(*(b = next_letter(b))); a++, b++)
        if (!*a)
            return true;
    return false;
}
