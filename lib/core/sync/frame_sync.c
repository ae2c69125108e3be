/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Frames behind a sync word. It searches until it has found one, gives that frame, and then follows
 * the step. Each decision waits for a fixed stretch of values, so how they arrive changes nothing.
 * Evidence is in nats: noise reaches x at one place in e^x.
 */
#include "decoder/words.h"
#include "evidence/fit.h"
#include "judge/guard.h"
#include "receiver/find/sync_words.h"
#include "sync.h"

#include <stdlib.h>

/* Evidence for a sync word: under the first it is not there, and from the second on it is. */
static const float FAINT_WORD = 5, CLEAR_WORD = 10;

/* A search wants this much more evidence than its number of places explains. */
static const double SEARCH_MARGIN = 9;

/* The step is kept through this many missed sync words in a row, if the next one confirms it. */
enum { MOST_MISSED = 4 };

/* The frames' worth of values that the longest decision looks at, with room to spare. */
enum { HELD_FRAMES = MOST_MISSED + 4 };

typedef enum sync_state { SEARCHING, HAS_FRAME, FOLLOWING } sync_state;

/* A sync word: where it starts, whether it is upright (1) or inverted (-1), and how well it fits.
 */
typedef struct sighting {
    int64_t at;
    float sign, evidence;
} sighting;

struct softrs_frame_sync {
    bool is_wide; /* first, for object_is_wide() */
    const softrs_code *code;
    softrs_decoder *decoder;
    int word_bits, frame_bits, period;
    int reach; /* the longest slip after which a frame may still decode, in values */
    float signs[SOFTRS_MAX_SYNC_BITS];

    sync_state state;
    sighting last;      /* while searching, where to start */
    int64_t first, end; /* of the values held */
    bool ended;

    float *values, *frame;
    symbol_t *symbols;
};

softrs_status frame_sync_create(const softrs_code *code, const char *sync_word,
                                softrs_frame_sync **sync, softrs_error *error)
{
    *sync = NULL;
    uint8_t bits[SOFTRS_MAX_SYNC_BITS];
    size_t count;
    softrs_status status = softrs_sync_bits(sync_word, bits, &count, error);
    if (status)
        return status;
    const size_t symbols = (size_t)code->n * (size_t)code->interleave;
    const size_t period = count + symbols * (size_t)code->m;
    softrs_frame_sync *const s = allocate_zeros(
        1, sizeof *s + sizeof(float) * (HELD_FRAMES + 1) * period + SYMBOL_BYTES * symbols);
    if (!s)
        return REFUSE(error, SOFTRS_NO_MEMORY, "no memory for frames of %zu bits", period);
    if ((status = softrs_decoder_create(code, NULL, &s->decoder, error))) {
        release(s);
        return status;
    }
    s->is_wide = WIDE;
    s->code = code;
    s->word_bits = (int)count;
    s->period = (int)period;
    s->frame_bits = s->period - s->word_bits;
    s->reach = max_int(code->r / 2, 1) * code->interleave * code->m;
    for (size_t i = 0; i < count; i++)
        s->signs[i] = bits[i] ? 1 : -1;
    s->values = (float *)(s + 1);
    s->frame = s->values + HELD_FRAMES * period;
    s->symbols = (symbol_t *)(s->frame + period);
    *sync = s;
    return SOFTRS_OK;
}

void frame_sync_destroy(softrs_frame_sync *sync)
{
    if (sync)
        softrs_decoder_destroy(sync->decoder);
    release(sync);
}

static bool holds(const softrs_frame_sync *s, int64_t at, int count)
{
    return at >= s->first && at + count <= s->end;
}

static const float *values_at(const softrs_frame_sync *s, int64_t at)
{
    return s->values + (at - s->first);
}

/* Whether a decision can be made that looks at sync words as far as this one. */
static bool has_reached(const softrs_frame_sync *s, int64_t at)
{
    return s->ended || at + s->word_bits <= s->end;
}

