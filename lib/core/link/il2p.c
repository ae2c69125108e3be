/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "il2p.h"

#include "evidence/fit.h"
#include "hdlc.h"

/* Sizes and places in bytes: of the header without its parity, and in an AX.25 frame. */
enum { FIELD_BYTES = 13, CONTROL_AT = 2 * ADDRESS };
enum { SHORTEST_AX25 = 2 * ADDRESS, LONGEST_TRANSLATED = CONTROL_AT + 2 };

/*
 * Bit 7 of the header's first twelve bytes makes one number of 12 bits, and bit 6 another. Each
 * line here has that bit, and then the fields of its number.
 */
enum { SIZE_BIT = 7, MOST_PARITY = 0x800, TRANSLATED = 0x400, COUNT = 0x3ff };
enum { TYPE_BIT = 6, IS_UI = 0x800, PID_SHIFT = 7, POLL = 0x40, COMMAND = 0x04 };

/*
 * The header's PID field is an index into these AX.25 protocol bytes. Its first two values are for
 * frames that have no protocol byte.
 */
enum { SUPERVISORY, UNNUMBERED, NO_LAYER_3 = 15 };
static const uint8_t PROTOCOLS[16] = {0xf0, 0xf0, 0x20, 0x01, 0x06, 0x07, 0x08, 0xf0,
                                      0xf0, 0xf0, 0xf0, 0xcc, 0xcd, 0xce, 0xcf, 0xf0};

/* The control fields of SABM, DISC, DM, UA, FRMR, UI, XID and TEST. */
static const uint8_t OPCODES[8] = {0x2f, 0x43, 0x0f, 0x63, 0x87, 0x03, 0xaf, 0xe3};

/* In AX.25's control field: the value for a UI frame, and the poll or final bit. */
enum { UI_CONTROL = 0x03, FINAL_BIT = 0x10 };

/* The scrambler is x^9 + x^4 + 1, and starts each block as if nine ones had been sent. */
enum { SCRAMBLER_TAPS = 1 | 1 << 4 | 1 << 9, SCRAMBLER_START = 0x1ff };

static void scramble(uint8_t *bytes, int count)
{
    uint32_t sent = SCRAMBLER_START;
    for (int j = 0; j < count; j++) {
        for (int bit = 7; bit >= 0; bit--)
            line_encode((line_code){SCRAMBLER_TAPS, false}, &sent, bytes[j] >> bit & 1);
        bytes[j] = (uint8_t)sent;
    }
}

static void descramble(const uint8_t *sent, int count, uint8_t *bytes)
{
    uint32_t past = SCRAMBLER_START;
    for (int j = 0; j < count; j++) {
        past = past << 8 | sent[j];
        bytes[j] = (uint8_t)(past ^ past >> 4 ^ past >> 9);
    }
}

static unsigned get_column(const uint8_t *fields, int bit)
{
    unsigned number = 0;
    for (int j = 0; j < 2 * CALL_SIGN; j++)
        number = number << 1 | (fields[j] >> bit & 1);
    return number;
}

static void set_column(uint8_t *fields, int bit, unsigned number)
{
    for (int j = 2 * CALL_SIGN - 1; j >= 0; j--, number >>= 1)
        fields[j] |= (uint8_t)((number & 1) << bit);
}

/* Writes the start of the AX.25 frame that translated fields stand for, and returns its length. */
static int rebuild(const uint8_t *fields, uint8_t *ax25)
{
    const unsigned type = get_column(fields, TYPE_BIT), pid = type >> PID_SHIFT & 15;
    const bool is_information = pid > UNNUMBERED && !(type & IS_UI);
    const unsigned command = is_information || type & COMMAND, received = type >> 3 & 7;
    for (int j = 0; j < 2 * CALL_SIGN; j++)
        ax25[j + j / CALL_SIGN] = (uint8_t)(((fields[j] & 63) + ' ') << 1);
    ax25[ADDRESS - 1] = (uint8_t)(command << 7 | 0x60 | (fields[12] & 0xf0U) >> 3);
    ax25[2 * ADDRESS - 1] = (uint8_t)((command ^ 1) << 7 | 0x61 | (fields[12] & 15U) << 1);
    const unsigned control = is_information       ? received << 5 | (type & 7) << 1
                             : pid == SUPERVISORY ? received << 5 | (type & 3) << 2 | 1
                             : pid == UNNUMBERED  ? OPCODES[received]
                                                  : UI_CONTROL;
    ax25[CONTROL_AT] = (uint8_t)(control | (type & POLL ? FINAL_BIT : 0));
    ax25[CONTROL_AT + 1] = PROTOCOLS[pid];
    return CONTROL_AT + 1 + (is_information || control == UI_CONTROL);
}

