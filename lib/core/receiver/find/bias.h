/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Estimates of a steady offset in the soft values, as from a mistuned FM receiver. */
#pragma once

#include "sync_words.h"

/* From the two levels at a sync word; 0 if in doubt. */
float bias_at(const headers *h, const stream *s, placement p);

/* From the mean of scrambled bits, which are balanced; 0 if it is small. */
float scrambled_bias(const stream *values, int64_t from, int64_t to);
