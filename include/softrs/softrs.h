/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Soft-decision Reed-Solomon coding.
 *
 * A symbol of up to 8 bits is one byte. A wide code has symbols of 9 to 16 bits, each a uint16_t,
 * and takes the functions whose names end in 16. A soft bit is a float of any scale: positive means
 * 1, zero and NaN say nothing, infinity is certain. A frame is `interleave` codewords, symbol j
 * belonging to word j mod interleave; every buffer below holds one frame.
 *
 * A code is immutable and may be shared between threads. A decoder serves one thread at a time.
 * Structs that start with `size` may grow: set it to their sizeof, and unused fields to zero.
 * Every `error` argument may be NULL.
 */
#ifndef SOFTRS_SOFTRS_H
#define SOFTRS_SOFTRS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#if defined(_WIN32) && defined(SOFTRS_EXPORTS)
#define SOFTRS_API __declspec(dllexport)
#elif !defined(_WIN32) && defined(__GNUC__)
#define SOFTRS_API __attribute__((visibility("default")))
#else
#define SOFTRS_API
#endif

#define SOFTRS_MAX_INTERLEAVE 255
#define SOFTRS_MAX_LIST 128
#define SOFTRS_MAX_SEARCHED 4095 /* the longest n for any algorithm but "hard" */

typedef enum softrs_status {
    SOFTRS_OK,
    SOFTRS_INVALID,  /* a value that cannot work */
    SOFTRS_LIMIT,    /* a value past a stated limit of work or memory */
    SOFTRS_NO_MEMORY /* an allocation failed */
} softrs_status;

/* Names the bad value, the rule and a way out. */
typedef struct softrs_error {
    char message[256];
} softrs_error;

SOFTRS_API const char *softrs_version(void);

/* The kernels that new codes use, or NULL if the variable SOFTRS_SIMD holds no known name. */
SOFTRS_API const char *softrs_simd(softrs_error *error);

/* ---- Codes ---- */

typedef struct softrs_code softrs_code;

typedef struct softrs_code_options {
    size_t size;
    int n, k;                 /* symbols of one codeword as sent, and of its message */
    int m;                    /* bits a symbol, 2 to 16; 0: the fewest that fit */
    int poly;                 /* primitive field polynomial; 0: the usual one for m */
    int fcr, prim;            /* the roots are alpha^(prim * (fcr + i)); prim 0 means 1 */
    int interleave;           /* codewords a frame; 0 means 1 */
    int punctured;            /* parity symbols dropped from the end, and not counted in n */
    bool dual_basis;          /* symbols are in the CCSDS dual basis */
    bool zeros_after_message; /* shortening omits zeros between message and parity */
    bool lowest_first;        /* the word is sent backwards, so parity leads */
    bool extended;            /* the last symbol is the word's value at the next root */
    bool lsb_first;           /* a symbol's soft bits start with the least significant */
    /* For a generalised code, n of each. They replace fcr, prim and the word's layout. */
    const uint8_t *points, *multipliers;
    const uint16_t *points16, *multipliers16; /* or these, for any m */
} softrs_code_options;

/* The presets' names and one-line descriptions; NULL past the last. */
SOFTRS_API const char *softrs_preset_name(size_t index);
SOFTRS_API const char *softrs_preset_description(size_t index);

/* Fills `options` from a preset. An n above 0 sets the length and keeps the parity. */
SOFTRS_API softrs_status softrs_preset(const char *name, int n, softrs_code_options *options,
                                       softrs_error *error);

SOFTRS_API softrs_status softrs_code_create(const softrs_code_options *options, softrs_code **code,
                                            softrs_error *error);
SOFTRS_API void softrs_code_destroy(softrs_code *code);

/*
 * The code's options with every default filled in, and any points in the width of its symbols. They
 * live as long as the code. For a code of bytes, their `size` ends before points16.
 */
SOFTRS_API const softrs_code_options *softrs_code_describe(const softrs_code *code);

/*
 * Encodes `length` message symbols: interleave * k of them, or a smaller multiple of interleave
 * for a shortened frame. `frame` receives length + interleave * (n - k) symbols.
 */
SOFTRS_API softrs_status softrs_encode(const softrs_code *code, const uint8_t *message,
                                       size_t length, uint8_t *frame, softrs_error *error);

