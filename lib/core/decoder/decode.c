/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Takes a frame through a decoder: hard decoding, the algorithm's search, and the best proposal. */
#include "code/interleave.h"
#include "decoder.h"
#include "judge/silence.h"

static const softrs_result FAILED = {false, SOFTRS_STAGE_FAILED, 0};

/* The work of slicing a word and finding its syndrome, fitted to timings. */
static work loading_work(const softrs_code *code)
{
    return 30 + code->n * (code->r + 32) / 128;
}

static bool is_clean(const softrs_code *code, const symbol_t *syndrome)
{
    symbol_t any = 0;
    for (int i = 0; i < code->r; i++)
        any |= syndrome[i];
    return !any;
}

/* With `partly`, a symbol is erased for one silent bit, as at the ends of a gap. */
static bool decode_without_silence(received_word *word, const key_basis *from, bool partly,
                                   pattern *errors)
{
    key_basis basis = *from;
    const softrs_code *const code = word->code;
    int erased = 0;
    for (int j = 0; j < code->n; j++) {
        const bool given = word->erasures && word->erasures[j];
        const bool silent = word->silent[j] || (partly && is_partly_silent(word, j));
        erased += given || silent;
        if (erased > code->r)
            return false;
        if (silent && !given)
            erase_position(code, &basis, j);
    }
    return unique_errors(code, word->syndrome, &basis, errors) &&
           erasing_silence_is_safe(word, errors);
}

/*
 * Errors and erasures. Silent symbols are erased first, and then taken as the zeros that they may
 * really be. The word keeps the basis without any erasures for the stages.
 */
static bool hard_decode(received_word *word, pattern *errors)
{
    const softrs_code *const code = word->code;
    solve_key_equation(code, word->syndrome, &word->basis);
    if (!word->erasures && !word->silent_count)
        return unique_errors(code, word->syndrome, &word->basis, errors);
    key_basis erased = word->basis;
    for (int j = 0; word->erasures && j < code->n; j++)
        if (word->erasures[j])
            erase_position(code, &erased, j);
    return (word->silent_count && (decode_without_silence(word, &erased, false, errors) ||
                                   decode_without_silence(word, &erased, true, errors))) ||
           unique_errors(code, word->syndrome, &erased, errors);
}

static metric metric_for(const softrs_decoder *d)
{
    if (d->algorithm->ranks_by != FLIPPED_BITS)
        return d->algorithm->ranks_by;
    return word_has_values(&d->word) ? SYMBOL_ODDS : d->word.soft ? FLIPPED_BITS : CHANGED_ETA;
}

static bool searches_bits(softrs_decoder *d)
{
    return decoder_searches_bits(d) &&
           (word_has_values(&d->word) ? word_find_bits(&d->word) : d->word.soft != NULL);
}

/* Only soft bits are evidence enough to overrule the hard decoder. */
static bool hard_answer_is_final(softrs_decoder *d, const pattern *errors)
{
    return guard_obvious(&d->judge.guard, errors) || !searches_bits(d);
}

static work search(softrs_decoder *d, const pattern *hard_answer, effort level)
{
    judge_begin(&d->judge, &d->word, metric_for(d), searches_bits(d));
    if (hard_answer)
        judge_propose(&d->judge, hard_answer, SOFTRS_STAGE_HARD);
    return d->algorithm->search(&d->word, &d->judge, &d->own, level);
}

/* Decodes d->word, and corrects its symbols in the frame, the first of which is at `symbols`. */
static softrs_result decode_word(softrs_decoder *d, effort level, symbol_t *symbols, work *spent)
{
    if (d->word.blank)
        return FAILED;
    if (is_clean(d->code, d->word.syndrome))
        return may_be_carrier(&d->word, NULL) ? FAILED
                                              : (softrs_result){true, SOFTRS_STAGE_HARD, 0};

    pattern hard_answer;
    const bool hard_ok =
        hard_decode(&d->word, &hard_answer) && !may_be_carrier(&d->word, &hard_answer);
    *spent += key_equation_work(d->code);
    const pattern *errors = hard_ok ? &hard_answer : NULL;
    softrs_stage stage = SOFTRS_STAGE_HARD;
    if (d->algorithm->search && level > EFFORT_NONE &&
        !(errors && hard_answer_is_final(d, errors))) {
        *spent += search(d, errors, level);
        if (d->judge.count == 0)
            return FAILED;
        errors = &judge_ranked(&d->judge, 0)->errors;
        stage = judge_ranked(&d->judge, 0)->stage;
    }
    if (!errors)
        return FAILED;
    pattern_apply(errors, symbols, (size_t)d->code->interleave);
    return (softrs_result){true, stage, errors->count};
}

