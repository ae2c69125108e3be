/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "trellis_search.h"

#include "code/interleave.h"
#include "detours.h"
#include "path_fit.h"
#include "path_judge.h"
#include "search.h"
#include "stages/bits/stored_events.h"

#include <math.h>

/* The work of each step, fitted to timings. */
enum {
    PASS_WORK_PER_STEP = 6, /* forward or backward */
    FIT_WORK_PER_STEP = 6,  /* to trace the best path, or to go along it */
    WORK_PER_DETOUR = 10
};

/*
 * The search goes up these tiers. Each lists about so many detours for a word, and tries
 * 2^list_bits sets of them on each word that has not decoded.
 */
static const struct tier {
    int detours, list_bits;
} tiers[] = {{2000, 12}, {8000, 14}, {25000, 16}, {40000, 17}};

/*
 * For each effort, how many tiers it takes, and its work for each step of the trellis. The last
 * tier goes on with jittered rounds until that work is spent. At the effort "normal" that is under
 * 400 times what a Viterbi decoder alone takes.
 */
static const struct plan {
    int tiers;
    work per_step;
} plans[] = {[EFFORT_LOW] = {1, 0}, [EFFORT_NORMAL] = {3, 3000}, [EFFORT_HIGH] = {4, 200000}};

/*
 * The jitter of the later rounds, and among how many times the solved detours it chooses. The
 * errors that the first rounds miss are long, and each is a sum of several detours. So it pays to
 * solve for all the detours of one stretch or for none, from a wide choice. An interleaved word
 * sees only a symbol or two of each, and does better with less jitter until it has had many rounds.
 * These numbers were the best found on failing frames.
 */
static const struct jitter_plan {
    jitter jitter;
    int choice;
} ONE_WORD = {{10, 230, 8}, 4}, SEVERAL_WORDS = {{20, 160, 3}, 2},
  SEVERAL_AT_LENGTH = {{10, 260, 4}, 4};

/* The work for one word from which on it has many rounds: some hundreds. */
static const work MANY_ROUNDS = 50000000;

/* A rival path is close if it is within this many nats of the best. */
static const double CLOSE_NATS = 5;

/*
 * A frame with more close rivals than this for each parity bit is given up. Of frames that the
 * search decodes, 97 % have at most 0.95 at depth 1, and 0.55 at depth 4; none had over 1.35. Noise
 * in the place of a full frame has 1.6 or more, and erasures that can be filled have up to 1.
 */
static const double HOPELESS_RIVALS = 1.5;

/* With more close rivals than this for each parity bit, only the first tier is worth its work. */
static double doubtful_rivals(int open_words)
{
    return 0.55 + 0.6 / open_words;
}

/*
 * The most passes of Viterbi's and the hard decoder, each with more words pinned. Only deeply
 * interleaved frames reach it.
 */
enum { MAX_PASSES = MAX_SEARCHED_DEPTH };

/* An interleaved word sees only a part of each detour. Most parts are alike, and are kept once. */
typedef struct word_parts {
    stored_events events;
    event_hashes hashes;
} word_parts;

struct trellis_search {
    event_judge judge;
    paths paths;
    detours *detours;       /* NULL if the frame is too deep */
    word_parts *word_parts; /* NULL without interleaving */

    /* For the present frame. */
    softrs_decoder *decoder;
    uint8_t *frame;
    softrs_result *words; /* those that are ok are pinned */
    int open;             /* how many words are not pinned */
    uint8_t *best;        /* the best path's bytes */
    path_judge path_judge;
    int word; /* being searched */
    uint8_t *proposed;
    float *soft; /* of the frame's bits */
    work spent;
};

