/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "support.h"

#include <string.h>

static const struct {
    const char *name, *description;
    softrs_code_options options;
} presets[] = {
#define PRESET(NAME, N, K, M, POLY, FCR, PRIM, DESCRIPTION, ...)                                   \
    {NAME,                                                                                         \
     DESCRIPTION,                                                                                  \
     {.n = (N), .k = (K), .m = (M), .poly = (POLY), .fcr = (FCR), .prim = (PRIM), __VA_ARGS__}},
#include "presets.def"
#undef PRESET
};

enum { PRESET_COUNT = sizeof presets / sizeof *presets };

const char *softrs_preset_name(size_t index)
{
    return index < PRESET_COUNT ? presets[index].name : NULL;
}

const char *softrs_preset_description(size_t index)
{
    return index < PRESET_COUNT ? presets[index].description : NULL;
}

softrs_status softrs_preset(const char *name, int n, softrs_code_options *options,
                            softrs_error *error)
{
    softrs_code_options preset;
    const softrs_status status = read_options(&preset, sizeof preset, options, error);
    if (status)
        return status;
    size_t index = 0;
    while (index < PRESET_COUNT && strcmp(name, presets[index].name) != 0)
        index++;
    if (index == PRESET_COUNT)
        return REFUSE(error, SOFTRS_INVALID,
                      "no preset is called \"%.60s\"; `softrs codes` lists them, such as ccsds-223",
                      name);

    preset = presets[index].options;
    const int parity = preset.n - preset.k;
    const int longest = (1 << preset.m) - 1 + preset.extended - preset.punctured;
    if (n && (n <= parity || n > longest))
        return REFUSE(error, SOFTRS_INVALID,
                      "n = %d, but %s has %d parity symbols and takes n from %d to %d", n, name,
                      parity, parity + 1, longest);
    if (n) {
        preset.n = n;
        preset.k = n - parity;
    }
    preset.size = options->size;
    memcpy(options, &preset, preset.size);
    return SOFTRS_OK;
}
