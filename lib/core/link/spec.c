/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The built-in links, and the rules that every link must keep. */
#include "code/code.h"
#include "settings.h"

static const link_spec links[] = {
#define LINK(NAME, DESCRIPTION, ...) {.name = {NAME}, .description = (DESCRIPTION), __VA_ARGS__},
#include "links.def"
#undef LINK
};

enum { LINK_COUNT = sizeof links / sizeof *links };

const char *softrs_link_name(size_t index)
{
    return index < LINK_COUNT ? links[index].name : NULL;
}

const char *softrs_link_description(size_t index)
{
    return index < LINK_COUNT ? links[index].description : NULL;
}

const link_spec *built_in_link(const char *name)
{
    for (const link_spec *s = links; s < links + LINK_COUNT; s++)
        if (same_name(name, s->name))
            return s;
    return NULL;
}

/* Rules are tested in turn, and the first that is broken gives the message. */
#define REQUIRE(condition, ...)                                                                    \
    if (!(condition))                                                                              \
    return REFUSE(error, SOFTRS_INVALID, __VA_ARGS__)

/* The roots of the CCSDS codes lie around the middle, so they move with the parity. */
static softrs_status apply_parity(link_spec *s, softrs_error *error)
{
    softrs_code_options *const code = &s->code;
    const int own = code->n - code->k;
    if (code->prim == 11 && code->fcr == 128 - own / 2 && !s->sizes->n) {
        REQUIRE(s->parity == own || s->parity == 16 || s->parity == 32,
                "parity = %d must be 16 or 32 with the CCSDS code; for another, give code",
                s->parity);
        code->fcr = 128 - s->parity / 2;
    }
    REQUIRE(s->parity < code->n, "parity = %d must be under the code's n = %d", s->parity, code->n);
    code->k = code->n - s->parity;
    return SOFTRS_OK;
}

static softrs_status complete_code(link_spec *s, softrs_error *error)
{
    softrs_code_options *const code = &s->code;
    REQUIRE(code->m == 8, "code.m = %d, but a link carries bytes; use a code with m = 8", code->m);
    REQUIRE(code->n <= MAX_N,
            "code.n = %d needs symbols of over 8 bits, but a link carries bytes; use a code with n "
            "up to %d",
            code->n, MAX_N);
    REQUIRE(s->points[0] == s->multipliers[0] && (!s->points[0] || s->points[0] == code->n),
            "code.points has %d numbers and code.multipliers %d, but each needs n = %d",
            s->points[0], s->multipliers[0], code->n);
    softrs_status status = s->parity ? apply_parity(s, error) : SOFTRS_OK;
    uint8_t lists[2][MAX_N];
    softrs_code_options whole = code_options_of(s, lists);
    if (status || (status = check_code_options(&whole, error)))
        return status;
    whole.points = whole.multipliers = NULL;
    *code = whole;
    return SOFTRS_OK;
}

static softrs_status apply_frame_size(link_spec *s, softrs_error *error)
{
    const int words = s->code.interleave * max_int(s->blocks, 1), largest = s->code.k * words;
    REQUIRE(!s->length_field && size_count_of(s) <= 1 && s->wrapping != IL2P,
            "frame_size = %d, but the frames of %s say their own size; leave it out", s->frame_size,
            s->name);
    REQUIRE(s->frame_size <= largest && s->frame_size % words == 0,
            "frame_size = %d must be a multiple of %s = %d, from %d to %d", s->frame_size,
            s->blocks ? "blocks" : "interleave", words, words, largest);
    s->sizes->k = s->frame_size / words;
    s->sizes->n = 0;
    return SOFTRS_OK;
}

static softrs_status complete_sizes(link_spec *s, softrs_error *error)
{
    const int count = size_count_of(s), own = s->code.n - s->code.k;
    bool has_parity[MAX_N] = {false};
    int parities = 0;
    for (int i = 0; i < MAX_SIZES; i++) {
        frame_size *const size = &s->sizes[i];
        REQUIRE(i < count || !(size->n || size->k || size->tag[0] || size->first_byte[0]),
                "sizes.%d.k is missing; each size needs the bytes of its message", count);
        if (i >= count)
            continue;
        size->n = size->n ? size->n : size->k + own;
        REQUIRE(size->k < size->n && size->n <= s->code.n,
                "sizes.%d has n = %d and k = %d, but needs k < n <= %d, the code's n", i, size->n,
                size->k, s->code.n);
        REQUIRE(strlen(size->tag) == strlen(s->sizes->tag) &&
                    strlen(size->first_byte) == (s->sizes->first_byte[0] ? 2 : 0),
                "sizes.%d differs from the first in the digits of its tag or first_byte; tags are "
                "equally long, and a first_byte is two digits in all sizes or in none",
                i);
        parities += !has_parity[size->n - size->k];
        has_parity[size->n - size->k] = true;
    }
    REQUIRE(!count || has_parity[own], "parity = %d is that of no size of %s; use one such as %d",
            own, s->name, s->sizes->n - s->sizes->k);
    REQUIRE(parities <= MAX_CODES, "sizes has %d different parities, and the limit is %d", parities,
            MAX_CODES);
    if (count == 1 && s->sizes->n == s->code.n && !s->sizes->tag[0] && !s->sizes->first_byte[0])
        s->sizes[0] = (frame_size){0};
    return SOFTRS_OK;
}

