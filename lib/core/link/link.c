/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Compiles a spec into a link's three parts. */
#include "hdlc.h"
#include "header.h"
#include "il2p.h"
#include "payload.h"

#include <stdio.h>
#include <stdlib.h>

/*
 * AO-40's block interleavers are written in rows and read in columns. The first column is the sync
 * word, and `first_coded` is where the body starts, counted down the columns.
 */
static const struct {
    int rows, columns, first_coded;
} block_interleavers[] = {[AO40_LONG] = {65, 80, 65}, [AO40_SHORT] = {52, 51, 80}};

static void append_hex(tagged_sync_word *m, const char *digits)
{
    for (; *digits; digits++)
        for (int bit = 3; bit >= 0; bit--)
            m->bits[m->count++] = (*digits <= '9' ? *digits - '0' : *digits - 'a' + 10) >> bit & 1;
}

static void compile_header(const link_spec *s, link_header *h)
{
    static const int field_bits[] = {0, 8, 16, 16, GOLAY_BITS, GOLAY_BITS};
    const int rows = block_interleavers[s->interleaver].rows;
    h->size_count = max_int(size_count_of(s), 1);
    for (int i = 0; i < h->size_count; i++) {
        append_hex(&h->sync_words[i], s->marker);
        append_hex(&h->sync_words[i], s->sizes[i].tag);
        h->sync_words[i].count = rows ? rows : h->sync_words[i].count;
        h->first_bytes[i] =
            s->sizes->first_byte[0] ? (int)strtol(s->sizes[i].first_byte, NULL, 16) : -1;
    }
    h->common_bits = min_int(4 * (int)strlen(s->marker), h->sync_words->count);
    h->sync_errors = s->marker_errors;
    h->stride = max_int(block_interleavers[s->interleaver].columns, 1);
    h->field = s->length_field;
    h->field_bits = field_bits[s->length_field];
    h->length_offset = s->length_offset;
    h->skipped_bytes = s->skip_bytes;
    h->coded_bytes = s->wrapping == IL2P ? IL2P_HEADER_BYTES : 0;
}

static void compile_payload(const link_spec *s, link_payload *p)
{
    const bool has_own_check =
        s->wrapping == HDLC_STUFFED || s->wrapping == HDLC_FLAGS || s->wrapping == NGHAM;
    *p = (link_payload){.wrapping = s->wrapping,
                        .crc = s->crc,
                        .low_byte_first = s->crc_low_byte_first,
                        .trailer_bytes = s->wrapping == IL2P ? s->crc.width / 4 : 0,
                        .check_bits = has_own_check ? CRC_X25.width
                                      : s->wrapping ? 0
                                                    : s->crc.width,
                        .has_packets = s->wrapping == HDLC_STUFFED && s->code.lsb_first &&
                                       !s->convention && !s->modulation && !s->randomiser.poly &&
                                       !s->code.lowest_first,
                        .crc_suffices = s->wrapping == NGHAM};
}

static void compile_channel(const link_spec *s, link_layout *l)
{
    const convention pairs =
        s->length_field == GOLAY_WITH_LAYERS ? NASA_DSN_UNINVERTED : s->convention;
    l->convolution = convolution_of(pairs == NASA_DSN_PAIRS || pairs == NASA_DSN_UNINVERTED,
                                    pairs == CCSDS_PAIRS || pairs == NASA_DSN_PAIRS, s->puncturing);
    l->puncturing = s->puncturing;
    l->may_convolve = pairs != UNCODED;
    l->convolves_sync = l->may_convolve && s->coverage == WHOLE_STREAM;
    l->tail = l->may_convolve ? s->tail : 0;
    l->line = (line_code){
        multiply_taps(s->g3ruh ? G3RUH_TAPS : NO_TAPS, s->precoding ? DIFFERENTIAL_TAPS : NO_TAPS),
        s->precoding == NRZI};
    l->has_meteor_interleaver = s->interleaver == METEOR_80K;
    l->modulation = s->modulation;
}

/* Sets `index` to the link's code with this much parity, and makes that code if it is new. */
static softrs_status add_code(const link_spec *s, int parity, link_layout *l, int *index,
                              softrs_error *error)
{
    for (*index = 0; *index < l->code_count; ++*index)
        if (l->codes[*index]->r == parity)
            return SOFTRS_OK;
    uint8_t lists[2][MAX_N];
    softrs_code_options o = code_options_of(s, lists);
    o.k = o.n - parity;
    return softrs_code_create(&o, &l->codes[l->code_count++], error);
}

