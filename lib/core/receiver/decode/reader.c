/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "reader.h"

#include "evidence/reliability.h"
#include "inner/search.h"
#include "receiver/fit.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

/* After this many words fail, a frame is most likely not there, and the rest get no search. */
enum { MOST_FAILED_SEARCHES = 2 };

static bool has_convolved_frames(const softrs_link *link)
{
    return link->row.convention || link->row.length_word == GOLAY_WITH_LAYERS;
}

static bool allocate_buffers(reader *r)
{
    /* Rivals read up to a body's length on each side of it. */
    const size_t bytes = 3 * (size_t)r->link->max_bytes + 2 * BLOCK;
    const size_t steps = has_convolved_frames(r->link) ? 8 * bytes : 1;
    size_t total = 0;
    r->values = allocate(8 * bytes * sizeof(float), &total);
    r->soft = allocate(8 * bytes * sizeof(float), &total);
    r->frame_soft = allocate(8 * (size_t)r->link->max_bytes * sizeof(float), &total);
    r->quantised = calloc(2, steps);
    r->pairs = allocate(2 * steps, &total);
    r->decisions = allocate(steps * sizeof *r->decisions, &total);
    r->body = allocate(bytes, &total);
    r->spare[0] = allocate(bytes, &total);
    r->spare[1] = allocate(bytes, &total);
    return r->values && r->soft && r->frame_soft && r->quantised && r->pairs && r->decisions &&
           r->body && r->spare[0] && r->spare[1];
}

softrs_status reader_init(reader *r, const softrs_link *link, const softrs_decoder_options *options,
                          softrs_error *error)
{
    *r = (reader){.link = link};
    bool allocated = allocate_buffers(r);
    for (int i = 0; allocated && i < link->code_count; i++) {
        const softrs_status status =
            softrs_decoder_create(link->codes[i], options, &r->decoders[i], error);
        if (status)
            return status;
        size_t bytes = 0;
        const bool convolved = has_convolved_frames(link);
        if (decoder_searches_bits(r->decoders[i]) && (convolved || link->line.taps != NO_TAPS))
            allocated = (r->searches[i] = inner_search_create(link->codes[i], convolved, &bytes));
    }
    return allocated ? SOFTRS_OK
                     : REFUSE(error, SOFTRS_NO_MEMORY, "no memory to decode frames of %d bytes",
                              link->max_bytes);
}

void reader_release(reader *r)
{
    for (int i = 0; i < MAX_CODES; i++) {
        inner_search_destroy(r->searches[i]);
        softrs_decoder_destroy(r->decoders[i]);
    }
    void *const buffers[] = {r->values,    r->soft, r->frame_soft, r->quantised, r->pairs,
                             r->decisions, r->body, r->spare[0],   r->spare[1]};
    for (size_t i = 0; i < sizeof buffers / sizeof *buffers; i++)
        free(buffers[i]);
}

bool attempt_init(attempt *a, const softrs_link *link)
{
    *a = (attempt){.words = calloc((size_t)link->row.interleave, sizeof *a->words),
                   .frame = calloc(2, (size_t)link->max_bytes)};
    a->received = a->frame ? a->frame + link->max_bytes : NULL;
    return a->words && a->frame;
}

void attempt_release(attempt *a)
{
    free(a->words);
    free(a->frame);
}

softrs_decoder *decoder_for(reader *r, shape s)
{
    softrs_decoder_set_length(r->decoders[s.code], (size_t)s.bytes, NULL);
    return r->decoders[s.code];
}

softrs_result result_of_words(const softrs_result *words, int count)
{
    softrs_result total = {true, SOFTRS_STAGE_HARD, 0};
    for (const softrs_result *word = words; word < words + count; word++) {
        if (!word->ok)
            return (softrs_result){false, SOFTRS_STAGE_FAILED, 0};
        total.stage = word->stage > total.stage ? word->stage : total.stage;
        total.corrected += word->corrected;
    }
    return total;
}

/* ---- Behind the convolutional code ---- */

/* Fills `out` with the values from one position to another, on the scale of `pairs`. */
static void quantise_stream(const kernels *run, const stream *s, int64_t from, int64_t to,
                            int8_t *out)
{
    const int64_t first = from > s->first ? from : s->first, end = to < s->end ? to : s->end;
    if (first > from || end < to)
        memset(out, 0, (size_t)(to - from));
    if (first >= end)
        return;
    const float *const values = s->values + (first - s->first);
    const double scale = TYPICAL_PAIR_LEVEL / typical_magnitude(values, (int)(end - first));
    run->trellis.quantise(out + (first - from), values, (float)fmin(scale, FLT_MAX),
                          (int)(end - first));
}

