/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The portable `walk`. With v = alpha^i, the costs of all the codewords at one position are a
 * stretch of one row of a table, so scoring a pencil is only adding words.
 */
#include "pencil.h"
#include "words.h"

enum { ROW_WORDS = PENCIL_SIZE / WORD };

static const word EACH_PAIR = (word)-1 / 65535; /* 1 in each 16 bits */

void tabulate_rows(pencil_tables *tables)
{
    const int order = tables->order;
    for (int j = 0; j < tables->n; j++)
        for (int c = 0; c <= order; c++) {
            uint8_t *const row = tables->rows[j][c];
            for (int i = 0; i < order; i++)
                row[i] = tables->costs[j][c ^ tables->powers[0][i]];
            for (int i = order; i < 2 * PENCIL_SIZE; i += order)
                memcpy(row + i, row, (size_t)min_int(order, 2 * PENCIL_SIZE - i));
        }
}

/* Each byte, which is below twice the order, modulo the order. */
static inline word wrapped(word logs, word order)
{
    return logs - ((logs + (128 - order) * EACH_BYTE) >> 7 & EACH_BYTE) * order;
}

static void make_move(const pencil_tables *tables, pencil *state, pencil_move move)
{
    const int step = log_of_step(tables, state, move);
    const word order = (word)tables->order;
    for (int j = 0; step != LOG_OF_NONE && j < tables->n; j++)
        state->c[j] ^=
            tables->powers[step][state->log_z[j]] & (uint8_t)((state->base >> j & 1) - 1);
    for (ptrdiff_t j = 0; j < PENCIL_SIZE; j += WORD) {
        const word more = wrapped(
            load_word(state->log_z + j) + load_word(tables->log_gaps[move.enters] + j), order);
        const word less = order * EACH_BYTE - load_word(tables->log_gaps[move.leaves] + j);
        store_word(state->log_z + j, wrapped(more + less, order));
    }
    state->base ^= 1ULL << move.enters | 1ULL << move.leaves;
}

/* Sums run in 16 bits, for the even bytes and the odd ones apart. */
static bool any_within(const uint8_t *const *rows, int count, int limit)
{
    const word low_bytes = 255 * EACH_PAIR, start = (word)(0x7fff - limit) * EACH_PAIR;
    word even[ROW_WORDS], odd[ROW_WORDS], over = 0x8000 * EACH_PAIR;
    for (int w = 0; w < ROW_WORDS; w++)
        even[w] = odd[w] = start;
    for (int i = 0; i < count; i += 4)
        for (ptrdiff_t w = 0; w < ROW_WORDS; w++) {
            const word four = load_word(rows[i] + w * WORD) + load_word(rows[i + 1] + w * WORD) +
                              load_word(rows[i + 2] + w * WORD) + load_word(rows[i + 3] + w * WORD);
            even[w] += four & low_bytes;
            odd[w] += four >> 8 & low_bytes;
        }
    for (int w = 0; w < ROW_WORDS; w++)
        over &= even[w] & odd[w];
    return over != 0x8000 * EACH_PAIR;
}

static bool has_member_within(const pencil_tables *tables, const pencil *state, int limit)
{
    static const pencil_row zeros;
    const uint8_t *rows[PENCIL_SIZE + 3];
    int count = 0;
    uint64_t base = state->base;
    for (int j = 0; j < tables->n; j++, base >>= 1) {
        rows[count] = tables->rows[j][state->c[j]] + state->log_z[j];
        count += !(base & 1);
    }
    for (base = state->base; base; base &= base - 1)
        limit -= tables->costs[__builtin_ctzll(base)][state->c[__builtin_ctzll(base)]];
    rows[count] = rows[count + 1] = rows[count + 2] = zeros;
    return limit >= 0 && any_within(rows, count, limit);
}

int walk_by_rows(const pencil_tables *tables, pencil *state, const pencil_move *moves, int count,
                 int limit)
{
    for (int i = 0; i < count; i++) {
        make_move(tables, state, moves[i]);
        if (has_member_within(tables, state, limit))
            return i;
    }
    return count;
}
