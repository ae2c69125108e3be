/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sliced.h"

#include "codewords.h"
#include "evidence/reliability.h"

#include <string.h>

/* The values from which Es/N0 is estimated. So many give it within a few tenths of a decibel. */
enum { SNR_VALUES = 1024 };

int read_sliced(frame_decoder *d, const stream *s, placement p, shape sh, uint8_t *frame)
{
    const softrs_code *const code = d->link->layout.codes[sh.code];
    read_line(s, byte_place(d->link, sh, p, 0), d->link->layout.line, 8 * sh.bytes, d->values,
              d->soft);
    const int silent = code->run.pack_signs(d->soft, 8 * sh.bytes, d->body);
    code->run.map(d->body, d->body, code->sign_order, sh.bytes);
    frame_of_body(d->link, sh, d->body, frame);
    return silent;
}

/*
 * Es/N0 as a ratio. The gain is twice the amplitude over the variance, and the mean magnitude is
 * near the amplitude.
 */
static double snr_of(const float *values, int count)
{
    const double outlier = 4 * typical_magnitude(values, count);
    double sum = 0;
    int heard = 0;
    for (int i = 0; i < count; i++) {
        const bool usable = fabsf(values[i]) > 0 && fabsf(values[i]) < outlier;
        sum += usable ? fabsf(values[i]) : 0;
        heard += usable;
    }
    return estimate_gain(values, count) * sum / max_int(heard, 1) / 4;
}

/*
 * A differential code turns single errors into pairs. So paired errors are searched as single ones
 * behind one more such code.
 */
void decode_sliced(frame_decoder *d, const stream *s, const candidate *c, effort most, attempt *a)
{
    const softrs_link *const link = d->link;
    const int bits = 8 * c->shape.bytes, sampled = min_int(bits, SNR_VALUES);
    const bool has_silence = read_sliced(d, s, c->place, c->shape, a->received) > 0;
    a->snr = snr_of(
        (link->layout.line.taps != NO_TAPS ? d->values : d->soft) + (bits - sampled) / 2, sampled);
    const bool decoded = decode_hard_words(d, c->shape, a);
    if (c->shape.kind != CODEWORDS)
        return;
    line_code line = link->layout.line;
    const int lead = line_memory(line) + 1;
    const placement body = byte_place(link, c->shape, c->place, 0);
    if (!decoded && read_pair_costs(s, moved(body, -lead), lead + bits, d->frame_soft)) {
        line.taps = multiply_taps(line.taps, DIFFERENTIAL_TAPS);
        memcpy(d->values, d->frame_soft, (size_t)(lead + bits) * sizeof *d->values);
    }
    const bool searches_line = line.taps != NO_TAPS && d->searches[c->shape.code];
    if (has_silence || most > EFFORT_NONE)
        decode_soft_words(d, c->shape, searches_line ? EFFORT_NONE : most, a);
    coded_frame in = {
        .values = d->values, .lead = line_memory(line), .taps = line.taps, .bytes = c->shape.bytes};
    if (searches_line)
        search_inner_code(d, c->shape, &in, most, a);
}