static sighting word_at(const softrs_frame_sync *s, int64_t at)
{
    sighting seen = {at, 1, 0};
    if (!holds(s, at, s->word_bits))
        return seen;
    const float *const values = values_at(s, at);
    int lead = 0;
    for (int i = 0; i < s->word_bits; i++)
        lead += (values[i] * s->signs[i] > 0) - (values[i] * s->signs[i] < 0);
    seen.sign = lead < 0 ? -1 : 1;
    if ((float)(lead * lead) < FAINT_WORD * (float)s->word_bits) /* far from faint by the signs */
        return seen;
    float agreeing[SOFTRS_MAX_SYNC_BITS];
    for (int i = 0; i < s->word_bits; i++)
        agreeing[i] = seen.sign * s->signs[i] * values[i];
    seen.evidence = match_values(agreeing, s->word_bits, 0).evidence;
    return seen;
}

static float evidence_with_sign(const softrs_frame_sync *s, int64_t at, float sign)
{
    const sighting seen = word_at(s, at);
    return seen.sign == sign ? seen.evidence : 0;
}

/* Puts the frame behind a sync word into s->frame. */
static void read_frame(softrs_frame_sync *s, sighting word)
{
    const float *const values = values_at(s, word.at + s->word_bits);
    for (int i = 0; i < s->frame_bits; i++)
        s->frame[i] = word.sign * values[i];
}

/* Leaves the codewords in s->symbols. */
static bool decodes(softrs_frame_sync *s, sighting word, effort most)
{
    if (!holds(s, word.at + s->word_bits, s->frame_bits))
        return false;
    read_frame(s, word);
    work spent = 0;
    for (int i = 0; i < s->code->interleave; i++)
        if (!decode_soft_word(s->decoder, s->frame, i, most, s->symbols, &spent).ok)
            return false;
    return true;
}

/* A sync word counts for more if another follows in step, and if its frame decodes. */
static bool search(softrs_frame_sync *s)
{
    const int64_t from = s->last.at, to = from + s->period;
    if (!has_reached(s, to + s->period) || from >= s->end)
        return false;
    const float of_decoding = (float)(-log(default_false_accept(s->code)) * s->code->interleave);
    sighting best = {to, 1, (float)(log(2.0 * s->period) + SEARCH_MARGIN)};
    for (int64_t at = from; at < to; at++) {
        sighting seen = word_at(s, at);
        if (seen.evidence < FAINT_WORD)
            continue;
        seen.evidence += evidence_with_sign(s, at + s->period, seen.sign);
        if (seen.evidence >= CLEAR_WORD && seen.evidence + of_decoding > best.evidence &&
            decodes(s, seen, EFFORT_LOW))
            seen.evidence += of_decoding;
        best = seen.evidence > best.evidence ? seen : best;
    }
    s->last = best;
    s->state = best.at < to ? HAS_FRAME : SEARCHING;
    return true;
}

/* The best sync word around the place where the next one is due. That place wins a tie. */
static sighting next_word(const softrs_frame_sync *s)
{
    const int64_t due = s->last.at + s->period;
    sighting best = word_at(s, due);
    const int reach = best.evidence < CLEAR_WORD ? s->reach : 0;
    for (int64_t at = due - reach; at <= due + reach; at++) {
        const sighting seen = word_at(s, at);
        best = seen.evidence > best.evidence ? seen : best;
    }
    return best;
}

/*
 * How well the codewords in s->symbols explain the signal from the last sync word to the end of the
 * next, if it changed from the first's place and sign to the second's wherever that fits best.
 */
static float fit_with_jump(const softrs_frame_sync *s, sighting next)
{
    const softrs_code *const code = s->code;
    const float *const early = values_at(s, s->last.at), *const late = values_at(s, next.at);
    float agreeing[SOFTRS_MAX_SYNC_BITS];
    for (int i = 0; i < s->word_bits; i++)
        agreeing[i] = next.sign * s->signs[i] * late[i];
    const double gain = match_values(agreeing, s->word_bits, 0).gain;
    float before = 0, after = 0; /* the best fits so far without the jump, and with it */
    for (int i = 0; i < s->period + s->word_bits; i++) {
        const int bit = i % s->period - s->word_bits;
        const float sent =
            bit < 0
                ? s->signs[i % s->period]
                : (s->symbols[bit / code->m] >> symbol_bit(code, bit % code->m) & 1 ? 1.0f : -1.0f);
        const int64_t from_next = next.at - s->period + i;
        before += holds(s, s->last.at + i, 1)
                      ? bit_fit(ratio_of(s->last.sign * sent * early[i], gain, SUREST_BIT))
                      : 0;
        after += holds(s, from_next, 1)
                     ? bit_fit(ratio_of(next.sign * sent * late[i - s->period], gain, SUREST_BIT))
                     : 0;
        after = fmaxf(after, before);
    }
    return after;
}

