/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * CCSDS and AX100 frames around any code of bytes: a sync word, for AX100 a length word, then
 * randomised codewords, most significant bit first. Each is a link, and link.h does more with one.
 */
#ifndef SOFTRS_FRAMING_H
#define SOFTRS_FRAMING_H

#include <softrs/link.h>

#ifdef __cplusplus
extern "C" {
#endif

#define SOFTRS_MAX_HEADER 7 /* bytes before the codewords */

typedef enum softrs_framing {
    SOFTRS_CCSDS,       /* sync word 0x1ACFFC1D, and frames of the code's full length */
    SOFTRS_CCSDS_PLAIN, /* the same without the randomiser */
    SOFTRS_AX100        /* sync word 0x930B51DE, a Golay word with n, and one shortened codeword */
} softrs_framing;

/* The link of a framing. The code must have m = 8. */
SOFTRS_API softrs_status softrs_framing_link(const softrs_code *code, softrs_framing framing,
                                             softrs_link **link, softrs_error *error);

/* Encodes and frames a message. `bytes` has room for SOFTRS_MAX_HEADER and a whole frame. */
SOFTRS_API softrs_status softrs_enframe(const softrs_code *code, softrs_framing framing,
                                        const uint8_t *message, size_t length, uint8_t *bytes,
                                        size_t *count, softrs_error *error);

typedef struct softrs_deframer softrs_deframer;

typedef struct softrs_deframed {
    softrs_result result;
    const uint8_t *message; /* NULL if no frame is ready; else good until the next call */
    size_t length;
    uint64_t offset; /* of the sync word's first bit in the stream */
    bool inverted;
} softrs_deframed;

/* The code must have m = 8. */
SOFTRS_API softrs_status softrs_deframer_create(const softrs_code *code, softrs_framing framing,
                                                const softrs_decoder_options *options,
                                                softrs_deframer **deframer, softrs_error *error);
SOFTRS_API void softrs_deframer_destroy(softrs_deframer *deframer);

/* Its decoder, for softrs_decoder_configure() and softrs_decoder_describe(). */
SOFTRS_API softrs_decoder *softrs_deframer_decoder(softrs_deframer *deframer);

/*
 * Takes soft bits, and returns how many. It returns early after each attempt to decode; call it
 * again with the rest, even if that is none, until it takes none and gives no frame. A frame
 * that fails is reported only if its sync word was clear.
 */
SOFTRS_API size_t softrs_deframe(softrs_deframer *deframer, const float *soft, size_t count,
                                 softrs_deframed *frame);

/* Why the last frame failed. */
SOFTRS_API softrs_reason softrs_deframer_reason(const softrs_deframer *deframer);

/* Ends the stream. softrs_deframe() then gives the frames that waited for more of it. */
SOFTRS_API void softrs_deframer_finish(softrs_deframer *deframer);

/* Whether the stream so far ends inside a frame whose sync word was clear. */
SOFTRS_API bool softrs_deframer_in_frame(const softrs_deframer *deframer);

#ifdef __cplusplus
}
#endif

#endif
