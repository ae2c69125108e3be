/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "crc.h"

/* The CRCs that can be given by name. Each is shown by the first of its names. */
static const struct {
    const char *names[4];
    crc crc;
} catalogue[] = {
    {{"none"}, {0}},
    {{"CRC-8/SMBUS", "CRC-8"}, {8, 0x07, 0, 0, false, false}},
    {{"CRC-8/AUTOSAR"}, {8, 0x2f, 0xff, 0xff, false, false}},
    {{"CRC-8/DVB-S2"}, {8, 0xd5, 0, 0, false, false}},
    {{"CRC-8/MAXIM-DOW", "CRC-8/MAXIM"}, {8, 0x31, 0, 0, true, true}},
    {{"CRC-16/ARC", "CRC-16"}, {16, 0x8005, 0, 0, true, true}},
    {{"CRC-16/CCITT-FALSE", "CRC-16/IBM-3740", "CRC-16/AUTOSAR"},
     {16, 0x1021, 0xffff, 0, false, false}},
    {{"CRC-16/CMS"}, {16, 0x8005, 0xffff, 0, false, false}},
    {{"CRC-16/DNP"}, {16, 0x3d65, 0, 0xffff, true, true}},
    {{"CRC-16/EN-13757"}, {16, 0x3d65, 0, 0xffff, false, false}},
    {{"CRC-16/GENIBUS"}, {16, 0x1021, 0xffff, 0xffff, false, false}},
    {{"CRC-16/GSM"}, {16, 0x1021, 0, 0xffff, false, false}},
    {{"CRC-16/KERMIT", "CRC-16/CCITT-TRUE"}, {16, 0x1021, 0, 0, true, true}},
    {{"CRC-16/M17"}, {16, 0x5935, 0xffff, 0, false, false}},
    {{"CRC-16/MAXIM-DOW", "CRC-16/MAXIM"}, {16, 0x8005, 0, 0xffff, true, true}},
    {{"CRC-16/MCRF4XX"}, {16, 0x1021, 0xffff, 0, true, true}},
    {{"CRC-16/MODBUS"}, {16, 0x8005, 0xffff, 0, true, true}},
    {{"CRC-16/SPI-FUJITSU", "CRC-16/AUG-CCITT"}, {16, 0x1021, 0x1d0f, 0, false, false}},
    {{"CRC-16/UMTS", "CRC-16/BUYPASS"}, {16, 0x8005, 0, 0, false, false}},
    {{"CRC-16/USB"}, {16, 0x8005, 0xffff, 0xffff, true, true}},
    {{"CRC-16/X-25", "CRC-16/IBM-SDLC", "CRC-16/ISO-HDLC"}, {X25_PARAMETERS}},
    {{"CRC-16/XMODEM", "CRC-16/ACORN"}, {16, 0x1021, 0, 0, false, false}},
    {{"CRC-24/LTE-A"}, {24, 0x864cfb, 0, 0, false, false}},
    {{"CRC-24/OPENPGP", "CRC-24"}, {24, 0x864cfb, 0xb704ce, 0, false, false}},
    {{"CRC-32/ISO-HDLC", "CRC-32"}, {32, 0x04c11db7, 0xffffffff, 0xffffffff, true, true}},
    {{"CRC-32/BZIP2"}, {32, 0x04c11db7, 0xffffffff, 0xffffffff, false, false}},
    {{"CRC-32/CKSUM", "CRC-32/POSIX"}, {32, 0x04c11db7, 0, 0xffffffff, false, false}},
    {{"CRC-32/ISCSI", "CRC-32C", "CRC-32/CASTAGNOLI"},
     {32, 0x1edc6f41, 0xffffffff, 0xffffffff, true, true}},
    {{"CRC-32/JAMCRC"}, {32, 0x04c11db7, 0xffffffff, 0, true, true}},
    {{"CRC-32/MPEG-2"}, {32, 0x04c11db7, 0xffffffff, 0, false, false}},
};

enum { NAMED = sizeof catalogue / sizeof *catalogue };

const crc *crc_named(const char *name)
{
    for (int i = 0; i < NAMED; i++)
        for (const char *const *known = catalogue[i].names; *known; known++)
            if (same_name(name, *known))
                return &catalogue[i].crc;
    return NULL;
}

const char *crc_name(const crc *c)
{
    for (int i = 0; i < NAMED; i++) {
        const crc *const known = &catalogue[i].crc;
        if (c->width == known->width && c->poly == known->poly && c->init == known->init &&
            c->xorout == known->xorout && c->refin == known->refin && c->refout == known->refout)
            return catalogue[i].names[0];
    }
    return NULL;
}

/* The register holds its highest power in its lowest bit, so reflected bytes go in as they are. */
uint32_t crc_of(const crc *c, const uint8_t *bytes, size_t count)
{
    const uint32_t poly = reversed_bits(c->poly, c->width);
    uint32_t rest = reversed_bits(c->init, c->width);
    for (size_t j = 0; j < count; j++) {
        rest ^= c->refin ? bytes[j] : reversed_bits(bytes[j], 8);
        for (int bit = 0; bit < 8; bit++)
            rest = rest >> 1 ^ (rest & 1 ? poly : 0);
    }
    return (c->refout ? rest : reversed_bits(rest, c->width)) ^ c->xorout;
}
