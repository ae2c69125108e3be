/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Searches for a frame's errors behind a line code, where one wrong channel bit flips several of
 * the frame's bits.
 */
#pragma once

#include "coded_frame.h"
#include "decoder/words.h"
#include "stages/bits/event_search.h"

typedef struct channel_search channel_search;

/* For release(). */
channel_search *channel_search_create(const softrs_code *code, size_t *bytes);

/* As inner_search_decode(). Returns the work. */
work search_channel(channel_search *s, event_search *bits, softrs_decoder *d, const coded_frame *in,
                    effort level, uint8_t *frame, softrs_result *words);
