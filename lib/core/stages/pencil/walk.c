/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The pencil walk, for words that have a likelihood for every value.
 *
 * Guess k - 1 symbols. Exactly 2^m codewords agree with them, and the kernel scores all of those at
 * once against all the likelihoods. Then swap one guess for another, and score again.
 */
#include "moves.h"
#include "stages/stages.h"

#include <string.h>

enum {
    BATCH = 256,               /* moves drawn at a time */
    FIRST_STRETCH = 4 * BATCH, /* moves at the first odds; each stretch ends four times as far */
    VISITS = 16 /* of each set of k - 1 positions, after which a small code has no more */
};

/* The work of a move, and for each value of setting up and of scoring a pencil, by timings. */
enum { MOVE_WORK = 16, SETUP_WORK_PER_VALUE = 25, LOOK_WORK_PER_VALUE = 2 };

struct pencil_walk {
    pencil_tables tables;
    pencil_row log_multipliers;
    move_source source;
};

bool walk_suits(const softrs_code *code)
{
    return code->gf.size <= PENCIL_SIZE;
}

pencil_walk *pencil_walk_create(size_t *bytes)
{
    pencil_walk *const walk = allocate(sizeof *walk, bytes);
    if (walk)
        walk->tables.n = 0;
    return walk;
}

static void tabulate_code(pencil_walk *walk, const softrs_code *code)
{
    const field *const gf = &code->gf;
    pencil_tables *const tables = &walk->tables;
    memset(tables, 0, offsetof(pencil_tables, rows));
    memset(walk->log_multipliers, 0, sizeof walk->log_multipliers);
    tables->n = code->n;
    tables->order = gf->size - 1;
    for (int element = 0; element < gf->size; element++)
        tables->logs[element] = element ? (uint8_t)gf->log[element] : LOG_OF_NONE;
    for (int i = 0; i < tables->order; i++)
        for (int lane = 0; lane < PENCIL_SIZE; lane++)
            tables->powers[i][lane] = gf_alpha(gf, i + lane);
    for (int b = 0; b < code->n; b++) {
        walk->log_multipliers[b] = tables->logs[code_multiplier(code, b)];
        for (int at = 0; at < code->n; at++)
            tables->log_gaps[b][at] =
                at == b ? 0 : tables->logs[code->points[at] ^ code->points[b]];
    }
}

static void tabulate_costs(pencil_tables *tables, const received_word *word, const uint8_t *steps)
{
    const softrs_code *const code = word->code;
    for (int at = 0; at < code->n; at++)
        for (int element = 0; element < code->gf.size; element++)
            tables->costs[at][element] = steps[word_costs_at(word, at)[code->symbol_of[element]]];
    code->run.prepare_walk(tables);
}

/* c + alpha^step * z. */
static void codeword_of(const pencil_tables *tables, const pencil *state, int step,
                        uint8_t *codeword)
{
    for (int at = 0; at < tables->n; at++)
        codeword[at] =
            state->c[at] ^ (state->base >> at & 1 ? 0 : tables->powers[step][state->log_z[at]]);
}

/* Newton's interpolation, from the zero word and an empty base. */
static pencil first_pencil(const pencil_walk *walk)
{
    const pencil_tables *const tables = &walk->tables;
    pencil state = {0};
    memcpy(state.log_z, walk->log_multipliers, sizeof state.log_z);
    for (int i = 0; i < walk->source.base_size; i++) {
        const uint8_t position = walk->source.base_positions[i];
        const pencil_move move = {position, walk->source.choices[position][0].value, 0};
        codeword_of(tables, &state, log_of_step(tables, &state, move), state.c);
        state.base |= 1ULL << position;
        for (int at = 0; at < tables->n; at++)
            state.log_z[at] =
                (uint8_t)((state.log_z[at] + tables->log_gaps[position][at]) % tables->order);
    }
    return state;
}

static work propose_codewords(const received_word *word, judge *j, const pencil_tables *tables,
                              const pencil *state)
{
    const softrs_code *const code = word->code;
    int limit = judge_total_limit(j);
    for (int v = 0; v < code->gf.size; v++) {
        pencil_row codeword;
        int total = 0;
        codeword_of(tables, state, tables->logs[v], codeword);
        for (int at = 0; at < tables->n; at++)
            total += tables->costs[at][codeword[at]];
        if (total > limit)
            continue;
        pattern errors = {0};
        for (int at = 0; at < tables->n; at++)
            pattern_add(&errors, at, code->symbol_of[codeword[at]] ^ word->symbols[at]);
        judge_propose(j, &errors, SOFTRS_STAGE_PENCIL);
        limit = judge_total_limit(j);
    }
    return (work)LOOK_WORK_PER_VALUE * code->n * code->gf.size;
}

static bool is_worth_walking(judge *j)
{
    return !j->settled && judge_total_limit(j) >= 0;
}

static work walk_batch(const received_word *word, judge *j, pencil_walk *walk, pencil *state)
{
    const softrs_code *const code = word->code;
    pencil_move moves[BATCH];
    work spent = (work)BATCH * (MOVE_WORK + code->n / 2);
    draw_moves(&walk->source, moves, BATCH);
    for (int made = 0; made < BATCH && is_worth_walking(j); made++) {
        made +=
            code->run.walk(&walk->tables, state, moves + made, BATCH - made, judge_total_limit(j));
        if (made < BATCH)
            spent += propose_codewords(word, j, &walk->tables, state);
    }
    return spent;
}

static double useful_moves(const softrs_code *code)
{
    double bases = 1;
    for (int i = 0; i < code->k - 1; i++)
        bases = bases * (code->n - i) / (i + 1);
    return code->k > 1 ? VISITS * bases : 0;
}

work pencil_search(received_word *word, judge *j, pencil_walk *walk, work budget)
{
    const softrs_code *const code = word->code;
    work spent = (work)SETUP_WORK_PER_VALUE * code->n * code->gf.size;
    if (!is_worth_walking(j))
        return spent;
    if (walk->tables.n != code->n)
        tabulate_code(walk, code);
    tabulate_costs(&walk->tables, word, judge_cost_steps(j));
    begin_moves(&walk->source, word);
    pencil state = first_pencil(walk);
    spent += propose_codewords(word, j, &walk->tables, &state);

    const double most = useful_moves(code);
    for (int64_t made = 0, stretch_end = 0;
         (double)made < most && spent < budget && is_worth_walking(j); made += BATCH) {
        if (made == stretch_end) {
            set_odds(&walk->source, made);
            stretch_end = made ? 4 * made : FIRST_STRETCH;
        }
        spent += walk_batch(word, j, walk, &state);
    }
    return spent;
}