/*
 * A codeword that is inverted, or moved by whole symbols, is often a codeword too. So after a turn
 * of the carrier or a slip near its start, a frame would decode to a wrong message. If it decodes
 * from the place and sign of either sync word, the signal says which is right.
 */
static sighting place_of_frame(softrs_frame_sync *s)
{
    const sighting next = next_word(s), from_next = {next.at - s->period, next.sign, 0};
    const int64_t slip = from_next.at - s->last.at;
    if (next.evidence < FAINT_WORD || (slip == 0 && next.sign == s->last.sign) ||
        slip % s->code->m || !decodes(s, s->last, EFFORT_NORMAL))
        return s->last;
    const float own_fit = fit_with_jump(s, next);
    return decodes(s, from_next, EFFORT_NORMAL) && fit_with_jump(s, next) > own_fit + FAINT_WORD
               ? from_next
               : s->last;
}

/* After a slip or the end of a burst, the search starts again inside the last frame. */
static bool follow(softrs_frame_sync *s)
{
    const int64_t due = s->last.at + s->period;
    const sighting next = next_word(s);
    const bool seen =
        next.at == due && next.evidence >= (next.sign == s->last.sign ? FAINT_WORD : CLEAR_WORD);
    const bool slipped = next.at != due && next.evidence >= CLEAR_WORD + FAINT_WORD;
    float evidence = evidence_with_sign(s, due, s->last.sign);
    for (int64_t i = 1; i <= MOST_MISSED && !seen && !slipped && evidence < CLEAR_WORD; i++) {
        if (!has_reached(s, due + i * s->period))
            return false;
        evidence += evidence_with_sign(s, due + i * s->period, s->last.sign);
    }
    const bool in_step = seen || (!slipped && evidence >= CLEAR_WORD);
    s->state = in_step ? HAS_FRAME : SEARCHING;
    s->last = seen ? next : (sighting){in_step ? due : due - s->period / 2, s->last.sign, 0};
    return true;
}

/* Returns whether s->frame has a frame. */
static bool advance(softrs_frame_sync *s)
{
    while (s->state != HAS_FRAME)
        if (!(s->state == SEARCHING ? search(s) : follow(s)))
            return false;
    if (!has_reached(s, s->last.at + s->period + s->reach) || !holds(s, s->last.at, s->period))
        return false;
    read_frame(s, place_of_frame(s));
    s->state = FOLLOWING;
    return true;
}

static size_t take(softrs_frame_sync *s, const float *soft, size_t count)
{
    const int64_t room = (int64_t)HELD_FRAMES * s->period;
    if (s->end - s->first == room) {
        const int64_t first = s->last.at - s->reach;
        memmove(s->values, values_at(s, first), sizeof(float) * (size_t)(s->end - first));
        s->first = first;
    }
    const size_t left = (size_t)(room - (s->end - s->first));
    const size_t taken = count < left ? count : left;
    memcpy(s->values + (s->end - s->first), soft, sizeof(float) * taken);
    s->end += (int64_t)taken;
    return taken;
}

const float *find_frame(softrs_frame_sync *s, const float *soft, size_t count, size_t *taken,
                        uint64_t *offset)
{
    s->ended = !soft;
    *taken = 0;
    while (!advance(s)) {
        if (!soft) {
            s->state = SEARCHING;
            s->last.at = s->first = s->end = 0;
        }
        if (!soft || *taken == count)
            return NULL;
        *taken += take(s, soft + *taken, count - *taken);
    }
    *offset = (uint64_t)s->last.at;
    return s->frame;
}

size_t frame_sync_held(const softrs_frame_sync *s)
{
    return s->end > s->last.at ? (size_t)(s->end - s->last.at) : 0;
}