/* The last index at which a table has the value, or 0 if it lacks it. */
static unsigned last_place(const uint8_t *table, unsigned count, unsigned value)
{
    while (--count && table[count] != value)
        continue;
    return count;
}

/* The number that the header has in TYPE_BIT for an AX.25 frame that starts so. */
static unsigned type_of(const uint8_t *ax25)
{
    const unsigned control = ax25[CONTROL_AT] & ~(unsigned)FINAL_BIT, received = control >> 5 << 3;
    const unsigned poll = ax25[CONTROL_AT] & FINAL_BIT ? POLL : 0,
                   command = ax25[ADDRESS - 1] >> 7 ? COMMAND : 0;
    const unsigned pid = last_place(PROTOCOLS, 16, ax25[CONTROL_AT + 1]) << PID_SHIFT;
    if (control % 2 == 0)
        return pid | poll | received | (control >> 1 & 7);
    if (control % 4 == 1)
        return poll | received | command | (control >> 2 & 3);
    return (control == UI_CONTROL ? IS_UI | pid : UNNUMBERED << PID_SHIFT) | poll |
           last_place(OPCODES, 8, control) << 3 | command;
}

/* How many letters and digits come before a call sign's spaces; 0 if it has anything else. */
static int call_sign_length(const uint8_t *fields)
{
    int length = 0;
    for (int j = 0; j < CALL_SIGN; j++) {
        const int c = (fields[j] & 63) + ' ';
        if (c != ' ' && (length++ != j || !fits_call_sign(c)))
            return 0;
    }
    return length;
}

/*
 * Puts the start of an AX.25 frame into the header's fields, and returns how many of its bytes they
 * stand for. That is none, unless rebuild() gives those bytes back exactly.
 */
static int translate(const uint8_t *payload, size_t length, uint8_t *fields)
{
    uint8_t ax25[LONGEST_TRANSLATED] = {0}, rebuilt[LONGEST_TRANSLATED];
    memcpy(ax25, payload, length < sizeof ax25 ? length : sizeof ax25);
    for (int j = 0; j < 2 * CALL_SIGN; j++)
        fields[j] = ((ax25[j + j / CALL_SIGN] >> 1) - ' ') & 63;
    fields[12] = (uint8_t)((ax25[ADDRESS - 1] >> 1 & 15) << 4 | (ax25[2 * ADDRESS - 1] >> 1 & 15));
    set_column(fields, TYPE_BIT, type_of(ax25));
    const size_t size = (size_t)rebuild(fields, rebuilt);
    if (size <= length && memcmp(rebuilt, ax25, size) == 0 && call_sign_length(fields) &&
        call_sign_length(fields + CALL_SIGN))
        return (int)size;
    memset(fields, 0, FIELD_BYTES);
    return 0;
}

shape il2p_shape(int count, bool most_parity)
{
    /* The baseline has two more parity bytes for each step of this many bytes in a block. */
    enum { BYTES_A_STEP = 62 };
    const int longest = most_parity ? 239 : 247, blocks = (count + longest - 1) / longest;
    const int code = most_parity || !count ? IL2P_CODES - 1 : count / blocks / BYTES_A_STEP;
    return (shape){.code = code,
                   .bytes = IL2P_HEADER_BYTES + count + blocks * IL2P_PARITIES[code],
                   .blocks = 1 + blocks};
}

static bool sends_most_parity(const softrs_link *link)
{
    return link->layout.sent_parity == IL2P_PARITIES[IL2P_CODES - 1];
}

bool il2p_carries(const softrs_link *link, const uint8_t *payload, size_t length, shape *s)
{
    uint8_t fields[FIELD_BYTES];
    if (length < SHORTEST_AX25 || length > IL2P_LONGEST)
        return false;
    *s = il2p_shape((int)length - (payload ? translate(payload, length, fields) : 0),
                    sends_most_parity(link));
    return true;
}

void il2p_wrap(const softrs_link *link, shape s, const uint8_t *payload, size_t length,
               uint8_t *message)
{
    const size_t translated = (size_t)translate(payload, length, message),
                 count = length - translated;
    set_column(message, SIZE_BIT,
               (sends_most_parity(link) ? MOST_PARITY : 0U) | (translated ? TRANSLATED : 0U) |
                   (unsigned)count);
    memcpy(message + FIELD_BYTES, payload + translated, count);
    for (int i = 0; i < s.blocks; i++) {
        const int size = message_bytes(link, block_of(link, s, i));
        scramble(message, size);
        message += size;
    }
}

