/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The systematic encoder: one product of the message with the parity matrix. */
#include "code.h"
#include "interleave.h"

/* The same product, for a matrix that is too large to keep: each row is made as it is needed. */
static void sum_parity_rows(const softrs_code *code, const symbol_t *elements, symbol_t *parity)
{
    const field *const gf = &code->gf;
    const int from = parity_at(code);
    _Alignas(BLOCK) symbol_t row[MAX_N] = {0};
    clear_symbols(parity, round_to_block(code->r));
    for (int j = code->message_at; j < code->message_at + code->k; j++) {
        const symbol_t factor =
            gf_mul(gf, elements[j - code->message_at], code->lagrange_factors[j]);
        for (int i = 0; factor && i < code->r; i++)
            row[i] = gf->inverse[code->points[j] ^ code->points[from + i]];
        code->run.add_scaled(gf, parity, row, factor, code->r);
    }
    for (int i = 0; i < code->r; i++)
        parity[i] = gf_div(gf, parity[i], code->lagrange_factors[from + i]);
}

static void compute_parity(const softrs_code *code, const symbol_t *message, int k,
                           symbol_t *parity)
{
    _Alignas(BLOCK) symbol_t elements[MAX_LENGTH];
    spread_elements(code, elements, message, k, code->shortens_tail ? k : 0, code->k - k);
    if (is_wholly_tabled(code))
        code->run.multiply(&code->gf, parity, elements, code->k, code->parity, code->r);
    else
        sum_parity_rows(code, elements, parity);
    map_symbols(code, parity, code->to_symbol, code->r);
}

softrs_status softrs_encode(const softrs_code *code, const symbol_t *message, size_t length,
                            symbol_t *frame, softrs_error *error)
{
    softrs_status status = check_width(code_is_wide(code), "softrs_encode", error);
    if (status)
        return status;
    const size_t depth = (size_t)code->interleave;
    if (length == 0 || length % depth || length / depth > (size_t)code->k)
        return REFUSE(error, SOFTRS_INVALID,
                      "a message of %zu symbols; this code takes from %zu to %zu, in steps of %zu",
                      length, depth, depth * (size_t)code->k, depth);
    if ((status = check_symbols(code, message, length, error)))
        return status;

    const int k = (int)(length / depth);
    symbol_t *const parity_out = code->message_at ? frame : frame + length;
    for (int word = 0; word < code->interleave; word++) {
        _Alignas(BLOCK) symbol_t own[MAX_LENGTH], parity[MAX_N];
        compute_parity(code, word_of(message, word, code->interleave, k, SYMBOL_BYTES, own), k,
                       parity);
        copy_strided(parity_out + word, depth, parity, 1, (size_t)code->r, SYMBOL_BYTES);
    }
    memmove(frame + softrs_message_offset(code), message, SYMBOL_BYTES * length);
    return SOFTRS_OK;
}
