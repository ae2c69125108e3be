/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Error events that flip any bits of a word. Their owner makes each one when it is asked for. */
#pragma once

#include "code/code.h"
#include "flip_sets.h"

/* The most events in a list. */
enum { MAX_LISTED = 1 << 17 };

/*
 * The work of reading an event, fitted to timings. For a long one, as behind a punctured code, it
 * goes by its bytes.
 */
enum { WORK_PER_READ_EVENT = 40, WORK_PER_READ_BYTE = 5 };

/* What an event XORs onto a word. Only the symbols from `from` and before `to` are set. */
typedef struct error_event {
    int from, to;
    uint8_t changes[MAX_N];
} error_event;

/* The signature of every change to one symbol, by its two halves. */
typedef struct symbol_signatures {
    uint64_t by_nibble[2][16];
} symbol_signatures;

static inline uint64_t signature_of(const symbol_signatures *symbol, unsigned change)
{
    return symbol->by_nibble[0][change & 15] ^ symbol->by_nibble[1][change >> 4];
}

/* The first member of its owner's struct. Events may be empty, and may repeat. */
typedef struct event_list event_list;
struct event_list {
    int count;
    const uint8_t *levels; /* they never fall */
    void (*read)(const event_list *list, int index, error_event *event);

    /* Writes the signature of every event, and returns the work. */
    work (*write_signatures)(const event_list *list, const symbol_signatures *symbols,
                             uint64_t *signatures);
};

/*
 * Writes the soft bits of one word of a frame, each as sure as the cheapest event that flips it.
 * Returns the work.
 */
work soften_bits(const event_list *events, const softrs_code *code, int word, const uint8_t *frame,
                 float *soft);

/* Scratch space: a row of bits for each bit that leads one, and the words of it that are in use. */
typedef struct banded_rows {
    uint8_t ends[MAX_BITS];
    uint64_t rows[MAX_BITS][MAX_BITS / 64];
} banded_rows;

void clear_band(banded_rows *band);

/*
 * Adds an event unless it is a sum of earlier ones. Events are short, so this is far cheaper to see
 * in their bits than in their checks.
 */
bool joins_band(banded_rows *band, const error_event *event);
