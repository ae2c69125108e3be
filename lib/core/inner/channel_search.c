/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "channel_search.h"

#include "code/interleave.h"
#include "evidence/reliability.h"
#include "judge/noise_bound.h"
#include "line_code.h"
#include "stages/bits/stored_events.h"

/* A bit of the frame depends on at most 32 channel bits, so a channel bit reaches 5 bytes. */
enum { MAX_TAPS = 32, REACH_BYTES = 5 };

/* The most channel bits that can touch one word. */
enum { MAX_TOUCHING = MAX_N * (8 + MAX_TAPS) };

/* The work of each step, fitted to timings. */
enum { WORK_PER_CHANNEL_BIT = 12, WORK_PER_SOFT_BIT = 2 };

/*
 * This search's share of max_false_accept. The decoder's own stages may use all of it, but they
 * rely on Chernoff's bounds, which are several times too high, and that leaves this much room.
 */
static const double GUARD_SHARE = 1.0 / 16;

/*
 * The work for one word at each effort, before the decoder's own stages and after them. Together
 * they are about what the decoder's own bit search gets.
 */
static const struct budget {
    work first, last;
} budgets[] = {[EFFORT_LOW] = {65000, 0},
               [EFFORT_NORMAL] = {400000, 1500000},
               [EFFORT_HIGH] = {2000000, 55000000}};

/*
 * The first round lists 2^12 sets of events, which costs as much as its elimination. Each later
 * round lists 2^3 times as many.
 */
enum { FIRST_BITS = 12, LIST_GROWTH = 3 };

/* The rounds that are made before jitter is added to the levels. */
enum { PLAIN_ROUNDS = 2 };

/* Channel bits err independently, so each gets jitter of its own, and none with its neighbours. */
static const jitter JITTER = {.own = 50};

struct channel_search {
    event_judge judge;
    stored_events events;
    noise_table noise;
    int certain; /* the highest level at which a codeword is beyond doubt */
    bool found;
    uint8_t changes[MAX_N];
    int round;
    uint8_t levels[MAX_TOUCHING];
    int steps[MAX_TOUCHING];
    uint16_t order[MAX_TOUCHING];
    float soft[]; /* of the frame's bits */
};

channel_search *channel_search_create(const softrs_code *code, size_t *bytes)
{
    channel_search *const s = allocate(
        sizeof *s + sizeof *s->soft * 8 * (size_t)code->n * (size_t)code->interleave, bytes);
    if (s)
        noise_table_init(&s->noise, 1);
    return s;
}

/* Adds what the channel bit that lies `offset` steps into the frame does to one word. */
static void add_event(stored_events *events, const softrs_code *code, uint32_t taps, int word,
                      int offset, int level)
{
    const int depth = code->interleave, byte = max_int(offset, 0) / 8;
    const uint64_t flipped = offset < 0 ? (uint64_t)taps >> -offset : (uint64_t)taps << offset % 8;
    error_event event;
    event.from = event.to = (byte - word + depth - 1) / depth;
    for (int at = event.from * depth + word - byte;
         at < REACH_BYTES && flipped >> 8 * at && event.to < code->n; at += depth)
        event.changes[event.to++] = map_byte(code->sign_order, (uint8_t)(flipped >> 8 * at));
    store_event(events, &event, level);
}

/* Every channel bit that is not certain and lies within the taps' reach of the word is an event. */
static work list_channel_bits(channel_search *s, const softrs_code *code, const coded_frame *in,
                              int word)
{
    const float *const values = in->values + in->lead;
    const double scale = (TYPICAL_LEVEL + 0.5) / typical_magnitude(values, 8 * in->bytes);
    const int memory = line_memory((line_code){in->taps, false});
    int count = 0;
    for (int j = word, t = -in->lead; j < in->bytes; j += code->interleave)
        for (t = max_int(t, 8 * j - memory); t < 8 * j + 8; t++) {
            const double level = magnitude(values[t]) * scale;
            s->levels[count] = (uint8_t)(level < TOP_LEVEL ? level : TOP_LEVEL);
            s->steps[count] = t;
            count += !isinf(values[t]);
        }
    sort_columns(s->levels, count, s->order);
    clear_events(&s->events);
    for (int i = 0; i < count; i++)
        add_event(&s->events, code, in->taps, word, s->steps[s->order[i]], s->levels[s->order[i]]);
    return (work)count * WORK_PER_CHANNEL_BIT;
}

static work consider(event_judge *self, const uint8_t *changes, int level)
{
    channel_search *const s = (channel_search *)self;
    if (level <= self->heaviest) {
        memcpy(s->changes, changes, sizeof s->changes);
        s->found = true;
        self->heaviest = level - 1;
        self->settled = level <= s->certain;
    }
    return 0;
}