static softrs_status compile_codewords(const link_spec *s, softrs_link *link, softrs_error *error)
{
    link_layout *const l = &link->layout;
    softrs_status status = SOFTRS_OK;
    l->depth = s->code.interleave;
    l->sent_parity = s->code.n - s->code.k;
    l->parity_by_word = s->parity_by_word;
    l->lsb_first = s->code.lsb_first;
    for (int i = 0, index; !status && s->wrapping == IL2P && i < IL2P_CODES; i++)
        status = add_code(s, IL2P_PARITIES[i], l, &index, error);
    for (int i = 0; !status && i < link->header.size_count; i++) {
        const frame_size size =
            s->sizes->k ? s->sizes[i] : (frame_size){s->code.n, s->code.k, "", ""};
        l->shapes[i] = (shape){i,
                               0,
                               size.n * l->depth * max_int(s->blocks, 1),
                               s->convention != UNCODED,
                               s->randomiser.poly != 0,
                               CODEWORDS,
                               s->blocks > 1 ? s->blocks : 0,
                               0};
        status = add_code(s, size.n - size.k, l, &l->shapes[i].code, error);
        l->longest_body = max_int(l->longest_body, l->shapes[i].bytes);
    }
    if (s->wrapping == IL2P) {
        l->shapes[0] = il2p_shape(IL2P_LONGEST, true);
        l->longest_body = l->shapes[0].bytes;
    }
    l->max_bytes = max_int(l->longest_body, link->payload.has_packets ? LONGEST_PACKET : 0);
    return status;
}

static softrs_status make_tables(const link_spec *s, softrs_link *link, softrs_error *error)
{
    link_layout *const l = &link->layout;
    const int rows = block_interleavers[s->interleaver].rows, columns = link->header.stride;
    const int lead = s->whitened_header ? link->header.field_bits / 8 + s->skip_bytes : 0;
    const size_t bytes = (size_t)l->max_bytes;
    l->interleaver_size = rows * columns;
    l->masks[0] = allocate_zeros(2 * bytes + (size_t)lead, 1);
    l->places = allocate_zeros((size_t)l->interleaver_size + 1, sizeof *l->places);
    if (!l->masks[0] || !l->places)
        return REFUSE(error, SOFTRS_NO_MEMORY, "no memory for a frame of %zu bytes", bytes);
    /*
     * A link without a randomiser gets that of CCSDS here. A length field's flags can ask for it,
     * and the hint on the randomiser tries it.
     */
    randomise(s->randomiser.poly ? &s->randomiser : &CCSDS_RANDOMISER, l->masks[0] + bytes,
              bytes + (size_t)lead);
    memcpy(link->header.mask, l->masks[0] + bytes, s->randomiser.poly ? (size_t)lead : 0);
    l->masks[1] = l->masks[0] + bytes + lead;
    for (int i = 0, item = block_interleavers[s->interleaver].first_coded;
         item < l->interleaver_size; item++)
        l->places[i++] = item % rows * columns + item / rows;
    return SOFTRS_OK;
}

/* MSK modems send 1 as half a cycle, but as a whole one if that would be too low for a radio. */
static void describe_tones(const link_spec *s, double tones[2])
{
    /* Packet radio has one pair of tones on HF, and Bell 202's above that rate. */
    enum { HF_BAUD = 300, BELL_202_BAUD = 1200 };
    const bool slow = s->baud <= BELL_202_BAUD;
    const bool is_msk = s->tone_plan == MSK_TONES || (s->tone_plan == PACKET_TONES && !slow);
    for (int bit = 0; bit < 2; bit++)
        tones[bit] = s->tones[0]          ? (double)s->tones[1 + bit] / THOUSANDTHS
                     : is_msk             ? s->baud * ((slow ? 1.5 : 1) - 0.5 * bit)
                     : s->baud <= HF_BAUD ? 1800 - 200 * bit
                                          : 2200 - 1000 * bit;
}

static void describe_signal(const link_spec *s, softrs_link_info *info)
{
    /* A list starts with its count, and indices are in thousandths. */
    static const int common_indices[] = {3, 500, 667, 1000};
    const int *const indices = s->indices[0] ? s->indices : common_indices;
    for (int i = 0; i < indices[0]; i++)
        info->indices[i] = (double)indices[1 + i] / THOUSANDTHS;
    describe_tones(s, info->tones);
    info->manchester = s->manchester;
    info->values_per_second = s->baud * (s->modulation == BPSK ? 1.0 : 2.0);
    info->transport_stream = s->wrapping == MPEG_PACKETS;
    info->starts_with_zeros = info->transport_stream || s->interleaver == METEOR_80K;
    info->scrambled =
        s->randomiser.poly || s->g3ruh || info->transport_stream || s->wrapping == IL2P;
}

