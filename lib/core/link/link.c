/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "link.h"

#include "header.h"
#include "payload.h"

#include <string.h>

convolution convolution_of(const link_row *row, puncturing rate)
{
    /* Each pattern has its first phase lowest. */
    static const convolution patterns[] = {
        [UNPUNCTURED] = {.period = 1, .sends = {0x01, 0x01}},
        [RATE_2_3] = {.period = 2, .sends = {0x01, 0x03}},
        [RATE_3_4] = {.period = 3, .sends = {0x05, 0x03}},
        [RATE_5_6] = {.period = 5, .sends = {0x15, 0x0b}},
        [RATE_7_8] = {.period = 7, .sends = {0x51, 0x2f}},
    };
    const convention pairs =
        row->length_word == GOLAY_WITH_LAYERS ? NASA_DSN_UNINVERTED : row->convention;
    convolution code = patterns[rate];
    code.g2_first = pairs == NASA_DSN_PAIRS || pairs == NASA_DSN_UNINVERTED;
    code.g2_inverted = (pairs == CCSDS_PAIRS || pairs == NASA_DSN_PAIRS) && !rate;
    return code;
}

static line_code line_code_of(const link_row *row)
{
    return (line_code){
        chain_taps(row->g3ruh ? G3RUH_TAPS : NO_TAPS, row->precoding ? DIFFERENTIAL_TAPS : NO_TAPS),
        row->precoding == NRZI};
}

static void append_hex(marker *m, const char *digits, bool backwards)
{
    const int count = digits ? 4 * (int)strlen(digits) : 0;
    for (int i = 0; i < count; i++) {
        const char digit = digits[i / 4];
        const int value = digit <= '9' ? digit - '0' : digit - 'a' + 10;
        m->bits[m->count + (backwards ? count - 1 - i : i)] = value >> (3 - i % 4) & 1;
    }
    m->count += count;
}

static softrs_status make_code(const link_row *row, int parity, softrs_code **code,
                               softrs_error *error)
{
    const char *const ccsds = parity == 16 ? "ccsds-239" : "ccsds-223";
    softrs_code_options o = {.size = sizeof o};
    const softrs_status status = softrs_preset(row->code ? row->code : ccsds, 255, &o, error);
    o.k = o.n - parity;
    o.interleave = row->interleave;
    o.dual_basis = row->dual_basis;
    o.lsb_first = row->lsb_first;
    return status ? status : softrs_code_create(&o, code, error);
}

static softrs_status add_size(softrs_link *link, const frame_size *size, softrs_error *error)
{
    const link_row *const row = &link->row;
    const int parity = size->parity ? size->parity : row->parity;
    int code = 0;
    while (code < link->code_count && link->codes[code]->r != parity)
        code++;
    if (code == link->code_count) {
        const softrs_status status = make_code(row, parity, &link->own_codes[code], error);
        if (status)
            return status;
        link->codes[link->code_count++] = link->own_codes[code];
    }
    marker *const m = &link->markers[link->size_count];
    append_hex(m, row->marker, false);
    append_hex(m, size->tag, row->lsb_first);
    m->count = row->block.rows ? row->block.rows : m->count;

    const shape s = {link->size_count,
                     code,
                     size->message + parity * row->interleave,
                     row->convention != UNCODED,
                     row->randomiser != NO_RANDOMISER,
                     CODEWORDS};
    link->shapes[link->size_count++] = s;
    link->max_bytes = max_int(link->max_bytes, s.bytes);
    return SOFTRS_OK;
}

static softrs_status make_masks(softrs_link *link, softrs_error *error)
{
    const size_t bytes = (size_t)link->max_bytes;
    if (!(link->masks[0] = allocate_zeros(2, bytes)))
        return REFUSE(error, SOFTRS_NO_MEMORY, "no memory for a frame of %zu bytes", bytes);
    link->masks[1] = link->masks[0] + bytes;
    /* A link without a randomiser has the usual one here: for its flags, and for the hint. */
    randomise(link->row.randomiser ? link->row.randomiser : CCSDS_255, link->masks[1], bytes);
    return SOFTRS_OK;
}

static void describe_signal(const link_row *row, softrs_link_info *info)
{
    static const char *const names[] = {[FSK] = "fsk",
                                        [AFSK_BELL_202] = "afsk",
                                        [AFSK_MSK] = "afsk",
                                        [PSK] = "psk",
                                        [DBPSK] = "dbpsk"};
    static const double common_indices[] = {0.5, 0.667, 1};
    enum { BELL_202_BAUD = 1200 };
    info->waveform = names[row->waveform];
    memcpy(info->indices, row->indices[0] > 0 ? row->indices : common_indices,
           sizeof info->indices);
    info->scrambled = row->randomiser != NO_RANDOMISER || row->g3ruh || row->transport_stream;
    info->transport_stream = row->transport_stream;

    /*
     * MSK modems send 1 as half a cycle, but as a whole one if that would be too low for a radio.
     */
    const bool slow = row->baud <= BELL_202_BAUD;
    const bool bell = row->waveform == AFSK_BELL_202 || (slow && row->waveform != AFSK_MSK);
    info->tones[0] = bell ? 2200 : row->baud * (slow ? 1.5 : 1);
    info->tones[1] = bell ? 1200 : row->baud * (slow ? 1 : 0.5);
}

