/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "judge.h"

#include "evidence/reliability.h"
#include "evidence/values.h"

#include <float.h>
#include <string.h>

void judge_begin(judge *j, received_word *word, metric ranks_by, bool by_bits)
{
    j->word = word;
    j->ranks_by = ranks_by;
    j->settled = false;
    j->hard_answer = NULL;
    j->count = 0;
    guard_begin(&j->guard, word, by_bits);
    if (by_bits)
        word_level_bits(word);
    if (ranks_by != FLIPPED_BITS)
        word_rank(word, BY_ETA);
}

static double cost_of_change(const received_word *word, metric by, int position, symbol_t value)
{
    if (by == CHANGED_ETA)
        return fminf(fmaxf(word->eta[position], -FLT_MAX), FLT_MAX);
    if (!WIDE && by == SYMBOL_ODDS)
        return word_odds_against(word, position, value);
    const float *const soft = word->soft + (ptrdiff_t)position * word->code->m;
    double cost = 0;
    for (unsigned bits = value; bits; bits &= bits - 1)
        cost += magnitude(soft[symbol_bit(word->code, __builtin_ctz(bits))]);
    return cost;
}

static double cost_of(const received_word *word, metric by, const pattern *errors)
{
    double cost = 0;
    for (int i = 0; i < errors->count; i++)
        cost += cost_of_change(word, by, errors->positions[i], errors->values[i]);
    return cost;
}

static bool gives_codeword(const received_word *word, const pattern *errors)
{
    _Alignas(BLOCK) symbol_t symbols[MAX_N], syndrome[MAX_N];
    _Alignas(BLOCK) position_t zeros[MAX_N];
    copy_symbols(symbols, word->symbols, MAX_N);
    pattern_apply(errors, symbols, 1);
    code_syndrome(word->code, symbols, syndrome);
    return word->code->run.find_zeros(syndrome, word->code->r, zeros) == word->code->r;
}

/* Every stage lists positions in rising order, so equal patterns are equal bytes. */
static bool already_listed(const judge *j, const pattern *errors)
{
    for (int i = 0; i < j->count; i++) {
        const pattern *const other = &j->proposals[i].errors;
        if (other->count == errors->count &&
            memcmp(other->positions, errors->positions,
                   sizeof(position_t) * (size_t)errors->count) == 0 &&
            same_symbols(other->values, errors->values, errors->count))
            return true;
    }
    return false;
}

bool may_be_carrier(const received_word *word, const pattern *errors)
{
    if (WIDE || !word->from_powers || !tells_carriers_apart(word->code))
        return false;
    symbol_t symbols[MAX_N];
    copy_symbols(symbols, word->symbols, MAX_N);
    if (errors)
        pattern_apply(errors, symbols, 1);
    return same_symbols(symbols, symbols + 1, word->code->n - 1);
}

static bool believable(judge *j, const pattern *errors, double cost)
{
    if (isinf(cost)) /* it flips a certain bit */
        return false;
    if (may_be_carrier(j->word, errors))
        return false;
    if (!guard_is_on(&j->guard))
        return true;
    if (j->hard_answer && !guard_overrules(&j->guard, errors, j->hard_answer))
        return false;
    return guard_passes(&j->guard, errors, false);
}

/* Ties go to fewer changes, then to the earlier proposal. Returns the rank. */
static int insert(judge *j, const pattern *errors, double cost, softrs_stage stage)
{
    int rank = j->count;
    for (; rank > 0; rank--) {
        const proposal *const above = judge_ranked(j, rank - 1);
        if (above->cost < cost || (above->cost == cost && above->errors.count <= errors->count))
            break;
    }
    if (rank == SOFTRS_MAX_LIST)
        return rank;
    const uint8_t slot = j->count < SOFTRS_MAX_LIST ? (uint8_t)j->count++ : j->ranks[j->count - 1];
    memmove(j->ranks + rank + 1, j->ranks + rank, (size_t)(j->count - 1 - rank));
    j->ranks[rank] = slot;
    j->proposals[slot] = (proposal){*errors, cost, stage};
    return rank;
}

void judge_propose(judge *j, const pattern *errors, softrs_stage stage)
{
    if (already_listed(j, errors))
        return;
    const double cost = cost_of(j->word, j->ranks_by, errors);
    if (stage != SOFTRS_STAGE_HARD &&
        !(believable(j, errors, cost) && gives_codeword(j->word, errors)))
        return;
    if (stage == SOFTRS_STAGE_HARD && j->guard.by_bits)
        j->hard_answer = errors;
    if (insert(j, errors, cost, stage) == 0 && j->stops_early)
        j->settled = guard_passes(&j->guard, errors, true);
}

bit_bounds judge_bit_bounds(judge *j)
{
    /* A total of levels that no pattern exceeds. */
    enum { ANY = MAX_BITS * TOP_LEVEL };
    bit_bounds bounds = {ANY, ANY, ANY};
    if (j->count)
        bounds.best = (int)fmin(cost_of(j->word, FLIPPED_BITS, &judge_ranked(j, 0)->errors) *
                                    j->word->level_scale,
                                ANY);
    if (guard_is_on(&j->guard)) {
        bounds.believed = guard_limit(&j->guard, BIT_LEVELS, false);
        bounds.believed_capped = guard_limit(&j->guard, CAPPED_BIT_LEVELS, false);
    }
    return bounds;
}

const uint8_t *judge_cost_steps(judge *j)
{
    guard_limit(&j->guard, VALUE_COSTS, false); /* which chooses them */
    return j->guard.values.steps;
}

int judge_total_limit(judge *j)
{
    const int believed =
        guard_is_on(&j->guard) ? guard_limit(&j->guard, VALUE_COSTS, false) : MAX_TOTAL;
    if (j->count == 0)
        return believed;
    return min_int(believed, guard_weight(&j->guard, &judge_ranked(j, 0)->errors, VALUE_COSTS) - 1);
}