static softrs_link_options options_of(const link_spec *s, const softrs_link *link)
{
    const settings_text *const all = &link->settings;
    const char *const randomize =
        setting_of(all, "randomize", s->randomiser.poly ? "short" : "none");
    return (softrs_link_options){
        .size = sizeof(softrs_link_options),
        .name = setting_of(all, "name", ""),
        .frame_size = has_fixed_size(link) ? message_bytes(link, link->layout.shapes[0]) : 0,
        .interleave = link->layout.depth,
        .parity = link->layout.sent_parity,
        .baud = s->baud,
        .basis = setting_of(all, "basis", "conventional"),
        .randomize =
            same_name(randomize, "long") || same_name(randomize, "none") ? randomize : "short",
        .marker = setting_of(all, "marker", NULL),
        .precoding = setting_of(all, "precoding", "none"),
        .convolutional = setting_of(all, "convolutional", "none"),
        .puncturing = setting_of(all, "puncturing", "none"),
        .modulation = setting_of(all, "modulation", "bpsk"),
    };
}

static void describe(const link_spec *s, softrs_link *link)
{
    softrs_link_info *const info = &link->info;
    const link_layout *const l = &link->layout;
    describe_spec(s, &link->settings);
    info->settings = link->settings.settings;
    info->setting_count = link->settings.count;
    info->options = options_of(s, link);
    info->waveform = setting_of(&link->settings, "waveform", NULL);
    describe_signal(s, info);
    const shape longest = resized(l->shapes[0], l->max_bytes);
    info->most_words = word_count(link, longest);
    for (int phase = 0; phase < l->convolution.period; phase++)
        info->longest_frame =
            (size_t)max_int((int)info->longest_frame, frame_values(link, longest, phase));
}

softrs_status link_from_spec(const link_spec *s, softrs_link **link, softrs_error *error)
{
    softrs_link *const made = allocate_zeros(1, sizeof *made);
    if (!made)
        return REFUSE(error, SOFTRS_NO_MEMORY, "no memory for a link of %zu bytes", sizeof *made);
    compile_header(s, &made->header);
    compile_payload(s, &made->payload);
    compile_channel(s, &made->layout);
    softrs_status status = compile_codewords(s, made, error);
    if (!status && !(status = make_tables(s, made, error))) {
        describe(s, made);
        status = find_payload_limits(made, &made->info, error);
    }
    if (status)
        softrs_link_destroy(made);
    else
        *link = made;
    return status;
}

softrs_status softrs_link_from_settings(const softrs_setting *settings, size_t count,
                                        softrs_link **link, softrs_error *error)
{
    *link = NULL;
    link_spec s;
    const softrs_status status = spec_from_settings(settings, count, &s, error);
    return status ? status : link_from_spec(&s, link, error);
}

softrs_status softrs_link_create(const softrs_link_options *options, softrs_link **link,
                                 softrs_error *error)
{
    *link = NULL;
    softrs_link_options o;
    const softrs_status status = read_options(&o, sizeof o, options, error);
    if (status)
        return status;
    softrs_setting settings[] = {{"frame_size", NULL},
                                 {"interleave", NULL},
                                 {"parity", NULL},
                                 {"baud", NULL},
                                 {"name", o.name ? o.name : "ccsds"},
                                 {"basis", o.basis},
                                 {"randomize", o.randomize},
                                 {"marker", o.marker},
                                 {"precoding", o.precoding},
                                 {"convolutional", o.convolutional},
                                 {"puncturing", o.puncturing},
                                 {"modulation", o.modulation}};
    const int numbers[] = {o.frame_size, o.interleave, o.parity, o.baud};
    char texts[4][12];
    for (int i = 0; i < 4; i++)
        if (numbers[i] && snprintf(texts[i], sizeof texts[i], "%d", numbers[i]) > 0)
            settings[i].value = texts[i];
    return softrs_link_from_settings(settings, sizeof settings / sizeof *settings, link, error);
}

void softrs_link_destroy(softrs_link *link)
{
    if (!link)
        return;
    for (int i = 0; i < MAX_CODES; i++)
        softrs_code_destroy(link->layout.codes[i]);
    release(link->layout.masks[0]);
    release(link->layout.places);
    release(link);
}

const softrs_link_info *softrs_link_describe(const softrs_link *link)
{
    return &link->info;
}

double softrs_link_rate(const softrs_link *link, size_t length)
{
    shape s;
    if (shape_for_payload(link, NULL, length, &s, NULL))
        return 0;
    const convolution *const code = &link->layout.convolution;
    const double inner = (double)code->period / values_of_steps(code, 0, code->period);
    return message_bytes(link, s) * (s.convolved ? inner : 1) / s.bytes;
}
