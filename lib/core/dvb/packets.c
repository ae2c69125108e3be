/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "packets.h"

#include "evidence/reliability.h"

#include <math.h>
#include <string.h>

/*
 * The bytes that the code corrects, and the most searches of one packet. Hard decoding takes 3.4e-6
 * of all junk for a codeword, nearly always with 8 errors, so a packet gets that radius only once.
 * Checking the sync byte refuses a 25th of those, and that makes room for the other tries: those
 * with 7 errors, at 5.5e-10 each, and a few searches.
 */
enum { RADIUS = 8, MOST_SEARCHES = 3 };

/*
 * A later try may correct 8 bytes if they are weak: the sum of ln(204 / rank) over their ranks by
 * reliability must reach this. Eight bytes at random do once in 200 times.
 */
static const double DOUBTFUL_NATS = 17.2;

/* A failed packet is searched only after another decodes within this many packets of it. */
enum { NEAR = 2 };

/* It is searched only once this many later packets have been tried. */
enum { SEARCH_DELAY = 4 };

/* The work of finding the soft bits of one byte. */
enum { SOFTENING_WORK = 1000 };

/*
 * No splice can lie between two good packets that are at most this many apart, as a splice ruins
 * ten consecutive ones. That matters because the dispersal is undone by a packet's place in its
 * group, which a splice changes and parity does not check.
 */
enum { SPLICE_FREE_GAP = 8 };

static packet *packet_at(packets *p, int64_t number)
{
    return &p->ring[number % RING];
}

static bool is_good(const packets *p, int64_t number)
{
    return number < p->end && p->ring[number % RING].result.ok;
}

void packets_restart(packets *p, int64_t number)
{
    memset(p->ring, 0, sizeof p->ring);
    p->oldest = p->end = number;
    p->anchor = INT32_MIN;
}

/* ---- Decoding ---- */

static bool is_pinning(const packets *p)
{
    return decoder_searches_bits(p->decoder);
}

/*
 * Collects a packet's bytes from the Forney interleaver's branches. With `exactly`, stale bytes are
 * first decoded again.
 */
static void gather(packets *p, int64_t number, bool exactly, uint8_t *word)
{
    for (int branch = 0; branch < FORNEY_BRANCHES; branch++) {
        segment *const seg = segment_at(p, number + branch);
        for (int j = branch; j < SEGMENT_BYTES; j += FORNEY_BRANCHES) {
            if (exactly && seg->states[j] == STALE)
                refresh_run(seg, p->run, j);
            word[j] = seg->bytes[j];
        }
    }
}

/* Marks the run on one side of a changed byte as stale. The best path can change only there. */
static void make_stale(packets *p, int64_t number, int j, int step)
{
    segment *const seg = segment_at(p, number);
    for (j += step; j >= 0 && seg->states[j] == FRESH; j += step) {
        seg->states[j] = STALE;
        packet_at(p, number - j % FORNEY_BRANCHES)->due = true;
    }
}

static void accept(packets *p, int64_t number, const uint8_t *word, softrs_stage stage)
{
    const bool pins = is_pinning(p);
    int corrected = 0;
    for (int branch = 0; branch < FORNEY_BRANCHES; branch++) {
        segment *const seg = segment_at(p, number + branch);
        for (int j = branch; j < SEGMENT_BYTES; j += FORNEY_BRANCHES) {
            corrected += seg->quick_bytes[j] != word[j];
            if (!pins)
                continue;
            seg->states[j] = KNOWN;
            if (seg->bytes[j] != word[j]) {
                seg->bytes[j] = word[j];
                make_stale(p, number + branch, j, -1);
                make_stale(p, number + branch, j, 1);
            }
        }
    }
    packet *const own = packet_at(p, number);
    own->result =
        (softrs_result){true, pins && corrected > RADIUS ? stage : SOFTRS_STAGE_HARD, corrected};
    memcpy(own->word, word, SEGMENT_BYTES);
    p->group = word[0] == GROUP_SYNC_BYTE ? number : p->group;
    for (int64_t near = number - NEAR; near <= number + NEAR; near++)
        packet_at(p, near)->search_due = true;
}

static bool has_sync_byte(const uint8_t *word)
{
    return word[0] == SYNC_BYTE || word[0] == GROUP_SYNC_BYTE;
}

static bool try_hard(packets *p, int64_t number, bool exactly)
{
    packet *const own = packet_at(p, number);
    const int radius = RADIUS - (!exactly || own->had_full_radius);
    own->had_full_radius |= exactly;
    own->due = false;
    uint8_t word[SEGMENT_BYTES];
    gather(p, number, exactly, own->word);
    memcpy(word, own->word, SEGMENT_BYTES);
    const softrs_result result = decode_hard_word(p->decoder, word, 0);
    if (result.ok && result.corrected <= radius && has_sync_byte(word))
        accept(p, number, word, SOFTRS_STAGE_PINNING);
    return own->result.ok;
}

