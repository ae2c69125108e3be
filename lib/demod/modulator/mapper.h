/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Maps a burst's bits, and the fill before and after them, to chips of +1 or -1 on each rail. */
#pragma once

#include "burst_plan.h"

typedef struct bit_source {
    const uint8_t *bits;
    size_t count, taken;
    bool has_ended; /* so that fill follows for ever */
} bit_source;

typedef struct mapper {
    const burst_plan *plan;
    int64_t place;   /* of the next bit: 0 is the first after the preamble */
    uint64_t random; /* the state of PSK's fill */
    float chip[2];   /* the latest, on each rail */
    int rails_set;   /* of a symbol whose last bit has yet to come */
    bool owes_half;  /* the second half of a Manchester symbol comes next */
} mapper;

mapper start_mapper(const burst_plan *plan);

/* Puts the next chip in `chip`. Returns false if that needs more bits than the source has. */
bool map_chip(mapper *m, bit_source *source);
