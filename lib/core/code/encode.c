/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The systematic encoder: one product of the message with the parity matrix. */
#include "code.h"
#include "interleave.h"

static void compute_parity(const softrs_code *code, const symbol_t *message, int k,
                           symbol_t *parity)
{
    _Alignas(BLOCK) symbol_t elements[MAX_N];
    spread_elements(code, elements, message, k, code->shortens_tail ? k : 0, code->k - k);
    code->run.multiply(&code->gf, parity, elements, code->k, code->parity, code->r);
    if (code->mapped)
        code->run.map(parity, parity, code->to_symbol, code->r);
}

softrs_status softrs_encode(const softrs_code *code, const symbol_t *message, size_t length,
                            symbol_t *frame, softrs_error *error)
{
    const size_t depth = (size_t)code->interleave;
    if (length == 0 || length % depth || length / depth > (size_t)code->k)
        return REFUSE(error, SOFTRS_INVALID,
                      "a message of %zu symbols; this code takes from %zu to %zu, in steps of %zu",
                      length, depth, depth * (size_t)code->k, depth);
    const softrs_status status = check_symbols(code, message, length, error);
    if (status)
        return status;

    const int k = (int)(length / depth);
    symbol_t *const parity_out = code->message_at ? frame : frame + length;
    for (int word = 0; word < code->interleave; word++) {
        _Alignas(BLOCK) symbol_t own[MAX_N], parity[MAX_N];
        compute_parity(code, word_of(message, word, code->interleave, k, 1, own), k, parity);
        copy_strided(parity_out + word, depth, parity, 1, (size_t)code->r, 1);
    }
    memmove(frame + softrs_message_offset(code), message, length);
    return SOFTRS_OK;
}