softrs_status link_from_row(const link_row *row, const softrs_code *code, softrs_link **link,
                            softrs_error *error)
{
    *link = NULL;
    softrs_link *const made = allocate_zeros(1, sizeof *made);
    if (!made)
        return REFUSE(error, SOFTRS_NO_MEMORY, "no memory for a link of %zu bytes", sizeof *made);
    made->row = *row;
    made->convolution = convolution_of(row, row->puncturing);
    made->line = line_code_of(row);
    made->codes[0] = code;
    made->code_count = code != NULL;
    softrs_status status = SOFTRS_OK;
    for (int i = 0; !status && i < MAX_SIZES && row->sizes[i].message; i++)
        status = add_size(made, &row->sizes[i], error);
    if (status || (status = make_masks(made, error))) {
        softrs_link_destroy(made);
        return status;
    }
    made->info.options = options_of_row(&made->row);
    made->info.values_per_second = row->baud * (row->modulation == BPSK ? 1.0 : 2.0);
    made->info.longest_frame = (size_t)most_frame_values(made);
    describe_signal(row, &made->info);
    payload_limits(made, &made->info.min_payload, &made->info.max_payload);
    *link = made;
    return SOFTRS_OK;
}

softrs_status softrs_link_create(const softrs_link_options *options, softrs_link **link,
                                 softrs_error *error)
{
    *link = NULL;
    softrs_link_options o;
    link_row row;
    softrs_status status = read_options(&o, sizeof o, options, error);
    if (status || (status = row_from_options(&o, &row, error)))
        return status;
    return link_from_row(&row, NULL, link, error);
}

void softrs_link_destroy(softrs_link *link)
{
    if (!link)
        return;
    for (int i = 0; i < MAX_CODES; i++)
        softrs_code_destroy(link->own_codes[i]);
    release(link->masks[0]);
    release(link);
}

const softrs_link_info *softrs_link_describe(const softrs_link *link)
{
    return &link->info;
}

double softrs_link_rate(const softrs_link *link, size_t length)
{
    shape s;
    if (shape_for_payload(link, link->masks[0], length, &s, NULL))
        return 0;
    const convolution *const code = &link->convolution;
    const double inner = (double)code->period / values_of_steps(code, 0, code->period);
    return message_bytes(link, s) * (s.convolved ? inner : 1) / s.bytes;
}

void body_of_frame(const softrs_link *link, shape s, const uint8_t *frame, uint8_t *body)
{
    const uint8_t *const mask = link->masks[s.randomised];
    for (int j = 0; j < s.bytes; j++)
        body[j] = frame[j] ^ mask[j];
    for (int j = 0; link->row.parity_by_word && j < parity_bytes(link, s); j++)
        body[j] = frame[frame_index(link, j)] ^ mask[j];
}

void frame_of_body(const softrs_link *link, shape s, const uint8_t *body, uint8_t *frame)
{
    const uint8_t *const mask = link->masks[s.randomised];
    for (int j = 0; j < s.bytes; j++)
        frame[j] = body[j] ^ mask[j];
    for (int j = 0; link->row.parity_by_word && j < parity_bytes(link, s); j++)
        frame[frame_index(link, j)] = body[j] ^ mask[j];
}

int common_marker_bits(const softrs_link *link)
{
    return min_int(4 * (int)strlen(link->row.marker), link->markers[0].count);
}

int header_bits(const softrs_link *link, shape s)
{
    return link->markers[s.size].count + length_word_bits(link->row.length_word);
}

int values_to_byte(const softrs_link *link, shape s, int phase, int byte)
{
    if (convolves_markers(link))
        return values_of_steps(&link->convolution, phase, header_bits(link, s) + 8 * byte);
    return header_bits(link, s) + (s.convolved ? 16 : 8) * byte;
}

int frame_values(const softrs_link *link, shape s, int phase)
{
    if (link->row.block.rows)
        return link->row.block.rows * link->row.block.columns;
    return values_to_byte(link, s, phase, s.bytes) + (s.convolved ? 2 * link->row.tail : 0);
}

int most_frame_values(const softrs_link *link)
{
    int most = 0;
    for (int i = 0; i < link->size_count; i++)
        for (int phase = 0; phase < link->convolution.period; phase++)
            most = max_int(most, frame_values(link, link->shapes[i], phase));
    return most;
}