/* Whether the bytes that were changed are among those with the weakest bits. */
static bool changes_doubtful_bytes(const float *soft, const uint8_t *word)
{
    float weakest[SEGMENT_BYTES];
    for (int j = 0; j < SEGMENT_BYTES; j++)
        weakest[j] = weakest_bit(soft + 8 * j, 8);
    double nats = 0;
    for (int j = 0; j < SEGMENT_BYTES; j++) {
        int sliced = 0, rank = 0;
        for (int bit = 0; bit < 8; bit++)
            sliced = sliced << 1 | (soft[8 * j + bit] > 0);
        for (int other = 0; sliced != word[j] && other < SEGMENT_BYTES; other++)
            rank += weakest[other] <= weakest[j];
        nats += rank ? log((double)SEGMENT_BYTES / rank) : 0;
    }
    return nats >= DOUBTFUL_NATS;
}

static void search(packets *p, int64_t number, effort level)
{
    float soft[SEGMENT_STEPS];
    uint8_t word[SEGMENT_BYTES];
    for (int bit = 0; bit < 8; bit++)
        soft[bit] = segment_at(p, number)->bytes[0] >> (7 - bit) & 1 ? -BARRED : BARRED;
    for (int j = 1; j < SEGMENT_BYTES; j++)
        soften_byte(segment_at(p, number + j % FORNEY_BRANCHES), p->run, j, soft + 8 * j);
    work spent = (work)SOFTENING_WORK * SEGMENT_BYTES;
    const softrs_result result = decode_soft_word(p->decoder, soft, 0, level, word, &spent);
    pay_for_search(&p->budget, spent);
    const bool hard = result.stage == SOFTRS_STAGE_HARD; /* and so not guarded */
    if (result.ok && has_sync_byte(word) &&
        (!hard || result.corrected < RADIUS ||
         (result.corrected == RADIUS && changes_doubtful_bytes(soft, word))))
        accept(p, number, word, hard ? SOFTRS_STAGE_PINNING : result.stage);
}

static bool retry_any(packets *p)
{
    for (int64_t number = p->oldest; number < p->end; number++)
        if (!is_good(p, number) && packet_at(p, number)->due && try_hard(p, number, true))
            return true;
    return false;
}

/* A word's search gains little from more effort, so it gets one step less than a frame's. */
static bool search_any(packets *p)
{
    const effort own = decoder_effort(p->decoder, EFFORT_HIGH);
    for (int64_t number = p->oldest; own > EFFORT_LOW && number < p->end - SEARCH_DELAY; number++) {
        packet *const failed = packet_at(p, number);
        if (failed->result.ok || !failed->search_due || failed->searches == MOST_SEARCHES)
            continue;
        const effort level =
            affordable_effort(&p->budget, (shape){.bytes = SEGMENT_BYTES}, own - 1);
        p->was_short |= level == EFFORT_NONE;
        if (level == EFFORT_NONE)
            return false;
        failed->search_due = false;
        failed->searches++;
        search(p, number, level);
        if (failed->result.ok)
            return true;
    }
    return false;
}

void decode_next_packet(packets *p)
{
    const int64_t number = p->end++;
    *packet_at(p, number + NEAR + 1) = (packet){0};
    budget_earn(&p->budget, first_value(segment_at(p, number)->place));
    if (!try_hard(p, number, false))
        try_hard(p, number, true);
    while (is_pinning(p) && (retry_any(p) || search_any(p)))
        continue;
}

/* ---- Giving them out ---- */

/* Finds a packet that starts a group, with no room for a splice between it and the oldest. */
static bool find_group(const packets *p, int64_t *group)
{
    const bool is_first = p->ring[p->oldest % RING].word[0] == GROUP_SYNC_BYTE;
    *group = p->anchor_group;
    if (!is_first && p->oldest - p->anchor <= SPLICE_FREE_GAP)
        return (p->oldest - *group) % GROUP;
    int64_t last = *group = p->oldest;
    for (; *group < p->end && *group - last <= SPLICE_FREE_GAP; ++*group) {
        last = is_good(p, *group) ? *group : last;
        if (last == *group && p->ring[last % RING].word[0] == GROUP_SYNC_BYTE)
            return is_first || (last - p->oldest) % GROUP;
    }
    return false;
}

bool has_settled_packet(const packets *p)
{
    int64_t group;
    if (p->oldest == p->end || p->end - p->oldest > LONGEST_WAIT)
        return p->oldest < p->end;
    return is_good(p, p->oldest) && find_group(p, &group);
}

softrs_reason take_packet(packets *p, softrs_result *result, uint8_t *data, uint8_t *coded)
{
    const packet *const own = packet_at(p, p->oldest);
    int64_t group;
    const bool good = own->result.ok && find_group(p, &group);
    if (good) {
        p->anchor = p->oldest;
        p->anchor_group = group;
    }
    const uint8_t *const mask =
        p->masks.of[(uint64_t)(p->oldest++ - (good ? group : p->group)) % GROUP];
    memcpy(coded, own->word, SEGMENT_BYTES);
    for (int j = 0; j < PACKET_BYTES; j++)
        data[j] = own->word[j] ^ mask[j];
    data[0] = SYNC_BYTE;
    data[1] |= good ? 0 : ERROR_BIT;
    *result = good ? own->result : (softrs_result){0};
    return good             ? SOFTRS_REASON_NONE
           : own->result.ok ? SOFTRS_REASON_AMBIGUOUS
                            : SOFTRS_REASON_ERRORS;
}
