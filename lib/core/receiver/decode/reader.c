/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "reader.h"

#include "evidence/reliability.h"
#include "inner/search.h"
#include "luck.h"
#include "pairs.h"

#include <float.h>
#include <string.h>

/* After this many words fail, a frame is most likely not there, and the rest get no search. */
enum { MOST_FAILED_SEARCHES = 2 };

enum { LEVELLING_WORK = 2 }; /* for each value */

/* Enough for the Es/N0 within a few tenths of a decibel. */
enum { SNR_VALUES = 1024 };

static bool allocate_buffers(reader *r)
{
    const size_t bytes = (size_t)r->link->max_bytes + 2 * BLOCK;
    const size_t steps = has_convolved_frames(r->link) ? 8 * bytes : 1;
    const size_t values = 8 * bytes + steps;
    size_t total = 0;
    r->values = allocate(values * sizeof(float), &total);
    r->soft = allocate(values * sizeof(float), &total);
    r->frame_soft = allocate((values + (size_t)2 * MAX_MARKER_BITS) * sizeof(float), &total);
    r->quantised = allocate_zeros(2, steps);
    r->pairs = allocate(2 * steps, &total);
    r->decisions = allocate(steps * sizeof *r->decisions, &total);
    r->body = allocate(bytes, &total);
    r->spare[0] = allocate(bytes, &total);
    r->spare[1] = allocate(bytes, &total);
    return quick_trellis_init(&r->quick, (int)steps) && r->values && r->soft && r->frame_soft &&
           r->quantised && r->pairs && r->decisions && r->body && r->spare[0] && r->spare[1];
}