/* Where the message starts in a frame. It is contiguous. */
SOFTRS_API size_t softrs_message_offset(const softrs_code *code);

/*
 * The hard decision and reliability eta of each symbol of a frame. sigma is the deviation of
 * the noise on symbols of +-1, which for log-likelihood ratios is the root of 2; 0 estimates both
 * levels from each codeword. One bit that says nothing makes eta 0; a symbol of such bits gets -0,
 * which erases it.
 */
SOFTRS_API softrs_status softrs_reliability(const softrs_code *code, const float *soft,
                                            double sigma, uint8_t *symbols, float *eta,
                                            softrs_error *error);

/* ---- Decoders ---- */

typedef struct softrs_decoder softrs_decoder;

/* Zero or NULL chooses a default that suits the code: "auto", unless it is too long for that. */
typedef struct softrs_decoder_options {
    size_t size;
    const char *algorithm;   /* auto, hard, gmd, reduced, graded, wu, gs or kv */
    const char *effort;      /* auto: low, normal or high */
    double max_false_accept; /* auto, gmd: bound on soft decodes of noise; 1 is no guard */
    int tau;                 /* reduced, wu, gs: the radius */
    int L;                   /* reduced: how many of the least reliable positions to use */
    int multiplicity_sum;    /* kv */
    int conditions;          /* graded: the interpolation's size; others ignore it */
} softrs_decoder_options;

/* Those of the paper's Algorithm 1. Zero chooses the paper's value, or one that suits the code. */
typedef struct softrs_parameters {
    int tau, L;
    int tau_L; /* of tau errors, how many must lie among the L positions */
    int s;     /* the multiplicity of the zeros of Q */
    int ell;   /* the degree of Q in A and B, which is the most roots that it can have */
} softrs_parameters;

/* What a decoder made of its options. Fields that its algorithm lacks are zero. */
typedef struct softrs_decoder_info {
    softrs_decoder_options options;
    int tau_L, s, ell, conditions;
    size_t bytes; /* all the memory that it holds */
} softrs_decoder_info;

typedef enum softrs_stage {
    SOFTRS_STAGE_FAILED,
    SOFTRS_STAGE_HARD,
    SOFTRS_STAGE_GMD,
    SOFTRS_STAGE_REDUCED,
    SOFTRS_STAGE_OSD,
    SOFTRS_STAGE_CHASE,
    SOFTRS_STAGE_WU,
    SOFTRS_STAGE_GS,
    SOFTRS_STAGE_KV,
    SOFTRS_STAGE_GRADED,
    SOFTRS_STAGE_PENCIL,
    SOFTRS_STAGE_PINNING,
    SOFTRS_STAGE_DETOURS,
    SOFTRS_STAGE_SLIP,
    SOFTRS_STAGE_CRC,  /* no codeword, but a packet inside whose own CRC holds */
    SOFTRS_STAGE_PAIRS /* the convolutional code, decoded with a demodulator's paired errors */
} softrs_stage;

/* NULL past the last stage. */
SOFTRS_API const char *softrs_stage_name(softrs_stage stage);

/* A failed frame carries its hard decisions, so `corrected` is 0, unless good words are kept. */
typedef struct softrs_result {
    bool ok;
    softrs_stage stage; /* the last in the list above that any word of the frame needed */
    int corrected;      /* symbols that differ from the hard decisions */
} softrs_result;

/* The code must outlive the decoder. No other decoder function allocates. */
SOFTRS_API softrs_status softrs_decoder_create(const softrs_code *code,
                                               const softrs_decoder_options *options,
                                               softrs_decoder **decoder, softrs_error *error);
SOFTRS_API void softrs_decoder_destroy(softrs_decoder *decoder);

/* Changes any option but the algorithm. On error the decoder stays as it was. */
SOFTRS_API softrs_status softrs_decoder_configure(softrs_decoder *decoder,
                                                  const softrs_decoder_options *options,
                                                  softrs_error *error);

/*
 * Replaces tau and L, and for "reduced" sets the others, until the decoder is next configured. A
 * choice for which Q need not exist is refused, and the decoder stays as it was.
 */
SOFTRS_API softrs_status softrs_decoder_set_parameters(softrs_decoder *decoder,
                                                       const softrs_parameters *parameters,
                                                       softrs_error *error);

