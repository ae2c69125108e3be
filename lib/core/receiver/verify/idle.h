/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The decoded frame against what a transmitter or receiver gives when it has nothing to say.
 *
 * Zeros, fill and tones make codewords wherever they start, and at any length. The parity of such a
 * regular frame says little, so the sync words around it must say more.
 */
#pragma once

#include "fits.h"

typedef struct regularity {
    int on_air;  /* the body's period in bytes, or 0 */
    bool at_all; /* it has one on the air, or without the randomiser */
} regularity;

regularity regularity_of(const trial *t);

typedef enum idleness { NOT_IDLE, UNLESS_IN_STEP, IDLE } idleness;

/* UNLESS_IN_STEP is for a frame that the next sync word must follow. */
idleness check_idle(const trial *t, regularity found, edge head);
