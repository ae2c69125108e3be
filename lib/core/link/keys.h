/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Looks up the keys of a link's settings, and reads and writes their values as text. */
#pragma once

#include "spec.h"

/* The most bytes that skip_bytes can put between the header and the body. */
enum { MOST_SKIPPED = 64 };

enum {
    COMMON = 1,    /* it has a flag in the command, and a field in GRC */
    SHOWN = 2,     /* it is shown even when it is zero */
    SHORTHAND = 4, /* it is never shown, as other keys show its effect */
    OF_SIGNAL = 8, /* only modulators and demodulators need it */
    OF_SIZE = 16   /* each size has one, as in sizes.0.tag */
};

typedef enum value_kind {
    TEXT_VALUE,
    BASE_VALUE,
    CHOICE_VALUE,
    NUMBER_VALUE,
    HEX_VALUE,
    LIST_VALUE,
    DIGITS_VALUE,
    GROUP_VALUE
} value_kind;

typedef struct link_key {
    softrs_link_key shown;
    unsigned traits;
    value_kind kind;
    size_t offset, size; /* of its field in a link_spec */
    int64_t least, most;
    int scale; /* a list's numbers are stored times this */

    /* Sets a group's fields to what `name` stands for, or to their defaults if it is NULL. */
    softrs_status (*start)(link_spec *s, const char *name, softrs_error *error);
    const char *(*name_of)(const link_spec *s); /* gives NULL if its parts must be shown */
} link_key;

/* NULL past the last. */
const link_key *key_at(size_t index);

/* `size` is the index of a frame size, and matters only for keys that are OF_SIZE. */
softrs_status read_value(const link_key *key, int size, const char *text, link_spec *s,
                         softrs_error *error);

/* The characters of the longest value: a list with a number for each symbol of a codeword. */
enum { LONGEST_VALUE = 5 * MAX_N };

/* Returns false if the value is zero, and so need not be shown. */
bool write_value(const link_key *key, int size, const link_spec *s, char text[LONGEST_VALUE]);
