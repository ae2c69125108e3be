/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Lists the detours of Viterbi's best path as error events.
 *
 * Each state has one losing branch into it. The best path over that branch is a detour: it leaves
 * the best path of all, and joins it again. Every path is the best one plus some detours.
 *
 * A detour is stored as the way that it crosses one byte. Before that byte it follows the best way
 * into its state, and after it the best way on. Detours share those ways, and so their signatures.
 */
#pragma once

#include "paths.h"
#include "stages/bits/event_list.h"

typedef struct detours detours;

/* For release(). */
detours *detours_create(const softrs_code *code, size_t *bytes);

/* Turns the margins of the latest forward pass into costs. The best path must be traced. */
void cost_detours(detours *list, paths *p);

/* Lists about the `wanted` cheapest, with levels in proportion to their costs. Returns how many. */
int list_detours(detours *list, int wanted);

/* What the listed detours do to one word. */
const event_list *detour_events(detours *list, int word);