/* One frame, in any of its forms. */
typedef struct input {
    const float *soft, *likelihoods, *powers, *eta;
    const symbol_t *symbols;
    const uint8_t *erasures;
    bool logarithms;
    double gain; /* of the soft bits, if it is known */
} input;

static void load_values(softrs_decoder *d, const input *in, int word)
{
    const size_t size = (size_t)d->code->gf.size, stride = (size_t)d->code->interleave * size;
    if (in->likelihoods)
        word_from_likelihoods(&d->word, in->likelihoods + (size_t)word * size, stride,
                              in->logarithms);
    else
        word_from_powers(&d->word, in->powers + (size_t)word * size, stride);
}

static void load_word(softrs_decoder *d, const input *in, int word)
{
    const frame_buffers *const own = &d->buffers;
    const int depth = d->code->interleave, n = d->code->n;
    if (in->soft)
        word_from_bits(
            &d->word,
            word_of(in->soft, word, depth, n, sizeof(float) * (size_t)d->code->m, own->floats),
            in->gain);
    else if (!WIDE && !in->symbols)
        load_values(d, in, word);
    else
        word_from_symbols(&d->word,
                          word_of(in->symbols, word, depth, n, SYMBOL_BYTES, own->symbols),
                          word_of(in->eta, word, depth, n, sizeof(float), own->floats),
                          word_of(in->erasures, word, depth, n, 1, own->erasures));
}

softrs_result result_of_words(const softrs_result *words, int count)
{
    softrs_result total = {true, SOFTRS_STAGE_HARD, 0};
    for (const softrs_result *word = words; word < words + count; word++) {
        total.ok &= word->ok;
        total.stage = word->stage > total.stage ? word->stage : total.stage;
        total.corrected += word->corrected;
    }
    total.stage = total.ok ? total.stage : SOFTRS_STAGE_FAILED;
    return total;
}

/* Unless good words are kept, one failure loses the frame, and the rest are not worth a search. */
static softrs_result decode_frame(softrs_decoder *d, const input *in, symbol_t *frame)
{
    if (object_is_wide(d) != WIDE)
        return FAILED;
    const size_t depth = (size_t)d->code->interleave, n = (size_t)d->code->n;
    bool lost = false;
    d->cost = (softrs_cost){0};
    for (size_t word = 0; word < depth; word++) {
        load_word(d, in, (int)word);
        copy_strided(frame + word, depth, d->word.symbols, 1, n, SYMBOL_BYTES);
        if (depth > 1)
            copy_symbols(d->buffers.undo + word * n, d->word.symbols, d->code->n);
        d->judge.count = 0;
        d->results[word] =
            decode_word(d, lost ? EFFORT_NONE : d->effort, frame + word, &d->cost.work);
        d->cost.list_size += max_int(d->judge.count, d->results[word].ok);
        lost |= !d->results[word].ok && !d->keeps_good_words;
    }
    for (size_t word = 0; lost && word < depth; word++)
        if (d->results[word].ok)
            copy_strided(frame + word, depth, d->buffers.undo + word * n, 1, n, SYMBOL_BYTES);
    return lost ? FAILED : result_of_words(d->results, (int)depth);
}

void decoder_keep_good_words(softrs_decoder *decoder, bool keep)
{
    decoder->keeps_good_words = keep;
}

void decoder_set_stop(softrs_decoder *d, stop_signal stop)
{
    d->judge.stop = stop;
}

bool decoder_must_stop(const softrs_decoder *d)
{
    return must_stop(d->judge.stop);
}

const softrs_result *decoder_word_results(const softrs_decoder *decoder)
{
    return decoder->results;
}

softrs_cost decoder_last_cost(const softrs_decoder *decoder)
{
    return decoder->cost;
}

softrs_result decode_soft_word(softrs_decoder *d, const float *soft_frame, int word, effort most,
                               symbol_t *frame, work *spent)
{
    load_word(d, &(input){.soft = soft_frame}, word);
    copy_strided(frame + word, (size_t)d->code->interleave, d->word.symbols, 1, (size_t)d->code->n,
                 SYMBOL_BYTES);
    *spent += loading_work(d->code);
    return decode_word(d, decoder_effort(d, most), frame + word, spent);
}

