/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Estimates the bias of the soft values: a DC offset, such as a mistuned FM receiver gives. */
#pragma once

#include "sync_words.h"

/* Estimates it from the two levels of a sync word. Returns 0 if it is small or uncertain. */
float bias_at(const headers *h, const stream *s, placement p);

/* Estimates it as the mean of scrambled values, whose bits are balanced. Returns 0 if small. */
float scrambled_bias(const stream *values, int64_t from, int64_t to);
