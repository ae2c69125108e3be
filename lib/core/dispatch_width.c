/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The public functions that take no symbols, and so serve codes of either width. See width.h. */
#include "decoder/decoder.h"
#include "sync/sync.h"

#include <softrs/trace.h>

#include <stdlib.h>

#define TWIN(function) extern __typeof__(function) function##16
TWIN(code_create);
TWIN(decoder_create);
TWIN(decoder_destroy);
TWIN(decoder_configure);
TWIN(decoder_set_parameters);
TWIN(decoder_set_length);
TWIN(decoder_describe);
TWIN(decoder_keep_good_words);
TWIN(decoder_word_results);
TWIN(decoder_last_cost);
TWIN(frame_sync_create);
TWIN(frame_sync_destroy);
TWIN(find_frame);
TWIN(frame_sync_held);
TWIN(find_alignment);

#define FOR_CODE(code, function) (code_is_wide(code) ? function##16 : (function))
#define FOR_OBJECT(object, function) (object_is_wide(object) ? function##16 : (function))

const char *softrs_simd(softrs_error *error)
{
    kernels table;
    return choose_kernels(&table, getenv("SOFTRS_SIMD"), error) == SOFTRS_OK ? table.name : NULL;
}

softrs_status softrs_code_create(const softrs_code_options *options, softrs_code **code,
                                 softrs_error *error)
{
    *code = NULL;
    softrs_code_options o;
    softrs_status status = read_options(&o, sizeof o, options, error);
    if (status || (status = check_code_options(&o, error)))
        return status;
    return (o.m > 8 ? code_create16 : code_create)(&o, code, error);
}

void softrs_code_destroy(softrs_code *code)
{
    release(code);
}

const softrs_code_options *softrs_code_describe(const softrs_code *code)
{
    return (const void *)code;
}

size_t softrs_message_offset(const softrs_code *code)
{
    const softrs_code_options *const o = softrs_code_describe(code);
    return o->lowest_first ? (size_t)(o->n - o->k) * (size_t)o->interleave : 0;
}

softrs_status softrs_decoder_create(const softrs_code *code, const softrs_decoder_options *options,
                                    softrs_decoder **decoder, softrs_error *error)
{
    return FOR_CODE(code, decoder_create)(code, options, decoder, error);
}

void softrs_decoder_destroy(softrs_decoder *decoder)
{
    if (decoder)
        FOR_OBJECT(decoder, decoder_destroy)(decoder);
}

softrs_status softrs_decoder_configure(softrs_decoder *decoder,
                                       const softrs_decoder_options *options, softrs_error *error)
{
    return FOR_OBJECT(decoder, decoder_configure)(decoder, options, error);
}

softrs_status softrs_decoder_set_parameters(softrs_decoder *decoder,
                                            const softrs_parameters *parameters,
                                            softrs_error *error)
{
    return FOR_OBJECT(decoder, decoder_set_parameters)(decoder, parameters, error);
}

softrs_status softrs_decoder_set_length(softrs_decoder *decoder, size_t length, softrs_error *error)
{
    return FOR_OBJECT(decoder, decoder_set_length)(decoder, length, error);
}

const softrs_decoder_info *softrs_decoder_describe(const softrs_decoder *decoder)
{
    return FOR_OBJECT(decoder, decoder_describe)(decoder);
}

void softrs_decoder_keep_good_words(softrs_decoder *decoder, bool keep)
{
    FOR_OBJECT(decoder, decoder_keep_good_words)(decoder, keep);
}

const softrs_result *softrs_word_results(const softrs_decoder *decoder)
{
    return FOR_OBJECT(decoder, decoder_word_results)(decoder);
}

softrs_cost softrs_last_cost(const softrs_decoder *decoder)
{
    return FOR_OBJECT(decoder, decoder_last_cost)(decoder);
}

void softrs_trace_destroy(softrs_trace *trace)
{
    release(trace);
}

softrs_status softrs_frame_sync_create(const softrs_code *code, const char *sync_word,
                                       softrs_frame_sync **sync, softrs_error *error)
{
    return FOR_CODE(code, frame_sync_create)(code, sync_word, sync, error);
}

void softrs_frame_sync_destroy(softrs_frame_sync *sync)
{
    if (sync)
        FOR_OBJECT(sync, frame_sync_destroy)(sync);
}

const float *softrs_find_frame(softrs_frame_sync *sync, const float *soft, size_t count,
                               size_t *taken, uint64_t *offset)
{
    return FOR_OBJECT(sync, find_frame)(sync, soft, count, taken, offset);
}

size_t softrs_frame_sync_held(const softrs_frame_sync *sync)
{
    return FOR_OBJECT(sync, frame_sync_held)(sync);
}

softrs_status softrs_find_alignment(const softrs_code *code, const float *soft, size_t count,
                                    softrs_alignment *found, softrs_error *error)
{
    return FOR_CODE(code, find_alignment)(code, soft, count, found, error);
}