/* It leaves the syndrome in the decoder's word. */
bool word_is_clean(softrs_decoder *d, const symbol_t *frame, int word)
{
    const softrs_code *const code = d->code;
    copy_strided(d->word.symbols, 1, frame + word, (size_t)code->interleave, (size_t)code->n,
                 SYMBOL_BYTES);
    code_syndrome(code, d->word.symbols, d->word.syndrome);
    return is_clean(code, d->word.syndrome);
}

softrs_result decode_hard_word(softrs_decoder *d, symbol_t *frame, int word)
{
    const softrs_code *const code = d->code;
    received_word *const own = &d->word;
    if (word_is_clean(d, frame, word))
        return (softrs_result){true, SOFTRS_STAGE_HARD, 0};
    pattern errors;
    solve_key_equation(code, own->syndrome, &own->basis);
    if (!unique_errors(code, own->syndrome, &own->basis, &errors))
        return FAILED;
    pattern_apply(&errors, frame + word, (size_t)code->interleave);
    return (softrs_result){true, SOFTRS_STAGE_HARD, errors.count};
}

softrs_result softrs_decode(softrs_decoder *decoder, const float *soft, symbol_t *frame)
{
    return decode_frame(decoder, &(input){.soft = soft}, frame);
}

softrs_result softrs_decode_llrs(softrs_decoder *decoder, const float *llrs, symbol_t *frame)
{
    return decode_frame(decoder, &(input){.soft = llrs, .gain = 1}, frame);
}

#if !defined(SOFTRS_WIDE)
softrs_result softrs_decode_likelihoods(softrs_decoder *decoder, const float *likelihoods,
                                        bool logarithms, uint8_t *frame)
{
    return decode_frame(decoder, &(input){.likelihoods = likelihoods, .logarithms = logarithms},
                        frame);
}

softrs_result softrs_decode_powers(softrs_decoder *decoder, const float *powers, uint8_t *frame)
{
    return decode_frame(decoder, &(input){.powers = powers}, frame);
}
#endif

static softrs_status check_frame(const softrs_code *code, const symbol_t *symbols,
                                 softrs_error *error)
{
    return check_symbols(code, symbols, (size_t)code->n * (size_t)code->interleave, error);
}

softrs_status softrs_decode_symbols(softrs_decoder *decoder, const symbol_t *symbols,
                                    const float *eta, const uint8_t *erasures, symbol_t *frame,
                                    softrs_result *result, softrs_error *error)
{
    *result = FAILED;
    softrs_status status = check_width(object_is_wide(decoder), "softrs_decode_symbols", error);
    if (status)
        return status;
    if ((status = check_frame(decoder->code, symbols, error))) {
        memset(decoder->results, 0, sizeof decoder->results);
        decoder->cost = (softrs_cost){0};
    } else {
        *result = decode_frame(
            decoder, &(input){.symbols = symbols, .eta = eta, .erasures = erasures}, frame);
    }
    return status;
}

softrs_status softrs_list(softrs_decoder *d, const symbol_t *symbols, const float *eta, int word,
                          symbol_t *list, size_t *count, softrs_error *error)
{
    *count = 0;
    softrs_status status = check_width(object_is_wide(d), "softrs_list", error);
    if (status)
        return status;
    if (word < 0 || word >= d->code->interleave)
        return REFUSE(error, SOFTRS_INVALID, "word = %d must be from 0 to interleave - 1 = %d",
                      word, d->code->interleave - 1);
    if ((status = check_frame(d->code, symbols, error)))
        return status;
    load_word(d, &(input){.symbols = symbols, .eta = eta}, word);
    if (d->word.blank)
        return SOFTRS_OK;

    pattern hard_answer;
    const bool hard_ok = hard_decode(&d->word, &hard_answer);
    const bool searches =
        d->algorithm->search && (!hard_ok || d->algorithm->traits & LISTS_PAST_HARD);
    if (searches)
        search(d, hard_ok ? &hard_answer : NULL, d->effort);
    *count = searches ? (size_t)d->judge.count : hard_ok;
    for (size_t i = 0; i < *count; i++, list += d->code->n) {
        copy_symbols(list, d->word.symbols, d->code->n);
        pattern_apply(searches ? &judge_ranked(&d->judge, (int)i)->errors : &hard_answer, list, 1);
    }
    return SOFTRS_OK;
}