softrs_status reader_init(reader *r, const softrs_link *link, const softrs_decoder_options *options,
                          bool paired, softrs_error *error)
{
    *r = (reader){.link = link};
    bool allocated = allocate_buffers(r);
    if (allocated && paired && suits_pair_decoder(link))
        allocated = (r->pair_decoder = pair_decoder_create(link));
    for (int i = 0; allocated && i < link->code_count; i++) {
        const softrs_status status =
            softrs_decoder_create(link->codes[i], options, &r->decoders[i], error);
        if (status)
            return status;
        size_t bytes = 0;
        const bool convolved = has_convolved_frames(link);
        if (decoder_searches_bits(r->decoders[i]) &&
            (convolved || paired || link->line.taps != NO_TAPS))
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
    pair_decoder_destroy(r->pair_decoder);
    void *const buffers[] = {r->values,    r->soft, r->frame_soft, r->quantised, r->pairs,
                             r->decisions, r->body, r->spare[0],   r->spare[1],  r->quick.origins};
    for (size_t i = 0; i < sizeof buffers / sizeof *buffers; i++)
        release(buffers[i]);
}

bool attempt_init(attempt *a, const softrs_link *link)
{
    *a = (attempt){.words = allocate_zeros((size_t)link->row.interleave, sizeof *a->words),
                   .frame = allocate_zeros(2, (size_t)link->max_bytes)};
    a->received = a->frame ? a->frame + link->max_bytes : NULL;
    return a->words && a->frame;
}

void attempt_release(attempt *a)
{
    release(a->words);
    release(a->frame);
}

softrs_decoder *decoder_for(reader *r, shape s)
{
    softrs_decoder_set_length(r->decoders[s.code], (size_t)s.bytes, NULL);
    return r->decoders[s.code];
}

/* Corrects a copy of the hard decisions. Returns whether every word decoded. */
static bool decode_hard_words(reader *r, shape s, attempt *a)
{
    memcpy(a->frame, a->received, (size_t)s.bytes);
    for (int word = 0; word < r->link->row.interleave; word++)
        a->words[word] = s.kind == CODEWORDS ? decode_hard_word(decoder_for(r, s), a->frame, word)
                                             : (softrs_result){0};
    a->basic_work += hard_work(r->link, s);
    return result_of_words(a->words, r->link->row.interleave).ok;
}

/* A line code that complements its bits, as NRZI does, is to the search one more mask. */
static void search_inner_code(reader *r, shape sh, coded_frame *in, effort most, attempt *a)
{
    const softrs_link *const link = r->link;
    if (!r->searches[sh.code] || result_of_words(a->words, link->row.interleave).ok)
        return;
    for (int j = 0; j < sh.bytes; j++)
        r->body[j] = link->masks[sh.randomised][j] ^ (link->line.complemented ? 0xff : 0);
    in->mask = r->body;
    inner_search_decode(r->searches[sh.code], r->decoders[sh.code], in, most, a->frame, a->words,
                        &a->search_work);
}

static void arrange_soft_frame(reader *r, shape sh)
{
    const softrs_link *const link = r->link;
    const uint8_t *const mask = link->masks[sh.randomised];
    for (int j = 0; j < sh.bytes; j++)
        for (int turn = 0, index = frame_index(link, j); turn < 8; turn++)
            r->frame_soft[8 * index + turn] =
                r->soft[8 * j + turn] * (float)(1 - 2 * (mask[j] >> bit_in_turn(link, turn) & 1));
}

/*
 * Erasures and searches, for the words that hard decoding lost. With half of its radius used, its
 * answer can be a wrong one that the soft values overrule; where they find none, it stands.
 */
static void decode_soft_words(reader *r, shape sh, effort most, attempt *a)
{
    const int depth = r->link->row.interleave;
    softrs_decoder *const decoder = decoder_for(r, sh);
    bool arranged = false;
    for (int word = 0, failures = 0; word < depth; word++) {
        const bool was_ok = a->words[word].ok;
        if (was_ok && 4 * a->words[word].corrected <= decoder_code(decoder)->r)
            continue;
        if (!arranged)
            arrange_soft_frame(r, sh);
        arranged = true;
        const softrs_result soft = decode_soft_word(
            decoder, r->frame_soft, word, failures < MOST_FAILED_SEARCHES ? most : EFFORT_NONE,
            r->spare[0], most > EFFORT_NONE ? &a->search_work : &a->basic_work);
        failures += !soft.ok && !was_ok;
        if (!soft.ok)
            continue;
        /* It counted silent bits as zeros, which on the air they need not be. */
        a->words[word] = (softrs_result){true, soft.stage, 0};
        for (int j = word; j < sh.bytes; j += depth) {
            a->frame[j] = r->spare[0][j];
            a->words[word].corrected += a->frame[j] != a->received[j];
        }
    }
}

/* ---- Behind the convolutional code ---- */

/* The coded values of a body, in the order of the encoder. */
typedef struct coded_values {
    stream stream;
    placement place;
    int count;
} coded_values;

/* They stay in the stream, unless they must be reordered or centred. */
static coded_values gather(reader *r, const stream *s, placement p, shape sh)
{
    const softrs_link *const link = r->link;
    const block_interleaver *const block = &link->row.block;
    const int count =
        values_of_steps(&link->convolution, body_phase(link, sh, p), body_steps(link, sh));
    const placement body = moved(p, values_to_byte(link, sh, p.phase, 0));
    if (!block->rows && s->bias == 0)
        return (coded_values){*s, body, count};
    if (block->rows) {
        read_values(s, p, block->rows * block->columns, r->soft);
        int row = block->first_coded % block->rows, column = block->first_coded / block->rows;
        for (int i = 0; i < count; i++) {
            r->values[i] = r->soft[row * block->columns + column];
            column += ++row == block->rows;
            row = row == block->rows ? 0 : row;
        }
    } else {
        read_values(s, body, count, r->values);
    }
    return (coded_values){{r->values, 0, count, 0, NULL}, upright_at(0), count};
}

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

/* Where the sync word leaves the encoder, in the polarity that the word was matched in. */
static int start_state(const softrs_link *link)
{
    uint32_t inputs = 0;
    for (int i = 0; convolves_markers(link) && i < link->markers[0].count; i++)
        line_encode(link->line, &inputs, link->markers[0].bits[i]);
    return (int)(inputs % STATES);
}

/* What it returns is good until the reader next reads the stream. */
static coded_frame read_pairs(reader *r, const stream *s, placement p, shape sh)
{
    const softrs_link *const link = r->link;
    const kernels *const run = &link->codes[0]->run;
    const coded_values in = gather(r, s, p, sh);
    const int64_t first = first_value(in.place);
    int8_t *const quantised = r->quantised + 1; /* rails are read from one value before */
    quantise_stream(run, &in.stream, first, end_of_values(in.place, in.count), quantised);
    const rails sent = {
        {quantised + (in.place.at[0] - first), quantised + (in.place.at[1] - first)},
        {in.place.negated[0], in.place.negated[1]}};
    restore_pairs(&link->convolution, body_phase(link, sh, p), &sent, body_steps(link, sh),
                  r->pairs);

    return (coded_frame){.pairs = r->pairs,
                         .start_state = start_state(link),
                         .tail = body_steps(link, sh) - 8 * sh.bytes,
                         .taps = link->line.taps,
                         .bytes = sh.bytes};
}

double find_path(reader *r, const coded_frame *in, shape sh, bool quickly, uint8_t *frame)
{
    const kernels *const run = &r->link->codes[0]->run;
    if (quickly)
        quick_decode(run, &r->quick, in->pairs, in->start_state, sh.bytes, in->tail, r->body);
    else
        viterbi_decode(run, in->pairs, in->start_state, sh.bytes, in->tail, r->decisions, r->body);
    const double snr = path_snr(in->pairs, r->body, sh.bytes);
    line_decode_bytes(r->link->line, (unsigned)in->start_state & 1, r->body, sh.bytes);
    frame_of_body(r->link, sh, r->body, frame);
    return snr;
}

/*
 * Copies a candidate's values with every stretch at one level, as an AGC would. Returns false, as
 * the same level already, if none is under an eighth of another.
 */
static bool level_values(const stream *s, const candidate *c, float *levelled)
{
    enum { STRETCH = 32, STEP = 8 };
    const int count = (int)(c->end - c->start);
    double weakest = INFINITY, strongest = 0;
    read_values(s, upright_at(c->start), count, levelled);
    for (int from = 0; from < count; from += STRETCH) {
        const int end = min_int(from + STRETCH, count);
        double sum = 0;
        int heard = 0;
        for (int i = from; i < end; i++) {
            sum += magnitude(levelled[i]) < FLT_MAX ? magnitude(levelled[i]) : 0;
            heard += magnitude(levelled[i]) > 0;
        }
        for (int i = from; i < end && sum > 0; i++)
            levelled[i] = (float)(levelled[i] * (heard / sum));
        if (2 * heard > STRETCH) {
            weakest = fmin(weakest, sum / heard);
            strongest = fmax(strongest, sum / heard);
        }
    }
    return strongest > STEP * weakest;
}

/* Hard decoding that needed the pairs is not the classic receiver's. */
static void credit_pairs(const softrs_link *link, int from_corrected, attempt *a)
{
    for (softrs_result *word = a->words; word < a->words + link->row.interleave; word++)
        if (word->stage == SOFTRS_STAGE_HARD && word->corrected >= from_corrected)
            word->stage = SOFTRS_STAGE_PAIRS;
}

static void search_convolved(reader *r, const stream *s, const candidate *c, coded_frame *in,
                             order given, attempt *a)
{
    const bool paired = r->pair_decoder && r->searches[c->shape.code] && given.level > EFFORT_NONE;
    const float *const refined =
        paired ? refine_values(r->pair_decoder, s, c, &a->search_work) : NULL;
    if (refined) {
        *in = read_pairs(r, &(stream){refined, 0, c->end - c->start, 0, NULL}, upright_at(0),
                         c->shape);
        find_path(r, in, c->shape, false, a->received);
        decode_hard_words(r, c->shape, a);
        credit_pairs(r->link, 0, a);
    } else if (paired && r->link->row.block.rows && !is_solid(c)) {
        return;
    } else if (paired &&
               decode_pairs(r->pair_decoder, s, c, in->start_state, r->soft, &a->search_work)) {
        decode_soft_words(r, c->shape, given.level, a);
        credit_pairs(r->link, r->link->row.parity / 2 + 1, a);
    }
    search_inner_code(r, c->shape, in, given.level, a);
    if (r->searches[c->shape.code] && given.level > EFFORT_NONE && !given.frugal && is_solid(c))
        try_luck(r, in, c->shape, a);
}

/* The quick path stands if it leaves a quarter of each word's radius, and its frame is not fill. */
static bool decode_quickly(reader *r, const coded_frame *in, shape sh, attempt *a)
{
    a->snr = find_path(r, in, sh, true, a->received);
    bool ample = decode_hard_words(r, sh, a) && !shortest_period(a->frame, sh.bytes);
    for (int word = 0; word < r->link->row.interleave; word++)
        ample &= 8 * a->words[word].corrected <= 3 * r->link->codes[sh.code]->r;
    return ample;
}

static bool decode_values(reader *r, const stream *s, const candidate *c, order given, attempt *a)
{
    coded_frame in = read_pairs(r, s, c->place, c->shape);
    if (!(c->shape.kind == CODEWORDS && is_solid(c) && decode_quickly(r, &in, c->shape, a))) {
        a->snr = find_path(r, &in, c->shape, false, a->received);
        if (!decode_hard_words(r, c->shape, a) && c->shape.kind == CODEWORDS)
            search_convolved(r, s, c, &in, given, a);
    }
    a->result = result_of_words(a->words, r->link->row.interleave);
    return a->result.ok;
}

/*
 * Small values are mostly a fade, and rightly count for little. After a step in gain they do not.
 */
static void decode_convolved(reader *r, const stream *s, const candidate *c, order given,
                             attempt *a)
{
    const stream levelled = {r->frame_soft, c->start, c->end, 0, NULL};
    const bool decoded = decode_values(r, s, c, given, a);
    /* Viterbi's decoder makes zeros of what is too small for it. */
    if (!is_solid(c) ||
        (decoded && !(a->result.corrected && shortest_period(a->frame, c->shape.bytes) == 1)))
        return;
    a->basic_work += LEVELLING_WORK * (c->end - c->start);
    given.level = given.level < EFFORT_LOW ? given.level : EFFORT_LOW;
    if (level_values(s, c, r->frame_soft))
        decode_values(r, &levelled, c, given, a);
}

/* ---- Without it ---- */

/*
 * Leaves the soft bits in `soft`, and a line code's input in `values`. Returns how many are silent.
 */
static int read_sliced(reader *r, const stream *s, placement p, shape sh, uint8_t *frame)
{
    const softrs_code *const code = r->link->codes[sh.code];
    read_line(s, moved(p, header_bits(r->link, sh)), r->link->line, 8 * sh.bytes, r->values,
              r->soft);
    const int silent = code->run.pack_signs(r->soft, 8 * sh.bytes, r->body);
    code->run.map(r->body, r->body, code->sign_order, sh.bytes);
    frame_of_body(r->link, sh, r->body, frame);
    return silent;
}

/*
 * The gain is twice the amplitude over the variance, and the mean magnitude is near the amplitude.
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

/* Paired errors are what a differential code outside the line code would make of single ones. */
static void decode_bits(reader *r, const stream *s, const candidate *c, effort most, attempt *a)
{
    const softrs_link *const link = r->link;
    const int bits = 8 * c->shape.bytes, sampled = min_int(bits, SNR_VALUES);
    const bool has_silence = read_sliced(r, s, c->place, c->shape, a->received) > 0;
    a->snr =
        snr_of((link->line.taps != NO_TAPS ? r->values : r->soft) + (bits - sampled) / 2, sampled);
    const bool decoded = decode_hard_words(r, c->shape, a);
    if (c->shape.kind != CODEWORDS)
        return;
    line_code line = link->line;
    const int lead = line_memory(line) + 1;
    if (!decoded && read_pair_costs(s, moved(c->place, header_bits(link, c->shape) - lead),
                                    lead + bits, r->frame_soft)) {
        line.taps = chain_taps(line.taps, DIFFERENTIAL_TAPS);
        memcpy(r->values, r->frame_soft, (size_t)(lead + bits) * sizeof *r->values);
    }
    const bool searches_line = line.taps != NO_TAPS && r->searches[c->shape.code];
    if (has_silence || most > EFFORT_NONE)
        decode_soft_words(r, c->shape, searches_line ? EFFORT_NONE : most, a);
    coded_frame in = {
        .values = r->values, .lead = line_memory(line), .taps = line.taps, .bytes = c->shape.bytes};
    if (searches_line)
        search_inner_code(r, c->shape, &in, most, a);
}

/* ---- Either way ---- */

void decode_candidate(reader *r, const stream *s, const candidate *c, order given, attempt *a)
{
    a->basic_work = a->search_work = a->slip_at = 0;
    a->ending = c->place;
    if (c->shape.convolved)
        decode_convolved(r, s, c, given, a);
    else
        decode_bits(r, s, c, given.level, a);
    a->result = result_of_words(a->words, r->link->row.interleave);
}

void read_hard_frame(reader *r, const stream *s, placement p, shape sh, uint8_t *frame)
{
    if (!sh.convolved) {
        read_sliced(r, s, p, sh, frame);
        return;
    }
    const coded_frame in = read_pairs(r, s, p, sh);
    find_path(r, &in, sh, false, frame);
}

int shortest_period(const uint8_t *bytes, int count)
{
    enum { LONGEST = 128 }; /* the randomiser's own is 255 */
    const uint8_t *const last = bytes + min_int(LONGEST, count / 3);
    for (const uint8_t *at = bytes; (at = memchr(at + 1, bytes[0], (size_t)(last - at)));)
        if (memcmp(bytes, at, (size_t)(bytes + count - at)) == 0)
            return (int)(at - bytes);
    return 0;
}

bool may_be_a_multiple(const attempt *a, int bytes)
{
    enum { FEWEST_CORRECTIONS = 4 };
    if (a->result.corrected < FEWEST_CORRECTIONS)
        return false;
    int fill = 0, corrected_fill = 0;
    for (int j = 1; j < bytes; j++) {
        fill += a->frame[j] == a->frame[j - 1];
        corrected_fill += a->frame[j] == a->frame[j - 1] && a->frame[j] != a->received[j];
    }
    return 2 * fill > bytes && 4 * corrected_fill <= a->result.corrected;
}
