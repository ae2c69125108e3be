/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The types whose size follows from that of a symbol. */
#pragma once

#include <stdint.h>

typedef uint8_t symbol_t;   /* a symbol, or an element of its field */
typedef uint8_t position_t; /* in a codeword */
