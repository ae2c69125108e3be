/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * A link, compiled into the three parts that a transmitter and a receiver walk through: its header,
 * its layout and its payload.
 */
#pragma once

#include "code/code.h"
#include "inner/line_code.h"
#include "settings.h"

enum { MAX_SYNC_BITS = 4 * (MAX_SYNC_DIGITS + MAX_TAG_DIGITS) };

/* A marker and the tag after it, a bit in each byte. */
typedef struct tagged_sync_word {
    int count;
    uint8_t bits[MAX_SYNC_BITS];
} tagged_sync_word;

/* The sync word, and what gives a frame's size. */
typedef struct link_header {
    int size_count;
    tagged_sync_word sync_words[MAX_SIZES];
    int common_bits; /* of the markers: those that every size has */
    int sync_errors; /* that the classic receiver allows */
    int stride;      /* values from one bit of the marker to the next */

    int first_bytes[MAX_SIZES]; /* of each size's messages; -1 where they can be any */

    length_field field;
    int field_bits, length_offset;
    int skipped_bytes;
    uint8_t mask[3 + MOST_SKIPPED]; /* XORed onto those two */

    int coded_bytes; /* of a first codeword that gives the size, as in IL2P; mostly 0 */
} link_header;

typedef enum body_kind {
    CODEWORDS,
    UNCHECKED_BYTES, /* a length field can say that there is no parity */
    HDLC_PACKET      /* the packet inside a message, found by its own flags */
} body_kind;

/* What can differ from one frame of a link to the next. A body is a frame's coded bytes. */
typedef struct shape {
    int size;  /* an index into the link's sizes and markers */
    int code;  /* an index into its codes */
    int bytes; /* of the body: message and parity */
    bool convolved, randomised;
    body_kind kind;
    int blocks; /* codewords that follow one another whole; 0 if they are interleaved */
    int first;  /* where in the body it starts, if it is the shape of one block */
} shape;

/* Which codewords a frame has, and where their bytes lie on the air. */
typedef struct link_layout {
    int code_count;
    softrs_code *codes[MAX_CODES]; /* before a shape shortens them */
    int depth;                     /* of their interleaving */
    int sent_parity;               /* the least of a codeword that the transmitter uses */
    shape shapes[MAX_SIZES];       /* as they are sent; where the size is counted, the largest */
    int longest_body;              /* of those */
    int max_bytes;                 /* of a body, or of a packet on its own */

    bool parity_by_word, lsb_first;
    uint8_t *masks[2]; /* zeros, and the randomiser's sequence; max_bytes of each */
    line_code line;
    convolution convolution;
    puncturing puncturing;
    bool convolves_sync, may_convolve;
    int tail; /* zero inputs after each convolved body */

    /* A block interleaver spreads a frame over so many values, and each coded one has a place. */
    int interleaver_size, *places;
    bool has_meteor_interleaver; /* as in meteor_interleaver.h */
    modulation modulation;
} link_layout;

/* A payload's check and unwrapping. */
typedef struct link_payload {
    wrapping wrapping;
    crc crc;
    bool low_byte_first;
    int trailer_bytes; /* after the body, if they hold the check */
    int check_bits;    /* inside the message, the wrapping's too */
    bool has_packets;  /* which can also be sent, and found, without a frame around them */
    bool crc_suffices; /* receivers take a message by its check, whatever its parity says */
} link_payload;

struct softrs_link {
    link_header header;
    link_layout layout;
    link_payload payload;
    softrs_link_info info;
    settings_text settings;
};

/* The spec must be complete. */
softrs_status link_from_spec(const link_spec *s, softrs_link **link, softrs_error *error);

static inline bool has_fixed_size(const softrs_link *link)
{
    return link->header.size_count == 1 && !link->header.field && !link->header.coded_bytes;
}