static softrs_status complete_signal(link_spec *s, softrs_error *error)
{
    const double index = (s->manchester ? 1.0 : 2.0) * s->deviation / s->baud;
    REQUIRE(!s->deviation || (index >= 0.1 && index <= 100),
            "deviation = %d must be from 0.05 to 50 times baud = %d; it is in hertz", s->deviation,
            s->baud);
    if (s->deviation)
        memcpy(s->indices, (int[]){1, (int)(index * THOUSANDTHS + 0.5)}, 2 * sizeof(int));
    REQUIRE(!s->tones[0] || (s->tones[0] == 2 && s->tones[1] != s->tones[2]),
            "tones must be two different frequencies, for 0 and for 1, as in [2200, 1200]");
    REQUIRE(!s->manchester || s->modulation == BPSK,
            "manchester needs symbols of one bit, but modulation = %s has two",
            s->modulation == QPSK ? "qpsk" : "oqpsk");
    return SOFTRS_OK;
}

static softrs_status complete_checks(link_spec *s, softrs_error *error)
{
    randomiser *const r = &s->randomiser;
    const crc *const c = &s->crc;
    if (!randomiser_name(r)) {
        REQUIRE(r->poly > 4 && r->poly % 2,
                "randomize.poly = %#x needs its highest and lowest terms, as 0x221 has for x^9 + "
                "x^5 + 1",
                r->poly);
        const uint32_t ones = UINT32_MAX >> (__builtin_clz(r->poly) + 1);
        REQUIRE(r->seed <= ones, "randomize.seed = %#x must be from 1 to %#x", r->seed, ones);
        r->seed = r->seed ? r->seed : ones;
    }
    REQUIRE(crc_name(c) || (c->width && c->width % 8 == 0),
            "crc.width = %d must be 8, 16, 24 or 32", c->width);
    REQUIRE(crc_name(c) ||
                (c->poly % 2 && !((c->poly | c->init | c->xorout) >> 1 >> (c->width - 1))),
            "crc.poly = %#x must be odd, and like init and xorout fit width = %d; leave out its "
            "highest term, as in 0x1021",
            c->poly, c->width);
    REQUIRE(!c->width || !s->wrapping || s->wrapping == IL2P,
            "crc is for a bare payload; with a wrapping, set it to none");
    return SOFTRS_OK;
}

/*
 * The fewest hex digits with which a sync word stands out from noise. Behind the convolutional code
 * it needs more, as its first six bits are mixed with what came before.
 */
enum { FEWEST_DIGITS = 4, FEWEST_CODED_DIGITS = 6 };

static softrs_status complete_header(link_spec *s, softrs_error *error)
{
    const bool is_coded = s->convention && s->coverage == WHOLE_STREAM;
    const bool varies = s->length_field || size_count_of(s) > 1 || s->sizes->tag[0];
    const int fewest = is_coded ? FEWEST_CODED_DIGITS : FEWEST_DIGITS;
    const int digits = (int)strlen(s->marker[0] || s->modulation ? s->marker : s->sizes->tag);
    REQUIRE(digits >= fewest || s->wrapping == MPEG_PACKETS,
            "marker = \"%s\" must be from %d to %d hex digits, such as 1acffc1d", s->marker, fewest,
            MAX_SYNC_DIGITS);
    s->marker_errors = s->marker_errors < 0 ? digits / 2 : s->marker_errors;
    REQUIRE(s->marker_errors <= digits, "marker_errors = %d must be at most %d, one bit in four",
            s->marker_errors, digits);
    REQUIRE(
        !is_coded || !(varies || s->skip_bytes || s->sizes->first_byte[0]),
        "convolutional runs through the sync words here, which leaves no place for length_field, "
        "sizes or skip_bytes; set coverage to body, or add constant bytes to marker");
    REQUIRE(!(s->convention || s->wrapping) || !s->sizes->first_byte[0],
            "sizes.0.first_byte cannot go with convolutional or wrapping; use a tag");
    REQUIRE(!s->length_field || !size_count_of(s),
            "length_field and sizes both give the size; set one of them to none");
    REQUIRE(!s->length_field || s->code.interleave == 1,
            "interleave = %d, but length_field counts one codeword; leave it out",
            s->code.interleave);
    REQUIRE(s->length_field || !s->length_offset, "length_offset = %d needs a length_field",
            s->length_offset);
    return SOFTRS_OK;
}

