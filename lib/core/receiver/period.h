/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Fill, tones and other bytes that repeat. */
#pragma once

#include <stdint.h>

/* In bytes, up to that of a tone or a repeated sync word, and a third of the count; or 0. */
int shortest_period(const uint8_t *bytes, int count);
