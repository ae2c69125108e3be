/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "best_path.h"

#include "evidence/reliability.h"

#include <float.h>
#include <string.h>

/* The coded values of a body, in the order of the encoder. */
typedef struct coded_values {
    stream stream;
    placement place;
    int count;
} coded_values;

/* The values are left in the stream, unless they must be deinterleaved or have a bias. */
static coded_values gather(frame_decoder *d, const stream *s, placement p, shape sh)
{
    const softrs_link *const link = d->link;
    const int count =
        values_of_steps(&link->layout.convolution, body_phase(link, sh, p), body_steps(link, sh));
    const placement body = byte_place(link, sh, p, 0);
    if (!link->layout.interleaver_size && s->bias == 0)
        return (coded_values){*s, body, count};
    if (link->layout.interleaver_size) {
        read_values(s, p, link->layout.interleaver_size, d->soft);
        for (int i = 0; i < count; i++)
            d->values[i] = d->soft[link->layout.places[i]];
    } else {
        read_values(s, body, count, d->values);
    }
    return (coded_values){{d->values, 0, count, 0, NULL}, upright_at(0), count};
}

/* Quantises the values between two positions, with their median at TYPICAL_PAIR_LEVEL. */
static void quantise_stream(const kernels *run, const stream *s, int64_t from, int64_t to,
                            int8_t *out)
{
    const int64_t first = later_of(from, s->first), end = earlier_of(to, s->end);
    if (first > from || end < to)
        memset(out, 0, (size_t)(to - from));
    if (first >= end)
        return;
    const float *const values = s->values + (first - s->first);
    const double scale = TYPICAL_PAIR_LEVEL / typical_magnitude(values, (int)(end - first));
    run->trellis.quantise(out + (first - from), values, (float)fmin(scale, FLT_MAX),
                          (int)(end - first));
}

/* The encoder's state after the sync word, in the polarity that the word was matched in. */
static int start_state(const softrs_link *link)
{
    uint32_t inputs = 0;
    for (int i = 0; link->layout.convolves_sync && i < link->header.sync_words[0].count; i++)
        line_encode(link->layout.line, &inputs, link->header.sync_words[0].bits[i]);
    return (int)(inputs % STATES);
}

coded_frame read_coded_frame(frame_decoder *d, const stream *s, placement p, shape sh)
{
    const softrs_link *const link = d->link;
    const kernels *const run = &link->layout.codes[0]->run;
    const coded_values in = gather(d, s, p, sh);
    const int64_t first = first_value(in.place);
    int8_t *const quantised = d->quantised + 1; /* rails are read from one value before */
    quantise_stream(run, &in.stream, first, end_of_values(in.place, in.count), quantised);
    const rails sent = {
        {quantised + (in.place.at[0] - first), quantised + (in.place.at[1] - first)},
        {in.place.negated[0], in.place.negated[1]}};
    restore_pairs(&link->layout.convolution, body_phase(link, sh, p), &sent, body_steps(link, sh),
                  d->pairs);

    return (coded_frame){.pairs = d->pairs,
                         .start_state = start_state(link),
                         .tail = body_steps(link, sh) - 8 * sh.bytes,
                         .taps = link->layout.line.taps,
                         .bytes = sh.bytes};
}

double find_path(frame_decoder *d, const coded_frame *in, shape sh, bool quickly, uint8_t *frame)
{
    const kernels *const run = &d->link->layout.codes[0]->run;
    if (quickly)
        quick_decode(run, &d->quick, in->pairs, in->start_state, sh.bytes, in->tail, d->body);
    else
        viterbi_decode(run, in->pairs, in->start_state, sh.bytes, in->tail, d->decisions, d->body);
    const double snr = path_snr(in->pairs, d->body, sh.bytes);
    line_decode_bytes(d->link->layout.line, (unsigned)in->start_state & 1, d->body, sh.bytes);
    for (int j = 0; d->link->layout.lsb_first && j < sh.bytes; j++)
        d->body[j] = (uint8_t)reversed_bits(d->body[j], 8);
    frame_of_body(d->link, sh, d->body, frame);
    return snr;
}
