/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * After a slip, the rest of a frame is intact at another placement. So the frame is read there too.
 * The start of the first reading is joined to the rest of the second, at every few bytes, and each
 * join is decoded hard.
 */
#include "slips.h"

#include "best_path.h"
#include "judge/noise_bound.h"
#include "receiver/period.h"
#include "sliced.h"

#include <string.h>

/* The most placements that list_slips() gives. The first two are slips of the clock. */
enum { MAX_SLIPS = 13, CLOCK_SLIPS = 2 };

/*
 * This many joins are tried in as many bytes as there is parity. The nearest to the slip then uses
 * a sixth of the radius at most.
 */
enum { JOINS_A_PARITY = 6 };

/* The work of decoding one byte of a join. */
enum { JOIN_WORK = 4 };

static int list_slips(const softrs_link *link, placement p, placement *slips)
{
    const int symbol = link->layout.modulation == BPSK ? 1 : 2;
    int count = 0;
    slips[count++] = moved(p, -symbol);
    slips[count++] = moved(p, symbol);
    if (!ignores_polarity(link->layout.line))
        slips[count++] = negated(p);
    /* A jump of 90 degrees swaps the rails and negates one. With OQPSK one of them also moves. */
    static const int moves[][2] = {{0, 0}, {0, 2}, {-2, 0}, {0, -2}, {2, 0}};
    for (int i = 0; i < (link->layout.modulation == OQPSK ? 5 : symbol - 1); i++) {
        slips[count++] = (placement){
            {p.at[1] + moves[i][0], p.at[0] + moves[i][1]}, {p.negated[0], !p.negated[1]}, p.phase};
        if (!ignores_polarity(link->layout.line)) {
            slips[count] = negated(slips[count - 1]);
            count++;
        }
    }
    return count;
}

static void read_hard_frame(frame_decoder *d, const stream *s, placement p, shape sh,
                            uint8_t *frame)
{
    if (!sh.convolved) {
        read_sliced(d, s, p, sh, frame);
        return;
    }
    const coded_frame in = read_coded_frame(d, s, p, sh);
    find_path(d, &in, sh, false, frame);
}

typedef struct slip_search {
    softrs_decoder *decoder;
    int bytes, depth;
    int radius; /* the most corrections in a word, so that all joins together keep the guard */
    uint8_t *joined, *decoded;
    softrs_result words[SOFTRS_MAX_INTERLEAVE];
    work spent;
} slip_search;

/* Returns the corrections that the joined frame needs, or -1. */
static int try_join(slip_search *s)
{
    memcpy(s->decoded, s->joined, (size_t)s->bytes);
    int corrected = 0;
    for (int word = 0; word < s->depth; word++) {
        s->spent += (work)JOIN_WORK * s->bytes / s->depth;
        s->words[word] = decode_hard_word(s->decoder, s->decoded, word);
        if (!s->words[word].ok || s->words[word].corrected > s->radius)
            return -1;
        s->words[word].stage = SOFTRS_STAGE_SLIP;
        corrected += s->words[word].corrected;
    }
    /* Fill looks the same after any slip, so a join of fill may use only half of the radius. */
    const int parity = decoder_code(s->decoder)->r * s->depth;
    return 4 * corrected > parity && shortest_period(s->decoded + s->bytes / 4, s->bytes / 2)
               ? -1
               : corrected;
}

void mend_slip(frame_decoder *d, const stream *values, const candidate *c, attempt *a)
{
    const softrs_link *const link = d->link;
    if (a->result.ok && !may_be_a_multiple(a, c->shape.bytes))
        return;
    slip_search s = {decoder_for(d, c->shape), c->shape.bytes, link->layout.depth,
                     .joined = d->spare[0], .decoded = d->spare[1]};
    if (!decoder_searches_bits(s.decoder) || link->layout.interleaver_size ||
        link->layout.has_meteor_interleaver || c->shape.blocks)
        return;
    const softrs_code *const code = decoder_code(s.decoder);
    const int step = max_int(code->r / JOINS_A_PARITY, 1) * s.depth;
    placement slips[MAX_SLIPS];
    const int listed = list_slips(link, c->place, slips),
              count = a->result.ok ? CLOCK_SLIPS : listed;
    const int joins = count * (s.bytes / step + 1);
    s.radius = radius_limit(code->n, 255, 8 * code->r, decoder_guard(s.decoder) / joins);

    int fewest = a->result.ok ? a->result.corrected / 2 : s.bytes;
    for (int i = 0;
         i < count && same_placement(a->ending, c->place) && !decoder_must_stop(s.decoder); i++) {
        read_hard_frame(d, values, slips[i], c->shape, s.joined);
        s.spent += hard_work(link, c->shape);
        for (int at = 0; at < s.bytes; at += step) {
            for (int j = max_int(at - step, 0); j < at; j++)
                s.joined[frame_index(link, j)] = a->received[frame_index(link, j)];
            const int corrected = try_join(&s);
            if (corrected < 0 || corrected >= fewest)
                continue;
            fewest = corrected;
            memcpy(a->frame, s.decoded, (size_t)s.bytes);
            memcpy(a->words, s.words, (size_t)s.depth * sizeof *s.words);
            a->result = result_of_words(a->words, s.depth);
            a->ending = slips[i];
            a->slip_at = at;
        }
    }
    a->search_work += s.spent;
}
