/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A frame's way through a decoder: hard decoding, the algorithm's search, the best candidate. */
#include "code/interleave.h"
#include "stages/stages.h"

static bool has_clean_syndrome(const received *frame)
{
    uint8_t any = 0;
    for (int i = 0; i < frame->code->r; i++)
        any |= frame->syndrome[i];
    return !any;
}

/* Errors and erasures. The decoder keeps the basis without the erasures for the later stages. */
static bool hard_decode(softrs_decoder *d, pattern *errors)
{
    const received *const frame = &d->frame;
    solve_key_equation(frame, &d->basis);
    if (!frame->erasures)
        return unique_errors(frame, &d->basis, errors);
    key_basis erased = d->basis;
    for (int j = 0; j < d->code->n; j++)
        if (frame->erasures[j])
            erase_position(d->code, &erased, j);
    return unique_errors(frame, &erased, errors);
}

static metric metric_for(const softrs_decoder *d)
{
    return d->algorithm->ranks_by == FLIPPED_BITS && !d->frame.soft ? CHANGED_ETA
                                                                    : d->algorithm->ranks_by;
}

/* Only soft bits are evidence enough to overrule the hard decoder. */
static bool hard_answer_is_final(const softrs_decoder *d, const pattern *errors)
{
    return metric_for(d) != FLIPPED_BITS || guard_obvious(&d->judge.guard, errors);
}

static void search(softrs_decoder *d, const pattern *hard_answer)
{
    judge_begin(&d->judge, &d->frame, metric_for(d));
    if (hard_answer)
        judge_propose(&d->judge, hard_answer, SOFTRS_STAGE_HARD);
    d->algorithm->search(d);
}

/* Decodes d->frame, and corrects `word`, which holds its symbols. */
static softrs_result decode_word(softrs_decoder *d, uint8_t *word)
{
    const softrs_result failed = {false, SOFTRS_STAGE_FAILED, 0};
    if (d->frame.blank)
        return failed;
    if (has_clean_syndrome(&d->frame))
        return (softrs_result){true, SOFTRS_STAGE_HARD, 0};

    pattern hard_answer;
    const bool hard_ok = hard_decode(d, &hard_answer);
    const pattern *errors = &hard_answer;
    softrs_stage stage = SOFTRS_STAGE_HARD;
    if (!hard_ok || !hard_answer_is_final(d, &hard_answer)) {
        if (!d->algorithm->search)
            return failed;
        search(d, hard_ok ? &hard_answer : NULL);
        if (d->judge.count == 0)
            return failed;
        errors = &judge_ranked(&d->judge, 0)->errors;
        stage = judge_ranked(&d->judge, 0)->stage;
    }
    pattern_apply(errors, word, (size_t)d->code->interleave);
    return (softrs_result){true, stage, errors->count};
}

/* One frame, in any of the three forms. */
typedef struct input {
    const float *soft, *likelihoods, *eta;
    const uint8_t *symbols, *erasures;
    bool logarithms;
} input;

typedef struct word_buffers {
    float floats[MAX_BITS];
    uint8_t symbols[MAX_N], erasures[MAX_N];
} word_buffers;

static void load_word(softrs_decoder *d, const input *in, int word, word_buffers *own)
{
    const int depth = d->code->interleave, n = d->code->n;
    const size_t size = (size_t)d->code->gf.size;
    if (in->soft)
        frame_from_bits(&d->frame, word_of(in->soft, word, depth, n,
                                           sizeof(float) * (size_t)d->code->m, own->floats));
    else if (in->likelihoods)
        frame_from_likelihoods(&d->frame, in->likelihoods + (size_t)word * size,
                               (size_t)depth * size, in->logarithms);
    else
        frame_from_symbols(&d->frame, word_of(in->symbols, word, depth, n, 1, own->symbols),
                           word_of(in->eta, word, depth, n, sizeof(float), own->floats),
                           word_of(in->erasures, word, depth, n, 1, own->erasures));
}

/* Once a word fails the frame is lost, so the rest are only sliced and corrections are undone. */
static softrs_result decode_frame(softrs_decoder *d, const input *in, uint8_t *frame)
{
    const size_t depth = (size_t)d->code->interleave, n = (size_t)d->code->n;
    softrs_result total = {true, SOFTRS_STAGE_HARD, 0};
    word_buffers own;
    for (size_t word = 0; word < depth; word++) {
        load_word(d, in, (int)word, &own);
        copy_strided(frame + word, depth, d->frame.symbols, 1, n, 1);
        if (!total.ok)
            continue;
        if (word + 1 < depth)
            memcpy(d->undo + word * n, d->frame.symbols, n);
        const softrs_result result = decode_word(d, frame + word);
        if (result.ok) {
            total.stage = result.stage > total.stage ? result.stage : total.stage;
            total.corrected += result.corrected;
            continue;
        }
        total = result;
        for (size_t done = 0; done < word; done++)
            copy_strided(frame + done, depth, d->undo + done * n, 1, n, 1);
    }
    return total;
}

softrs_result softrs_decode(softrs_decoder *decoder, const float *soft, uint8_t *frame)
{
    return decode_frame(decoder, &(input){.soft = soft}, frame);
}

softrs_result softrs_decode_likelihoods(softrs_decoder *decoder, const float *likelihoods,
                                        bool logarithms, uint8_t *frame)
{
    return decode_frame(decoder, &(input){.likelihoods = likelihoods, .logarithms = logarithms},
                        frame);
}

static softrs_status check_frame(const softrs_code *code, const uint8_t *symbols,
                                 softrs_error *error)
{
    return check_symbols(code, symbols, (size_t)code->n * (size_t)code->interleave, error);
}

softrs_status softrs_decode_symbols(softrs_decoder *decoder, const uint8_t *symbols,
                                    const float *eta, const uint8_t *erasures, uint8_t *frame,
                                    softrs_result *result, softrs_error *error)
{
    *result = (softrs_result){false, SOFTRS_STAGE_FAILED, 0};
    const softrs_status status = check_frame(decoder->code, symbols, error);
    if (!status)
        *result = decode_frame(
            decoder, &(input){.symbols = symbols, .eta = eta, .erasures = erasures}, frame);
    return status;
}

softrs_status softrs_list(softrs_decoder *d, const uint8_t *symbols, const float *eta, int word,
                          uint8_t *list, size_t *count, softrs_error *error)
{
    *count = 0;
    if (word < 0 || word >= d->code->interleave)
        return REFUSE(error, SOFTRS_INVALID, "word = %d must be from 0 to interleave - 1 = %d",
                      word, d->code->interleave - 1);
    const softrs_status status = check_frame(d->code, symbols, error);
    if (status)
        return status;
    word_buffers own;
    load_word(d, &(input){.symbols = symbols, .eta = eta}, word, &own);
    if (d->frame.blank)
        return SOFTRS_OK;

    pattern hard_answer;
    const bool hard_ok = hard_decode(d, &hard_answer);
    const bool searches =
        d->algorithm->search && (!hard_ok || d->algorithm->traits & LISTS_PAST_HARD);
    if (searches)
        search(d, hard_ok ? &hard_answer : NULL);
    *count = searches ? (size_t)d->judge.count : hard_ok;
    for (size_t i = 0; i < *count; i++, list += d->code->n) {
        memcpy(list, d->frame.symbols, (size_t)d->code->n);
        pattern_apply(searches ? &judge_ranked(&d->judge, (int)i)->errors : &hard_answer, list, 1);
    }
    return SOFTRS_OK;
}