trellis_search *trellis_search_create(const softrs_code *code, size_t *bytes)
{
    const size_t length = (size_t)code->n * (size_t)code->interleave;
    trellis_search *const s = allocate(sizeof *s + (8 * sizeof *s->soft + 2) * length, bytes);
    if (!s)
        return NULL;
    s->soft = (float *)(s + 1);
    s->best = (uint8_t *)(s->soft + 8 * length);
    s->proposed = s->best + length;
    s->detours = NULL;
    s->word_parts = code->interleave > 1 ? allocate(sizeof *s->word_parts, bytes) : NULL;
    if (s->word_parts)
        event_hashes_init(&s->word_parts->hashes);
    if (paths_init(&s->paths, code, bytes) && (s->word_parts || code->interleave == 1) &&
        (!s->paths.costs || (s->detours = detours_create(code, bytes))))
        return s;
    trellis_search_destroy(s);
    return NULL;
}

void trellis_search_destroy(trellis_search *s)
{
    if (!s)
        return;
    paths_release(&s->paths);
    release(s->detours);
    release(s->word_parts);
    release(s);
}

static void charge(trellis_search *s, work per_step)
{
    s->spent += per_step * s->paths.steps;
}

static void find_best_path(trellis_search *s)
{
    run_viterbi(&s->paths);
    trace_best_path(&s->paths, s->best);
    path_judge_forget(&s->path_judge);
    charge(s, PASS_WORK_PER_STEP + FIT_WORK_PER_STEP);
}

static void accept(trellis_search *s, int word, const uint8_t *decoded, softrs_stage stage)
{
    const int corrected =
        copy_word(s->frame, decoded, s->frame, word, s->paths.code->interleave, s->paths.in->bytes);
    s->words[word] = (softrs_result){true, stage, corrected};
    pin_word(&s->paths, word, s->frame);
    path_judge_forget(&s->path_judge);
    s->open--;
}

/*
 * Pins each word of the best path that decodes hard and is believed. In a frame too deep to search,
 * only the number of corrections counts, as summing the paths would take too long.
 */
static bool pin_easy_words(trellis_search *s)
{
    const int depth = s->paths.code->interleave, before = s->open;
    for (int word = 0; word < depth; word++) {
        if (s->words[word].ok)
            continue;
        const softrs_result hard = decode_hard_word(s->decoder, s->best, word);
        if (hard.ok && (few_enough_corrections(&s->path_judge, hard.corrected) ||
                        (s->detours && likely_enough(&s->path_judge, word, s->best, &s->spent))))
            accept(s, word, s->best, before < depth ? SOFTRS_STAGE_PINNING : SOFTRS_STAGE_DETOURS);
    }
    return s->open < before;
}

static work consider(event_judge *self, const uint8_t *changes, int level)
{
    (void)level; /* detours that overlap do not cost the sum of their levels */
    trellis_search *const s = (trellis_search *)self;
    const softrs_code *const code = s->paths.code;
    for (int j = 0, at = s->word; j < code->n; j++, at += code->interleave)
        s->proposed[at] = s->best[at] ^ changes[j];
    work spent = 0;
    self->settled = likely_enough(&s->path_judge, s->word, s->proposed, &spent);
    return spent;
}

/* One plain round, and jittered ones for as long as the budget lasts. */
static bool search_word(trellis_search *s, event_search *bits, int word, int list_bits, work budget)
{
    const softrs_code *const code = s->paths.code;
    _Alignas(BLOCK) uint8_t symbols[PADDED_N] = {0};
    copy_strided(symbols, 1, s->best + word, (size_t)code->interleave, (size_t)code->n, 1);
    s->word = word;
    s->judge = (event_judge){consider, UNEXPLAINED, false};
    const struct jitter_plan plan = !s->word_parts         ? ONE_WORD
                                    : budget < MANY_ROUNDS ? SEVERAL_WORDS
                                                           : SEVERAL_AT_LENGTH;
    const event_list *events = detour_events(s->detours, word);
    work spent = 0;
    if (s->word_parts && budget > 0) {
        spent += store_distinct_events(&s->word_parts->events, events, &s->word_parts->hashes);
        events = &s->word_parts->events.list;
    }
    spent +=
        event_search_begin(bits, code, symbols, events, &s->judge, budget > 0 ? plan.choice : 1);
    const work each = event_search_round(bits, list_bits, NO_JITTER);
    for (spent += each;
         spent + each <= budget && !s->judge.settled && !decoder_must_stop(s->decoder);)
        spent += event_search_round(bits, list_bits, plan.jitter);
    s->spent += spent;
    if (s->judge.settled)
        accept(s, word, s->proposed, SOFTRS_STAGE_DETOURS);
    return s->judge.settled;
}