/* Fills the reader's pairs with the steps from a byte of the body on. */
static void read_pairs(reader *r, const stream *s, placement p, shape sh, int byte, int steps)
{
    const softrs_link *const link = r->link;
    const convolution *const code = &link->convolution;
    const block_interleaver *const block = &link->row.block;
    const int phase = phase_after(code, p.phase, header_bits(link, sh) + 8 * byte);
    const int count = values_of_steps(code, phase, steps);
    stream source = *s;
    if (block->rows) {
        for (int i = 0; i < count; i++)
            r->values[i] = value_at(s, p, block_place(block, block->first_coded + i));
        source = (stream){r->values, 0, count};
    }
    p = block->rows ? upright_at(0) : moved(p, values_to_byte(link, sh, p.phase, byte));
    int8_t *const quantised = r->quantised + 1; /* rails are read from one value before */
    quantise_stream(&link->codes[0]->run, &source, first_value(p), end_of_values(p, count),
                    quantised);
    const rails sent = {
        {quantised + (p.at[0] - first_value(p)), quantised + (p.at[1] - first_value(p))},
        {p.negated[0], p.negated[1]}};
    restore_pairs(code, phase, &sent, steps, r->pairs);
}

/* Where the marker leaves the encoder, in the polarity that the marker was matched in. */
static int start_state(const softrs_link *link)
{
    uint32_t inputs = 0;
    for (int i = 0; convolves_markers(link) && i < link->markers[0].count; i++)
        line_encode(link->line, &inputs, link->markers[0].bits[i]);
    return (int)(inputs % STATES);
}

coded_frame convolved_frame(reader *r, const stream *s, placement p, shape sh)
{
    const softrs_link *const link = r->link;
    const int tail = min_int(link->row.tail, MEMORY);
    read_pairs(r, s, p, sh, 0, 8 * sh.bytes + tail);
    return (coded_frame){.pairs = r->pairs,
                         .start_state = start_state(link),
                         .tail = tail,
                         .taps = link->line.taps,
                         .bytes = sh.bytes};
}

/* Returns Es/N0. */
static double run_viterbi(reader *r, const coded_frame *in, shape sh, uint8_t *frame)
{
    const softrs_link *const link = r->link;
    viterbi_decode(&link->codes[0]->run, in->pairs, in->start_state, in->bytes, in->tail,
                   r->decisions, r->body);
    const double snr = path_snr(in->pairs, r->body, in->bytes);
    line_decode_bytes(link->line, (unsigned)in->start_state & 1, r->body, in->bytes);
    frame_of_body(link, sh, r->body, frame);
    return snr;
}

static void decode_convolved(reader *r, const stream *s, const claim *c, coded_frame *in,
                             attempt *a)
{
    *in = convolved_frame(r, s, c->place, c->shape);
    a->snr = run_viterbi(r, in, c->shape, a->received);
    memcpy(a->frame, a->received, (size_t)c->shape.bytes);
    for (int word = 0; word < r->link->row.interleave; word++) {
        a->words[word] = decode_hard_word(r->decoders[c->shape.code], a->frame, word);
        a->erased[word] = 0;
    }
}

/* ---- Without it ---- */

/* Fills the reader's soft bits from a byte of the body on. A line code's input stays in `values`.
 */
static void read_bits(reader *r, const stream *s, placement p, shape sh, int byte, int bytes)
{
    read_line(s, moved(p, values_to_byte(r->link, sh, p.phase, byte)), r->link->line, 8 * bytes,
              r->values, r->soft);
}

static void slice_body(reader *r, shape sh, uint8_t *frame)
{
    const softrs_code *const code = r->link->codes[sh.code];
    code->run.pack_signs(r->soft, 8 * sh.bytes, r->body);
    code->run.map(r->body, r->body, code->sign_order, sh.bytes);
    frame_of_body(r->link, sh, r->body, frame);
}

static void arrange_soft_frame(reader *r, shape sh, int *erased)
{
    const softrs_link *const link = r->link;
    const uint8_t *const mask = link->masks[sh.randomised];
    memset(erased, 0, (size_t)link->row.interleave * sizeof *erased);
    for (int j = 0; j < sh.bytes; j++) {
        const int index = frame_index(link, j);
        const float *const from = r->soft + (ptrdiff_t)8 * j;
        bool heard = false;
        for (int turn = 0; turn < 8; turn++) {
            r->frame_soft[8 * index + turn] =
                from[turn] * (float)(1 - 2 * (mask[j] >> bit_in_turn(link, turn) & 1));
            heard |= fabsf(from[turn]) > 0;
        }
        if (!heard)
            erased[index % link->row.interleave]++;
    }
}

