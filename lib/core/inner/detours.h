/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The detours of the best path. Each state has one losing edge into it, and the best path over that
 * edge leaves the best path of all and joins it again. Every path is the best one plus some
 * detours.
 */
#pragma once

#include "paths.h"
#include "stages/bits/event_list.h"

enum { MAX_DETOURS = 1 << 17, DETOUR_BYTES = 16 * MAX_DETOURS, MAX_DETOUR_BYTES = 128 };

typedef struct detour {
    uint32_t at; /* of the changes that it makes to the frame's bytes */
    uint16_t first;
    uint8_t length, level;
} detour;

typedef struct detours {
    int count;
    detour by_cost[MAX_DETOURS], by_step[MAX_DETOURS];
    uint8_t bytes[DETOUR_BYTES + MAX_DETOUR_BYTES + BLOCK];
    uint8_t
        flips[MAX_DETOUR_BYTES]; /* of the detour being traced, the first step lowest; else zero */
    uint64_t *turns, *cheap;     /* for each step */
} detours;

detours *detours_create(const softrs_code *code, size_t *bytes);

/* Turns the margins of the latest forward pass into costs. */
void cost_detours(detours *list, paths *p);

/* Lists about the `wanted` cheapest, with levels in proportion to their costs. */
void list_detours(detours *list, const paths *p, int wanted);

/* Fills the table with what the listed detours do to one word. */
void detour_events(const detours *list, const softrs_code *code, int word, event_table *table);
