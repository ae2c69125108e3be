/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A link's row, worked out into what the transmitter and the receiver walk through. */
#pragma once

#include "code/code.h"
#include "inner/convolutional.h"
#include "inner/line_code.h"
#include "spec.h"

enum { MAX_CODES = 3, MAX_MARKER_BITS = 4 * MAX_MARKER_DIGITS + 64 };

/* A marker and the tag after it, a bit in each byte. */
typedef struct marker {
    int count;
    uint8_t bits[MAX_MARKER_BITS];
} marker;

typedef enum body_kind {
    CODEWORDS,
    UNCHECKED_BYTES, /* a length word can say that there is no parity */
    HDLC_PACKET      /* the packet inside a message, found by its own flags */
} body_kind;

/* What can differ from one frame of a link to the next. A body is a frame's coded bytes. */
typedef struct shape {
    int size;  /* an index into the link's sizes and markers */
    int code;  /* an index into its codes */
    int bytes; /* of the body: message and parity */
    bool convolved, randomised;
    body_kind kind;
} shape;

struct softrs_link {
    link_row row;
    softrs_link_info info;
    convolution convolution;
    line_code line;

    int code_count;
    const softrs_code *codes[MAX_CODES]; /* at full length */
    softrs_code *own_codes[MAX_CODES];

    int size_count;
    shape shapes[MAX_SIZES]; /* as they are sent; with a length word, the largest */
    marker markers[MAX_SIZES];

    int max_bytes;
    uint8_t *masks[2]; /* zeros, and the randomiser's sequence; max_bytes of each */
};

/* Makes the link of a row. A `code` that is given serves for the row's own, and is borrowed. */
softrs_status link_from_row(const link_row *row, const softrs_code *code, softrs_link **link,
                            softrs_error *error);

/* The row's convolutional code, at any rate. */
convolution convolution_of(const link_row *row, puncturing rate);

static inline bool convolves_markers(const softrs_link *link)
{
    return link->row.convention && link->row.coverage == WHOLE_STREAM;
}

static inline bool has_convolved_frames(const softrs_link *link)
{
    return link->row.convention || link->row.length_word == GOLAY_WITH_LAYERS;
}

static inline bool has_fixed_size(const softrs_link *link)
{
    return link->size_count == 1 && !link->row.length_word;
}

static inline int parity_bytes(const softrs_link *link, shape s)
{
    return s.kind == CODEWORDS ? link->codes[s.code]->r * link->row.interleave : 0;
}

static inline int message_bytes(const softrs_link *link, shape s)
{
    return s.bytes - parity_bytes(link, s);
}

static inline bool same_shape(shape a, shape b)
{
    return a.size == b.size && a.bytes == b.bytes && a.convolved == b.convolved &&
           a.randomised == b.randomised && a.kind == b.kind;
}

/* Where a byte of the body, counted as sent, lies in the code's interleaved frame. */
static inline int frame_index(const softrs_link *link, int sent)
{
    const int r = link->row.parity, depth = link->row.interleave;
    return link->row.parity_by_word && sent < r * depth ? sent % r * depth + sent / r : sent;
}

/* Which bit of a byte is sent in this turn. */
static inline int bit_in_turn(const softrs_link *link, int turn)
{
    return link->row.lsb_first ? turn : 7 - turn;
}

/* Where the block interleaver sends an item. */
static inline int block_place(const block_interleaver *block, int item)
{
    return item % block->rows * block->columns + item / block->rows;
}

/* Between a frame of the code, and the body's bytes in the order sent and randomised. */
void body_of_frame(const softrs_link *link, shape s, const uint8_t *frame, uint8_t *body);
void frame_of_body(const softrs_link *link, shape s, const uint8_t *body, uint8_t *frame);

/* The bits of the marker that every size has. */
int common_marker_bits(const softrs_link *link);

/* The bits of the marker, the tag and the length word. */
int header_bits(const softrs_link *link, shape s);

/* Channel values from a frame's start, at a phase of puncturing, to a byte of its body. */
int values_to_byte(const softrs_link *link, shape s, int phase, int byte);
int frame_values(const softrs_link *link, shape s, int phase);

/* The channel values of the longest frame that a receiver may meet. */
int most_frame_values(const softrs_link *link);