/*
 * Each detour touches several interleaved words, so the list grows more slowly than their number.
 */
static bool search_tier(trellis_search *s, event_search *bits, struct tier tier, work until)
{
    s->spent += (work)WORK_PER_DETOUR * list_detours(s->detours, tier.detours * (s->open + 2) / 3);
    charge(s, FIT_WORK_PER_STEP);
    for (int word = 0, left = s->open; left && !decoder_must_stop(s->decoder); word++)
        if (!s->words[word].ok &&
            search_word(s, bits, word, tier.list_bits, (until - s->spent) / left--))
            return true;
    return false;
}

/* A few errors too many, which no cheap detour explains, fall to the decoder's own stages. */
static bool decode_any_soft_word(trellis_search *s)
{
    const softrs_code *const code = s->paths.code;
    for (int word = 0; word < code->interleave; word++) {
        if (s->words[word].ok)
            continue;
        s->spent += soften_bits(detour_events(s->detours, word), code, word, s->best, s->soft);
        if (decode_soft_word(s->decoder, s->soft, word, EFFORT_LOW, s->proposed, &s->spent).ok &&
            likely_enough(&s->path_judge, word, s->proposed, &s->spent)) {
            accept(s, word, s->proposed, SOFTRS_STAGE_DETOURS);
            return true;
        }
    }
    return false;
}

/* The first tier is searched on any budget, as each word that it finds makes the others easier. */
static bool search_any_word(trellis_search *s, event_search *bits, struct plan plan)
{
    charge(s, FIT_WORK_PER_STEP);
    const double rivals =
        count_close_rivals(&s->paths, (int)(CLOSE_NATS / path_judge_gain(&s->path_judge))) /
        (8.0 * s->paths.code->r * s->open);
    if (rivals > HOPELESS_RIVALS)
        return false;
    const work budget = rivals > doubtful_rivals(s->open) ? 0 : plan.per_step * s->paths.steps;
    cost_detours(s->detours, &s->paths);
    charge(s, PASS_WORK_PER_STEP);
    for (int tier = 0; tier < plan.tiers && (tier == 0 || s->spent < budget); tier++)
        if (search_tier(s, bits, tiers[tier], tier + 1 == plan.tiers ? budget : 0) ||
            (tier == 0 && decode_any_soft_word(s)))
            return true;
    return false;
}

work most_trellis_work(effort level, int steps)
{
    /* About the work of the first tier, for each step of the trellis. */
    enum { FIRST_TIER_PER_STEP = 300 };
    return (plans[level].per_step + FIRST_TIER_PER_STEP) * steps;
}

work search_trellis(trellis_search *s, event_search *bits, softrs_decoder *d, const coded_frame *in,
                    effort level, uint8_t *frame, softrs_result *words)
{
    const softrs_code *const code = decoder_code(d);
    const int passes = min_int(code->interleave, MAX_PASSES);
    s->decoder = d;
    s->frame = frame;
    s->words = words;
    s->open = 0;
    s->spent = 0;
    paths_begin(&s->paths, code, in);
    path_judge_begin(&s->path_judge, &s->paths, decoder_guard(d) / passes);
    for (int word = 0; word < code->interleave; word++) {
        pin_word(&s->paths, word, words[word].ok ? frame : NULL);
        s->open += !words[word].ok;
    }
    for (int pass = 0; pass < passes && s->open && !decoder_must_stop(d); pass++) {
        find_best_path(s);
        if (pass == 0 && s->detours && attenuate_bursts(&s->paths))
            find_best_path(s);
        if (!pin_easy_words(s) && !(s->detours && search_any_word(s, bits, plans[level])))
            break;
    }
    return s->spent;
}
