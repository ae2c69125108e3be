/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Computes cyclic redundancy checks, and looks up their parameters by their usual names. */
#pragma once

#include "support.h"

typedef struct crc {
    int width; /* 8, 16, 24 or 32; 0 is no check */
    uint32_t poly, init, xorout;
    bool refin, refout;
} crc;

/* The check of HDLC, and so of AX.25. */
#define X25_PARAMETERS 16, 0x1021, 0xffff, 0xffff, true, true
static const crc CRC_X25 = {X25_PARAMETERS};

/* Both return NULL for a CRC that is not in the catalogue. */
const crc *crc_named(const char *name);
const char *crc_name(const crc *c);

uint32_t crc_of(const crc *c, const uint8_t *bytes, size_t count);
