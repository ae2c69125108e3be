/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Converts between a link's spec and its settings, which are keys and values in text. */
#pragma once

#include "keys.h"

/* Starts from the base, applies the settings in the order of the keys, and completes the spec. */
softrs_status spec_from_settings(const softrs_setting *settings, size_t count, link_spec *s,
                                 softrs_error *error);

/* Room for every key once, and for the four keys of each frame size. */
enum { MOST_SETTINGS = 64 + 4 * MAX_SIZES };

/* The settings that make a spec again. Equal specs have equal settings. */
typedef struct settings_text {
    size_t count;
    softrs_setting settings[MOST_SETTINGS];
    char text[2 * LONGEST_VALUE + 32 * MOST_SETTINGS];
} settings_text;

void describe_spec(const link_spec *s, settings_text *out);

/* The value of a key there, or `otherwise`. */
const char *setting_of(const settings_text *all, const char *key, const char *otherwise);
