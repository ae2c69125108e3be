/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The sequences that links XOR onto a frame's bytes, starting anew with each frame. */
#pragma once

#include <stddef.h>
#include <stdint.h>

typedef enum randomiser { NO_RANDOMISER, CCSDS_255, CCSDS_131071, PN9, RS41_MASK } randomiser;

/* It undoes itself, and on zeros gives the sequence. */
void randomise(randomiser kind, uint8_t *bytes, size_t count);