/* The gain is twice the amplitude over the variance, and the mean magnitude is near the amplitude.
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

static void decode_bits(reader *r, const stream *s, const claim *c, effort most, coded_frame *in,
                        attempt *a)
{
    const softrs_link *const link = r->link;
    const bool line_coded = link->line.taps != NO_TAPS;
    *in = (coded_frame){.values = r->values,
                        .lead = line_memory(link->line),
                        .taps = link->line.taps,
                        .bytes = c->shape.bytes};
    read_bits(r, s, c->place, c->shape, 0, c->shape.bytes);
    a->snr = snr_of(line_coded ? r->values : r->soft, 8 * c->shape.bytes);
    slice_body(r, c->shape, a->received);
    arrange_soft_frame(r, c->shape, a->erased);
    int failures = line_coded && r->searches[c->shape.code] ? MOST_FAILED_SEARCHES : 0;
    for (int word = 0; word < link->row.interleave; word++) {
        a->words[word] = decode_soft_word(r->decoders[c->shape.code], r->frame_soft, word,
                                          failures < MOST_FAILED_SEARCHES ? most : EFFORT_NONE,
                                          a->frame, &a->spent);
        failures += !a->words[word].ok;
    }
}

/* ---- Either way ---- */

/* A line code that complements its bits, as NRZI does, is to the search one more mask. */
static void search_inner_code(reader *r, shape sh, coded_frame *in, effort most, attempt *a)
{
    const softrs_link *const link = r->link;
    if (!r->searches[sh.code] || !(sh.convolved || link->line.taps != NO_TAPS))
        return;
    for (int j = 0; j < sh.bytes; j++)
        r->body[j] = link->masks[sh.randomised][j] ^ (link->line.complemented ? 0xff : 0);
    in->mask = r->body;
    inner_search_decode(r->searches[sh.code], r->decoders[sh.code], in, most, a->frame, a->words,
                        &a->spent);
}

void decode_claim(reader *r, const stream *s, const claim *c, effort most, attempt *a)
{
    const int depth = r->link->row.interleave;
    coded_frame in;
    decoder_for(r, c->shape);
    a->spent = 0;
    a->ending = c->place;
    if (c->shape.convolved)
        decode_convolved(r, s, c, &in, a);
    else
        decode_bits(r, s, c, most, &in, a);
    if (!result_of_words(a->words, depth).ok)
        search_inner_code(r, c->shape, &in, most, a);
    a->result = result_of_words(a->words, depth);
}

void read_hard_frame(reader *r, const stream *s, placement p, shape sh, uint8_t *frame)
{
    if (sh.convolved) {
        const coded_frame in = convolved_frame(r, s, p, sh);
        run_viterbi(r, &in, sh, frame);
    } else {
        read_bits(r, s, p, sh, 0, sh.bytes);
        slice_body(r, sh, frame);
    }
}

/* Viterbi's bits come without reliabilities: they are all sure, but where nothing was received. */
static void read_convolved_ratios(reader *r, const stream *s, placement p, shape sh, int around)
{
    const int bytes = sh.bytes + 2 * around;
    read_pairs(r, s, p, sh, -around, 8 * bytes);
    viterbi_decode(&r->link->codes[0]->run, r->pairs, ANY_STATE, bytes, 0, r->decisions, r->body);
    line_decode_bytes(r->link->line, 0, r->body, bytes);
    for (ptrdiff_t j = 0; j < bytes; j++) {
        static const int8_t silence[16];
        const float size = memcmp(r->pairs + 16 * j, silence, sizeof silence) != 0 ? SUREST_BIT : 0;
        for (int turn = 0; turn < 8; turn++)
            r->soft[8 * j + turn] = size * (float)(2 * (r->body[j] >> (7 - turn) & 1) - 1);
    }
}

const float *read_ratios(reader *r, const stream *s, placement p, shape sh, int around)
{
    const ptrdiff_t before = (ptrdiff_t)8 * around;
    if (sh.convolved) {
        read_convolved_ratios(r, s, p, sh, around);
        return r->soft + before;
    }
    read_bits(r, s, p, sh, -around, sh.bytes + 2 * around);
    const double gain =
        estimate_gain((r->link->line.taps == NO_TAPS ? r->soft : r->values) + before, 8 * sh.bytes);
    for (int i = 0; i < 8 * (sh.bytes + 2 * around); i++)
        r->soft[i] = ratio_of(r->soft[i], gain);
    return r->soft + before;
}