static softrs_status check_layers(link_spec *s, softrs_error *error)
{
    const bool has_layers = s->length_field == GOLAY_WITH_LAYERS;
    const bool convolves_bodies = (s->convention || has_layers) && s->coverage == EACH_BODY;
    const int period = convolution_of(false, false, s->puncturing).period;
    REQUIRE(!s->puncturing || (s->convention && s->coverage == WHOLE_STREAM),
            "puncturing = \"%d/%d\" needs a convolutional code; set convolutional too, with "
            "coverage = stream",
            period, period + 1);
    REQUIRE(!s->tail || s->coverage == EACH_BODY, "tail = %d needs coverage = body", s->tail);
    REQUIRE(!has_layers || (convolves_bodies && s->tail == 8 &&
                            (!s->convention || s->convention == NASA_DSN_UNINVERTED)),
            "length_field = golay-flags needs coverage = body, tail = 8, and convolutional = "
            "\"NASA-DSN uninverted\" or none");
    REQUIRE(!s->precoding || !convolves_bodies,
            "precoding cannot go with a convolutional code whose coverage is body; set it to none");
    REQUIRE(!s->g3ruh || !(s->convention || has_layers || s->modulation),
            "g3ruh cannot go with a convolutional code or QPSK; set it to false");
    REQUIRE(s->interleaver != METEOR_80K || (s->modulation && !s->puncturing),
            "channel_interleaver = meteor always has qpsk or oqpsk, and no puncturing; leave out "
            "modulation and puncturing");
    REQUIRE(!s->parity_by_word || (s->code.lowest_first && !s->convention && !has_layers &&
                                   !s->precoding && !s->g3ruh),
            "parity_by_word needs code.lowest_first, so that parity leads, and no convolutional or "
            "line code");
    REQUIRE(!s->blocks || !(s->convention || s->length_field || size_count_of(s) > 1 ||
                            s->code.interleave > 1 || s->wrapping || s->sizes->first_byte[0]),
            "blocks = %d is for frames of one size, without convolutional, interleave or wrapping",
            s->blocks);
    REQUIRE(!s->length_field || !s->wrapping,
            "length_field is for a bare payload; set wrapping to none");
    return SOFTRS_OK;
}

/* Some layers only work as one standard has them. `free` lists the keys that may still differ. */
static softrs_status require_like(const link_spec *s, const char *name, const char *free,
                                  softrs_error *error)
{
    link_spec standard = *built_in_link(name);
    char own[LONGEST_VALUE], usual[LONGEST_VALUE];
    complete_code(&standard, NULL);
    complete_sizes(&standard, NULL);
    for (size_t i = 1; key_at(i); i++) {
        const link_key *const key = key_at(i);
        const char *const listed = strstr(free, key->shown.name);
        if (key->start || key->traits & (SHORTHAND | OF_SIGNAL) || (listed && listed[-1] == ' ') ||
            (strstr(key->shown.name, "crc") && strstr(free, " crc")))
            continue;
        for (int size = 0; size < 2; size++) {
            write_value(key, size, s, own);
            write_value(key, size, &standard, usual);
            REQUIRE(strcmp(own, usual) == 0,
                    "%s = \"%.64s\", but a link like %s always has \"%.64s\"; leave it out",
                    key->shown.name, own, name, usual);
        }
    }
    return SOFTRS_OK;
}

static softrs_status check_standards(link_spec *s, softrs_error *error)
{
    const int parity = s->code.n - s->code.k;
    REQUIRE(s->wrapping != IL2P || parity == 16 || parity == 8,
            "parity = %d must be 16 with IL2P, or 8 for its baseline of 2 to 8", parity);
    if (s->wrapping == IL2P)
        return require_like(s, "il2p", " marker marker_errors code.k crc", error);
    if (s->wrapping == MPEG_PACKETS)
        return require_like(s, "dvb-s", " modulation puncturing", error);
    if (s->interleaver == AO40_LONG || s->interleaver == AO40_SHORT)
        return require_like(s, s->interleaver == AO40_LONG ? "ao40" : "ao40-short", " crc", error);
    return SOFTRS_OK;
}

softrs_status complete_spec(link_spec *s, softrs_error *error)
{
    softrs_status status = complete_code(s, error);
    if (!status && s->frame_size)
        status = apply_frame_size(s, error);
    softrs_status (*const steps[])(link_spec *, softrs_error *) = {complete_sizes,  complete_signal,
                                                                   complete_checks, check_standards,
                                                                   complete_header, check_layers};
    for (size_t i = 0; !status && i < sizeof steps / sizeof *steps; i++)
        status = steps[i](s, error);
    s->parity = s->frame_size = s->deviation = 0;
    return status;
}

softrs_code_options code_options_of(const link_spec *s, uint8_t lists[2][MAX_N])
{
    softrs_code_options o = s->code;
    for (int j = 0; j < s->points[0]; j++) {
        lists[0][j] = (uint8_t)s->points[1 + j];
        lists[1][j] = (uint8_t)s->multipliers[1 + j];
    }
    o.size = sizeof o;
    o.points = s->points[0] ? lists[0] : NULL;
    o.multipliers = s->points[0] ? lists[1] : NULL;
    return o;
}