/* Sets the levels up to which a codeword is believed, by noise_bound.h with events as places. */
static void set_limits(channel_search *s, const softrs_decoder *d)
{
    const int checks = 8 * decoder_code(d)->r;
    const double chance = GUARD_SHARE * decoder_guard(d);

    noise_curve curve;
    noise_curve_init(&curve, &s->noise, s->events.levels, s->events.list.count, TOP_LEVEL);
    s->judge = (event_judge){consider, weight_limit(&curve, &s->noise, checks, chance), false};
    s->certain = weight_limit(&curve, &s->noise, checks, BEYOND_DOUBT);
    s->found = false;
    s->round = 0;
}

static work run_rounds(channel_search *s, event_search *bits, const softrs_decoder *d, work budget)
{
    work spent = 0;
    for (; s->judge.heaviest >= 0 && !s->judge.settled && !decoder_must_stop(d); s->round++) {
        const int list_bits =
            affordable_list_bits(FIRST_BITS + LIST_GROWTH * s->round, budget - spent);
        if (s->round > 0 && list_bits <= FIRST_BITS)
            break;
        spent += event_search_round(bits, list_bits, s->round < PLAIN_ROUNDS ? NO_JITTER : JITTER);
    }
    return spent;
}

/* A bit of the frame is as sure as the weakest channel bit that it is made of. */
static work soften_word(channel_search *s, const softrs_code *code, const coded_frame *in, int word,
                        const uint8_t *frame)
{
    const line_code line = {in->taps, false};
    for (ptrdiff_t j = word; j < in->bytes; j += code->interleave) {
        float *const soft = s->soft + 8 * j;
        line_decode(line, in->values + in->lead - line_memory(line) + 8 * j, 8, soft);
        for (int i = 0; i < 8; i++)
            soft[i] = frame[j] >> symbol_bit(code, i) & 1 ? fabsf(soft[i]) : -fabsf(soft[i]);
    }
    return (work)8 * code->n * __builtin_popcount(in->taps) * WORK_PER_SOFT_BIT;
}

static int count_changes(const softrs_code *code, const uint8_t *symbols, const uint8_t *in_frame)
{
    int count = 0;
    for (ptrdiff_t j = 0; j < code->n; j++)
        count += symbols[j] != in_frame[j * code->interleave];
    return count;
}

/*
 * The decoder's own stages run between two parts of the search. They find bursts, whose wrong bits
 * can be strong.
 */
static softrs_result search_word(channel_search *s, event_search *bits, softrs_decoder *d,
                                 const coded_frame *in, effort level, int word, uint8_t *frame,
                                 work *spent)
{
    const softrs_code *const code = decoder_code(d);
    const size_t depth = (size_t)code->interleave, n = (size_t)code->n;
    _Alignas(BLOCK) uint8_t symbols[PADDED_N] = {0};
    copy_strided(symbols, 1, frame + word, depth, n, 1);
    *spent += list_channel_bits(s, code, in, word);
    set_limits(s, d);
    *spent += event_search_begin(bits, code, symbols, &s->events.list, &s->judge,
                                 level > EFFORT_LOW ? 2 : 1);
    *spent += run_rounds(s, bits, d, budgets[level].first);
    if (!s->found) {
        *spent += soften_word(s, code, in, word, frame);
        const softrs_result own = decode_soft_word(d, s->soft, word, level, frame, spent);
        if (own.ok)
            return (softrs_result){true, own.stage, count_changes(code, symbols, frame + word)};
    }
    *spent += run_rounds(s, bits, d, budgets[level].last);
    for (size_t j = 0; j < n; j++)
        frame[(size_t)word + j * depth] = symbols[j] ^ (s->found ? s->changes[j] : 0);
    return (softrs_result){s->found, s->found ? SOFTRS_STAGE_OSD : SOFTRS_STAGE_FAILED,
                           count_changes(code, symbols, frame + word)};
}

/* Once a word fails the frame is lost, so the rest get the least effort. */
work search_channel(channel_search *s, event_search *bits, softrs_decoder *d, const coded_frame *in,
                    effort level, uint8_t *frame, softrs_result *words)
{
    work spent = 0;
    for (int word = 0; word < decoder_code(d)->interleave && !decoder_must_stop(d); word++) {
        if (!words[word].ok)
            words[word] = search_word(s, bits, d, in, level, word, frame, &spent);
        level = words[word].ok ? level : EFFORT_LOW;
    }
    return spent;
}
