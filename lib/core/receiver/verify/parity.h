/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Whether a frame's parity checked enough of it to be believed. */
#pragma once

#include "receiver/decode/reader.h"

/*
 * The judge bounds the false decodes of its searches. Hard decoding has no such bound: it takes one
 * junk word in 50,000 with 16 parity bytes, and any word if erasures use up the parity.
 */
bool is_checked_enough(reader *r, const claim *c, const attempt *a, bool cut_off);
