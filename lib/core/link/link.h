/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * A link, compiled into the three parts that the transmitter and the receiver work from: its
 * header, its layout and its payload.
 *
 * On the air a frame is a header and then a body. The header is the sync word and whatever gives
 * the size. The body is the Reed-Solomon codewords.
 */
#pragma once

#include "code/code.h"
#include "inner/line_code.h"
#include "settings.h"

/* The bits of the longest sync word with the longest tag. */
enum { MAX_SYNC_BITS = 4 * (MAX_SYNC_DIGITS + MAX_TAG_DIGITS) };

/* A sync word, and after it any tag that names the frame's size. Each bit takes a byte. */
typedef struct tagged_sync_word {
    int count;
    uint8_t bits[MAX_SYNC_BITS];
} tagged_sync_word;

/* The sync word, and what gives a frame's size. */
typedef struct link_header {
    int size_count;
    tagged_sync_word sync_words[MAX_SIZES];
    int common_bits; /* the bits at the start of the sync words that all sizes share */
    int sync_errors; /* the wrong bits there that the classic receiver allows */
    int stride;      /* values from one bit of the sync word to the next */

    int first_bytes[MAX_SIZES]; /* of each size's messages; -1 where they can be any */

    length_field field;
    int field_bits, length_offset;
    int skipped_bytes;
    uint8_t mask[3 + MOST_SKIPPED]; /* XORed onto the length field and the skipped bytes */

    int coded_bytes; /* the length of a first codeword that gives the size, as in IL2P; or 0 */
} link_header;

typedef enum body_kind {
    CODEWORDS,
    UNCHECKED_BYTES, /* a length field can say that there is no parity */
    HDLC_PACKET      /* the packet inside a message, found by its own flags */
} body_kind;

/* A frame's shape is all that can differ from one frame of a link to the next. */
typedef struct shape {
    int size;  /* an index into the link's sizes and sync words */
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
    int sent_parity;         /* the fewest parity bytes that the transmitter gives a codeword */
    shape shapes[MAX_SIZES]; /* one for each size; with a length field, the longest */
    int longest_body;        /* the bytes of the longest of those */
    int max_bytes;           /* of a body, or of a packet on its own */

    bool parity_by_word, lsb_first;
    uint8_t *masks[2]; /* zeros, and the randomiser's sequence; max_bytes of each */
    line_code line;
    convolution convolution;
    puncturing puncturing;
    bool convolves_sync, may_convolve;
    int tail; /* zero inputs after each convolved body */

    /*
     * The values that AO-40's block interleaver spreads a frame over, or 0 without one; and the
     * place among them of each value of the body.
     */
    int interleaver_size, *places;
    bool has_meteor_interleaver; /* as in meteor_interleaver.h */
    modulation modulation;
} link_layout;

/* How a payload lies in the message, and what checks it. */
typedef struct link_payload {
    wrapping wrapping;
    crc crc;
    bool low_byte_first;
    int trailer_bytes; /* bytes after the body that hold the CRC, as in IL2P; or 0 */
    int check_bits;    /* the bits of any CRC inside the message, a wrapping's too */
    bool has_packets;  /* its HDLC packets can also be found without their frame */
    bool crc_suffices; /* a message with a good CRC may be taken without good parity */
} link_payload;

struct softrs_link {
    link_header header;
    link_layout layout;
    link_payload payload;
    softrs_link_info info;
    settings_text settings;
};

/* The spec must have been through complete_spec(). */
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

/* Which bit of a byte is the nth to be sent, counting from 0. */
static inline int nth_sent_bit(const softrs_link *link, int nth)
{
    return link->layout.lsb_first ? nth : 7 - nth;
}

/* The convolutional encoder's last eight inputs at the start of a body, as a byte. */
static inline unsigned byte_before_body(const softrs_link *link)
{
    const tagged_sync_word *const m = link->header.sync_words;
    unsigned byte = 0;
    for (int nth = 0; link->layout.convolves_sync && nth < 8; nth++)
        byte |= (unsigned)m->bits[m->count - 8 + nth] << nth_sent_bit(link, nth);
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

/* The reverse: where a byte of the interleaved frame lies in the body as sent. */
static inline int sent_index(const softrs_link *link, int index)
{
    const int r = link->layout.sent_parity, depth = link->layout.depth;
    return link->layout.parity_by_word && index < r * depth ? index % depth * r + index / depth
                                                            : index;
}

/* The bits of the sync word, the tag and the length field. */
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

/* These convert between a message and the frame of all its codewords. */
void encode_frame(const softrs_link *link, shape s, const uint8_t *message, uint8_t *frame);
void message_of_frame(const softrs_link *link, shape s, const uint8_t *frame, uint8_t *message);

/* These convert between a frame and its body, which is randomised and in the order sent. */
void body_of_frame(const softrs_link *link, shape s, const uint8_t *frame, uint8_t *body);
void frame_of_body(const softrs_link *link, shape s, const uint8_t *body, uint8_t *frame);

/*
 * The channel values from a frame's start to a byte of its body, and to its end. `phase` is that of
 * the puncturing at its start.
 */
int values_to_byte(const softrs_link *link, shape s, int phase, int byte);
int frame_values(const softrs_link *link, shape s, int phase);