bool il2p_unwrap(const softrs_link *link, shape s, const uint8_t *frame, uint8_t *payload,
                 size_t *length)
{
    uint8_t fields[FIELD_BYTES];
    descramble(frame, FIELD_BYTES, fields);
    *length = get_column(fields, SIZE_BIT) & TRANSLATED ? (size_t)rebuild(fields, payload) : 0;
    for (int i = 1; i < s.blocks; i++) {
        const shape block = block_of(link, s, i);
        descramble(frame + block.first, message_bytes(link, block), payload + *length);
        *length += (size_t)message_bytes(link, block);
    }
    return *length >= SHORTEST_AX25;
}

/* Later versions of the protocol always have the most parity, and leave its bit clear. */
int shapes_of_header(const uint8_t *header, shape shapes[2])
{
    uint8_t fields[FIELD_BYTES];
    descramble(header, FIELD_BYTES, fields);
    const unsigned size = get_column(fields, SIZE_BIT);
    shapes[0] = il2p_shape((int)(size & COUNT), true);
    shapes[1] = il2p_shape((int)(size & COUNT), false);
    return size & MOST_PARITY || !(size & COUNT) ? 1 : 2;
}

/*
 * The log of how much likelier than by chance a field of `bits` bits is to have one of `values`
 * values, which together make up `share` of all that is sent.
 */
static float prior_of(double share, double values, int bits)
{
    return (float)log(share / values) + BIT_NATS * (float)bits;
}

/* The share of headers that are taken to hold a field that no transmitter should send. */
static const double IRREGULAR = 1e-3;

static float call_sign_prior(const uint8_t *fields)
{
    const int length = call_sign_length(fields), bits = 6 * CALL_SIGN;
    return length ? prior_of(length == CALL_SIGN ? 0.5 : 0.1, pow(36, length), bits)
                  : (float)log(IRREGULAR);
}

float header_prior(const uint8_t *header)
{
    /* Most frames carry up to 256 bytes. The other two count values of the number in TYPE_BIT. */
    enum { USUAL_COUNT = 256, COMMON_TYPES = 292, OTHER_TYPES = 1056 };
    uint8_t fields[FIELD_BYTES], ax25[LONGEST_TRANSLATED], rest = 0;
    descramble(header, FIELD_BYTES, fields);
    const unsigned size = get_column(fields, SIZE_BIT), count = size & COUNT;
    const float any_count = count <= USUAL_COUNT ? prior_of(0.9, USUAL_COUNT, 10)
                                                 : prior_of(0.1, COUNT - USUAL_COUNT, 10);
    for (int j = 0; j < FIELD_BYTES; j++)
        rest |= fields[j] & (j < 2 * CALL_SIGN ? 0x7f : 0xff);
    if (!(size & TRANSLATED)) /* its other fields are zero */
        return count < SHORTEST_AX25
                   ? -INFINITY
                   : any_count + (rest ? (float)log(IRREGULAR) : prior_of(1, 1, 92));

    const unsigned type = get_column(fields, TYPE_BIT), pid = type >> PID_SHIFT & 15;
    const bool has_protocol = rebuild(fields, ax25) == LONGEST_TRANSLATED;
    const float of_type = type != type_of(ax25)                    ? (float)log(IRREGULAR)
                          : pid <= UNNUMBERED || pid == NO_LAYER_3 ? prior_of(0.8, COMMON_TYPES, 12)
                                                                   : prior_of(0.2, OTHER_TYPES, 12);
    const float of_count = has_protocol ? any_count
                           : count      ? prior_of(0.02, COUNT, 10)
                                        : prior_of(0.98, 1, 10);
    return call_sign_prior(fields) + call_sign_prior(fields + CALL_SIGN) + of_type + of_count;
}

float prior_near_header(const uint8_t *header)
{
    uint8_t fields[FIELD_BYTES];
    descramble(header, FIELD_BYTES, fields);
    const int invalid = !call_sign_length(fields) + !call_sign_length(fields + CALL_SIGN);
    const bool is_translated = get_column(fields, SIZE_BIT) & TRANSLATED;
    return fmaxf(header_prior(header) - (float)(is_translated * invalid * log(IRREGULAR)), 0);
}

void write_trailer(const softrs_link *link, const uint8_t *payload, size_t length, uint8_t *trailer)
{
    const int count = link->payload.trailer_bytes;
    const uint32_t check = count ? crc_of(&link->payload.crc, payload, length) : 0;
    for (int j = 0; j < count; j++)
        trailer[j] = TRAILER_BYTES[check >> 4 * (count - 1 - j) & 15];
}
