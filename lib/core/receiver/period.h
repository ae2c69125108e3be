/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Fill, tones and other bytes that repeat. */
#pragma once

#include "link/link.h"

/* In bytes, up to that of a tone or a repeated sync word, and a third of the count; or 0. */
int shortest_period(const uint8_t *bytes, int count);

/* Whether a body with this period repeats within 24 bits, and is no fill of a byte in each word. */
bool is_tone(const softrs_link *link, const uint8_t *body, int period);

/*
 * The randomiser's sequence is a codeword from any bit on, and so is one byte of fill. So after a
 * slip of some bits, a frame of fill decodes as the sum of two copies of the sequence.
 */
bool is_shifted_fill(const uint8_t *body, const uint8_t *frame, int count);

/* The log of a message's chance. Half are random, and the others have fill of 1, 2 or 4 bytes. */
float message_prior(const uint8_t *message, int count);