/* Shortens the frames that follow to `length` symbols, a multiple of interleave. */
SOFTRS_API softrs_status softrs_decoder_set_length(softrs_decoder *decoder, size_t length,
                                                   softrs_error *error);

SOFTRS_API const softrs_decoder_info *softrs_decoder_describe(const softrs_decoder *decoder);

/* From now on, a failed frame keeps the corrections of the words that did decode. */
SOFTRS_API void softrs_decoder_keep_good_words(softrs_decoder *decoder, bool keep);

/*
 * The result of each of the `interleave` words of the frame last decoded. Unless good words are
 * kept, the words after a failed one get hard decoding only.
 */
SOFTRS_API const softrs_result *softrs_word_results(const softrs_decoder *decoder);

/* What the decoding of a frame took, summed over its words. */
typedef struct softrs_cost {
    int list_size; /* the codewords that it chose among */
    int64_t work;  /* counted by a formula, in units of very roughly a nanosecond */
} softrs_cost;

SOFTRS_API softrs_cost softrs_last_cost(const softrs_decoder *decoder);

/* Decodes m soft bits a symbol into `frame`. A symbol whose bits all say nothing is erased. */
SOFTRS_API softrs_result softrs_decode(softrs_decoder *decoder, const float *soft, uint8_t *frame);

/* The same for log-likelihood ratios that are true to scale, so that no level is estimated. */
SOFTRS_API softrs_result softrs_decode_llrs(softrs_decoder *decoder, const float *llrs,
                                            uint8_t *frame);

/* Decodes 2^m likelihoods a symbol, of any scale, or their natural logarithms. */
SOFTRS_API softrs_result softrs_decode_likelihoods(softrs_decoder *decoder,
                                                   const float *likelihoods, bool logarithms,
                                                   uint8_t *frame);

/*
 * Decodes the powers, of any scale, of the 2^m FSK tones of each symbol; tone i stands for symbol
 * i. It measures the noise, and steady carriers too, so one symbol repeated is never a result.
 */
SOFTRS_API softrs_result softrs_decode_powers(softrs_decoder *decoder, const float *powers,
                                              uint8_t *frame);

/*
 * Decodes symbols. `eta` (higher is more reliable) and `erasures` (non-zero erases) hold one
 * entry a symbol; either may be NULL. `frame` may be `symbols`.
 */
SOFTRS_API softrs_status softrs_decode_symbols(softrs_decoder *decoder, const uint8_t *symbols,
                                               const float *eta, const uint8_t *erasures,
                                               uint8_t *frame, softrs_result *result,
                                               softrs_error *error);

/*
 * Lists the codewords found for word number `word` of a frame, likeliest first. `list` has room
 * for SOFTRS_MAX_LIST words of n symbols.
 */
SOFTRS_API softrs_status softrs_list(softrs_decoder *decoder, const uint8_t *symbols,
                                     const float *eta, int word, uint8_t *list, size_t *count,
                                     softrs_error *error);

/* ---- Wide codes ---- */

/*
 * Each does for a wide code what its namesake does for a code of bytes. Given the other kind of
 * code, any of them is refused or gives a failed frame, and writes no symbol. Likelihoods, powers
 * and the algorithms gs and kv are for codes of bytes alone.
 */
SOFTRS_API softrs_status softrs_encode16(const softrs_code *code, const uint16_t *message,
                                         size_t length, uint16_t *frame, softrs_error *error);
SOFTRS_API softrs_status softrs_reliability16(const softrs_code *code, const float *soft,
                                              double sigma, uint16_t *symbols, float *eta,
                                              softrs_error *error);
SOFTRS_API softrs_result softrs_decode16(softrs_decoder *decoder, const float *soft,
                                         uint16_t *frame);
SOFTRS_API softrs_result softrs_decode_llrs16(softrs_decoder *decoder, const float *llrs,
                                              uint16_t *frame);
SOFTRS_API softrs_status softrs_decode_symbols16(softrs_decoder *decoder, const uint16_t *symbols,
                                                 const float *eta, const uint8_t *erasures,
                                                 uint16_t *frame, softrs_result *result,
                                                 softrs_error *error);
SOFTRS_API softrs_status softrs_list16(softrs_decoder *decoder, const uint16_t *symbols,
                                       const float *eta, int word, uint16_t *list, size_t *count,
                                       softrs_error *error);

#ifdef __cplusplus
}
#endif

#endif
