/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Finding where the frames of any code lie in a stream of soft bits. */
#ifndef SOFTRS_SYNC_H
#define SOFTRS_SYNC_H

#include <softrs/softrs.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ---- With a sync word before each frame ---- */

#define SOFTRS_MAX_SYNC_BITS 256

/* Reads 4 to 64 hex digits, such as "1acffc1d", into at most SOFTRS_MAX_SYNC_BITS bits. */
SOFTRS_API softrs_status softrs_sync_bits(const char *sync_word, uint8_t *bits, size_t *count,
                                          softrs_error *error);

typedef struct softrs_frame_sync softrs_frame_sync;

/* The code must outlive it. */
SOFTRS_API softrs_status softrs_frame_sync_create(const softrs_code *code, const char *sync_word,
                                                  softrs_frame_sync **sync, softrs_error *error);
SOFTRS_API void softrs_frame_sync_destroy(softrs_frame_sync *sync);

/*
 * Takes soft bits until a frame is complete. Returns its soft bits, upright and without the sync
 * word, until the next call; or NULL once all `count` are taken. `offset` gets the number of values
 * before the frame's sync word.
 *
 * A `soft` of NULL ends the stream. Repeat that until it returns NULL, which starts a new one.
 */
SOFTRS_API const float *softrs_find_frame(softrs_frame_sync *sync, const float *soft, size_t count,
                                          size_t *taken, uint64_t *offset);

/* The values that it holds, and from which frames can still come. */
SOFTRS_API size_t softrs_frame_sync_held(const softrs_frame_sync *sync);

/* ---- Without one: by decoding ---- */

/* Evidence is in bits: chance gives x of them about once in 2^x tries. Fill gives none. */
typedef struct softrs_alignment {
    int delay; /* values by which the frames start later than they were cut */
    bool inverted;
    bool is_proven;  /* they decode decisively better so than as cut, and at no other delay */
    double evidence; /* that there are frames at all, there or as cut */
    bool decodes;    /* most frames decode as they were cut, if only to fill */
} softrs_alignment;

/*
 * Hard-decodes a sample of frames that were sent back to back, at each delay until they decode.
 * It allocates, and takes up to about a second, so for long frames it tries only the nearer delays.
 */
SOFTRS_API softrs_status softrs_find_alignment(const softrs_code *code, const float *soft,
                                               size_t count, softrs_alignment *found,
                                               softrs_error *error);

typedef struct softrs_shift {
    int symbols;     /* by which the frames start later than they were cut; 0 with no evidence */
    size_t first;    /* the frame from which on they may be shifted */
    double evidence; /* for this shift, against none */
    bool is_settled; /* the evidence is enough, and more frames would not change the shift */
} softrs_shift;

/*
 * The quick part of that search, for frames that a decoder has been through. A cyclic code decodes
 * a frame that is a few symbols off, to a wrong message.
 *
 * `decoded` and `ok` have what came of each frame, and of a last one that is cut off. It gives the
 * first shift with `enough` evidence, or else the one that the last frames speak for. It allocates.
 */
SOFTRS_API softrs_status softrs_find_shift(const softrs_code *code, const float *soft, size_t count,
                                           const uint8_t *decoded, const bool *ok, double enough,
                                           softrs_shift *found, softrs_error *error);
SOFTRS_API softrs_status softrs_find_shift16(const softrs_code *code, const float *soft,
                                             size_t count, const uint16_t *decoded, const bool *ok,
                                             double enough, softrs_shift *found,
                                             softrs_error *error);

#ifdef __cplusplus
}
#endif

#endif
