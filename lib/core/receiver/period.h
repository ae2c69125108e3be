/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Recognises fill, tones and other bytes that repeat, whose good parity proves little. */
#pragma once

#include "link/link.h"

/* The bytes' shortest period, if that is at most 128 and a third of their count; otherwise 0. */
int shortest_period(const uint8_t *bytes, int count);

/*
 * Whether a body with this period repeats in under 24 bits. It is no tone if each of its
 * interleaved codewords is just one byte repeated, as fill is.
 */
bool is_tone(const softrs_link *link, const uint8_t *body, int period);

/*
 * Whether a frame looks like fill that was read some bits off. The randomiser's sequence is a
 * codeword from any bit on, and so is one byte repeated. So such a frame decodes as the sum of two
 * copies of the sequence.
 */
bool is_shifted_fill(const uint8_t *body, const uint8_t *frame, int count);

/*
 * The log of a message's prior probability. Half of all messages are taken to be random, and the
 * others to be partly fill with a period of 1, 2 or 4 bytes.
 */
float message_prior(const uint8_t *message, int count);
