/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A link as data: its layers, from the air inwards. */
#pragma once

#include "inner/randomiser.h"
#include "support.h"

#include <softrs/link.h>

enum { MAX_SIZES = 11, MAX_MARKER_DIGITS = 64 };

typedef enum modulation { BPSK, QPSK, OQPSK } modulation;
typedef enum waveform { FSK, AFSK_BELL_202, AFSK_MSK, PSK, DBPSK } waveform;
typedef enum precoding { NO_PRECODING, NRZ_M, NRZI } precoding;
typedef enum puncturing { UNPUNCTURED, RATE_2_3, RATE_3_4, RATE_5_6, RATE_7_8 } puncturing;

typedef enum convention {
    UNCODED,
    CCSDS_PAIRS,
    NASA_DSN_PAIRS,
    CCSDS_UNINVERTED,
    NASA_DSN_UNINVERTED
} convention;

/* The convolutional code runs on through markers, or starts from state 0 after each header. */
typedef enum coverage { WHOLE_STREAM, EACH_BODY } coverage;

typedef enum length_word {
    NO_LENGTH_WORD,
    GOLAY_LENGTH,      /* a Golay word with the length, whose flags mean nothing */
    GOLAY_WITH_LAYERS, /* its flags say whether the frame is convolved and randomised */
    BYTE_LENGTH_PLUS_ONE
} length_word;

typedef enum wrapping {
    BARE_PAYLOAD,
    CRC_ARC,      /* then CRC-16/ARC */
    USP_HEADER,   /* after a type and a length */
    HDLC_STUFFED, /* with CRC-16/X.25, bit-stuffed between flags */
    HDLC_FLAGS,   /* the same without stuffing */
    RS41_TYPED    /* its first byte tells the frame's size */
} wrapping;

/* One of a link's sizes. Its tag, if any, follows the marker. */
typedef struct frame_size {
    int message; /* bytes of the whole frame */
    int parity;  /* bytes a codeword, if not the link's own */
    const char *tag;
} frame_size;

/* Symbols are written in rows and read in columns. The first column is the marker. */
typedef struct block_interleaver {
    int rows, columns, first_coded;
} block_interleaver;

/* The options that a link lets users change. */
enum {
    SETS_FRAME = 1, /* frame_size, interleave */
    SETS_PARITY = 2,
    SETS_BASIS = 4,
    SETS_RANDOMISER = 8,
    SETS_MARKER = 16,
    SETS_PRECODING = 32,
    SETS_CONVOLUTIONAL = 64,
    SETS_PUNCTURING = 128,
    SETS_MODULATION = 256,
    SETS_ALL = 511
};

typedef struct link_row {
    const char *name, *description;
    unsigned settable;
    int baud;
    waveform waveform;
    double indices[3]; /* of FSK, the commonest first; none if any may be met */
    modulation modulation;
    bool branch_interleaved;
    block_interleaver block;
    bool g3ruh;
    convention convention;
    puncturing puncturing;
    coverage coverage;
    int tail; /* zero inputs after each body */
    precoding precoding;
    char marker[MAX_MARKER_DIGITS + 1]; /* hex, in the order sent */
    int marker_errors;                  /* that the classic receiver allows */
    length_word length_word;
    randomiser randomiser;
    bool parity_by_word; /* parity leads, and is not interleaved */
    const char *code;    /* a preset; NULL for the CCSDS code with this parity and basis */
    int parity;
    bool dual_basis, lsb_first;
    int interleave;
    frame_size sizes[MAX_SIZES]; /* rising for each parity; with a length word, the largest */
    wrapping wrapping;
    bool transport_stream; /* as in transport.h, in place of marker and randomiser */
} link_row;

/* The named link's row, with the options applied. Refuses what the link cannot carry. */
softrs_status row_from_options(const softrs_link_options *options, link_row *row,
                               softrs_error *error);

/* The options that make the row again. They point into it. */
softrs_link_options options_of_row(const link_row *row);

const char *puncturing_name(puncturing rate);
