/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A spec is a link as its user describes it. keys.def names its fields, and explains each. */
#pragma once

#include "crc.h"
#include "inner/convolutional.h"
#include "inner/randomiser.h"

#include <softrs/link.h>

/* The most frame sizes and codes of one link, and hex digits of its sync word and of a tag. */
enum { MAX_SIZES = 16, MAX_CODES = 5, MAX_SYNC_DIGITS = 64, MAX_TAG_DIGITS = 16 };

/* Fractions are kept in thousandths, so that their text does not depend on the locale. */
enum { THOUSANDTHS = 1000 };

/* Each of these enums is in the order of its key's choices in keys.def. */
typedef enum waveform { FSK, AFSK, PSK, DBPSK } waveform;
typedef enum tone_plan { PACKET_TONES, MSK_TONES, BELL_TONES } tone_plan;
typedef enum modulation { BPSK, QPSK, OQPSK } modulation;
typedef enum channel_interleaver {
    NO_INTERLEAVER,
    METEOR_80K,
    AO40_LONG,
    AO40_SHORT
} channel_interleaver;
typedef enum precoding { NO_PRECODING, NRZ_M, NRZI } precoding;
typedef enum coverage { WHOLE_STREAM, EACH_BODY } coverage;

typedef enum convention {
    UNCODED,
    CCSDS_PAIRS,
    NASA_DSN_PAIRS,
    CCSDS_UNINVERTED,
    NASA_DSN_UNINVERTED
} convention;

typedef enum length_field {
    NO_LENGTH_FIELD,
    ONE_BYTE,
    HIGH_BYTE_FIRST,
    LOW_BYTE_FIRST,
    GOLAY_LENGTH,     /* a Golay word with the length, whose flags mean nothing */
    GOLAY_WITH_LAYERS /* its flags say whether the frame is convolved and randomised */
} length_field;

typedef enum wrapping {
    BARE_PAYLOAD,
    USP_HEADER,   /* after a type and a length */
    HDLC_STUFFED, /* with CRC-16/X.25, bit-stuffed between flags */
    HDLC_FLAGS,   /* the same without stuffing */
    NGHAM,        /* after a count of the padding, and before CRC-16/X.25 */
    IL2P,         /* as in il2p.h */
    MPEG_PACKETS  /* as in transport.h, in place of sync word and randomiser */
} wrapping;

typedef struct frame_size {
    int n, k;                     /* of each codeword; n is 0 for the code's own parity */
    char tag[MAX_TAG_DIGITS + 1]; /* hex, in the order sent; it follows the sync word */
    char first_byte[3];           /* hex; of every message of this size */
} frame_size;

/* Each array of int is a list, whose first entry is its count. */
typedef struct link_spec {
    char name[41];
    const char *description; /* of a built-in link */

    waveform waveform;
    int baud;
    int indices[1 + 3], tones[1 + 2];
    tone_plan tone_plan;
    bool manchester;
    modulation modulation;
    channel_interleaver interleaver;
    bool g3ruh;
    convention convention;
    puncturing puncturing;
    coverage coverage;
    int tail;
    precoding precoding;

    char marker[MAX_SYNC_DIGITS + 1];
    int marker_errors;
    length_field length_field;
    int length_offset, skip_bytes;
    randomiser randomiser;
    bool whitened_header;

    softrs_code_options code; /* without its two lists, which are these: */
    int points[1 + MAX_N], multipliers[1 + MAX_N];
    int blocks;
    bool parity_by_word;
    frame_size sizes[MAX_SIZES]; /* up to the first whose k is 0 */

    wrapping wrapping;
    crc crc;
    bool crc_low_byte_first;

    int parity, frame_size, deviation; /* shorthands, which are 0 once they have been applied */
} link_spec;

/* NULL if no link has the name. */
const link_spec *built_in_link(const char *name);

static inline int size_count_of(const link_spec *s)
{
    int count = 0;
    while (count < MAX_SIZES && s->sizes[count].k)
        count++;
    return count;
}

/* Applies the shorthands and fills in the defaults. Refuses a mix that cannot work. */
softrs_status complete_spec(link_spec *s, softrs_error *error);

/* The options of the spec's code. Their points and multipliers are kept in `lists`. */
softrs_code_options code_options_of(const link_spec *s, uint8_t lists[2][MAX_N]);