static inline bool same_shape(shape a, shape b)
{
    return a.size == b.size && a.code == b.code && a.bytes == b.bytes &&
           a.convolved == b.convolved && a.randomised == b.randomised && a.kind == b.kind;
}

static inline shape resized(shape s, int bytes)
{
    s.bytes = bytes;
    return s;
}

/* Whether a fault of the channel can rotate, complement or shorten a frame into another. */
static inline bool has_symmetries(const softrs_link *link)
{
    return !link->layout.interleaver_size && !link->layout.shapes->blocks;
}

/* What the convolutional encoder holds at a body's start, as if it were the byte before. */
static inline unsigned byte_before_body(const softrs_link *link)
{
    const tagged_sync_word *const m = link->header.sync_words;
    unsigned byte = 0;
    for (int nth = 0; link->layout.convolves_sync && nth < 8; nth++)
        byte |= (unsigned)m->bits[m->count - 8 + nth] << (link->layout.lsb_first ? nth : 7 - nth);
    return byte;
}

static inline int word_count(const softrs_link *link, shape s)
{
    return s.blocks ? s.blocks : link->layout.depth;
}

static inline int parity_bytes(const softrs_link *link, shape s)
{
    const link_layout *const l = &link->layout;
    const int heads = s.blocks && link->header.coded_bytes; /* its code is the first */
    return s.kind == CODEWORDS
               ? l->codes[s.code]->r * (word_count(link, s) - heads) + l->codes[0]->r * heads
               : 0;
}

static inline int message_bytes(const softrs_link *link, shape s)
{
    return s.bytes - parity_bytes(link, s);
}

/* What is XORed onto a body, or a block, in the order sent. */
static inline const uint8_t *mask_of(const softrs_link *link, shape s)
{
    return link->layout.masks[s.randomised] + s.first;
}

/* Where a byte of the body, counted as sent, lies in the code's interleaved frame. */
static inline int frame_index(const softrs_link *link, int sent)
{
    const int r = link->layout.sent_parity, depth = link->layout.depth;
    return link->layout.parity_by_word && sent < r * depth ? sent % r * depth + sent / r : sent;
}

/* The reverse: when a byte of that frame is sent. */
static inline int sent_index(const softrs_link *link, int index)
{
    const int r = link->layout.sent_parity, depth = link->layout.depth;
    return link->layout.parity_by_word && index < r * depth ? index % depth * r + index / depth
                                                            : index;
}

/* Which bit of a byte is sent in this turn. */
static inline int nth_sent_bit(const softrs_link *link, int nth)
{
    return link->layout.lsb_first ? nth : 7 - nth;
}

/* The bits of the marker, the tag and the length field. */
static inline int sync_and_size_bits(const softrs_link *link, shape s)
{
    return link->header.sync_words[s.size].count + link->header.field_bits;
}

/* All the bits before the body. */
static inline int header_bits(const softrs_link *link, shape s)
{
    return sync_and_size_bits(link, s) + 8 * link->header.skipped_bytes;
}

/* ---- layout.c ---- */

/* A body without blocks counts as one, which is itself. */
static inline int block_count(shape s)
{
    return max_int(s.blocks, 1);
}

shape block_of(const softrs_link *link, shape s, int index);

/* Between a message, and the frame of all its codewords. */
void encode_frame(const softrs_link *link, shape s, const uint8_t *message, uint8_t *frame);
void message_of_frame(const softrs_link *link, shape s, const uint8_t *frame, uint8_t *message);

/* Between a frame, and the body's bytes in the order sent and randomised. */
void body_of_frame(const softrs_link *link, shape s, const uint8_t *frame, uint8_t *body);
void frame_of_body(const softrs_link *link, shape s, const uint8_t *body, uint8_t *frame);

/* Channel values from a frame's start, at a phase of puncturing, to a byte of its body. */
int values_to_byte(const softrs_link *link, shape s, int phase, int byte);
int frame_values(const softrs_link *link, shape s, int phase);
