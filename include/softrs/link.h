/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Whole links: payloads to channel bits, and soft channel values back to payloads.
 *
 * A link is immutable and may be shared between threads. It must outlive its transmitters and
 * receivers, each of which serves one thread at a time and allocates only when it is made.
 */
#ifndef SOFTRS_LINK_H
#define SOFTRS_LINK_H

#include <softrs/softrs.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct softrs_link softrs_link;

/* A key and its value, as in a link file. Those within a group have a dot: code.n, sizes.0.tag. */
typedef struct softrs_setting {
    const char *key;
    const char *value; /* NULL leaves the key out */
} softrs_setting;

/* The commonest changes to a built-in link. Zero or NULL keeps what it has. */
typedef struct softrs_link_options {
    size_t size;
    const char *name;          /* from softrs_link_name() */
    int frame_size;            /* message bytes of a whole frame, where the size is fixed */
    int interleave;            /* codewords a frame */
    int parity;                /* bytes a codeword: 32 or 16; FX.25 can send 64 too */
    int baud;                  /* symbols a second; a QPSK symbol is two values */
    const char *basis;         /* conventional or dual */
    const char *randomize;     /* none, short (the link's usual sequence) or long (131071 bits) */
    const char *marker;        /* hex digits, in the order sent */
    const char *precoding;     /* none, differential (NRZ-M) or nrzi */
    const char *convolutional; /* none, CCSDS, NASA-DSN, or either followed by " uninverted" */
    const char *puncturing;    /* none, 2/3, 3/4, 5/6 or 7/8 */
    const char *modulation;    /* bpsk (FSK too), qpsk or oqpsk */
} softrs_link_options;

typedef struct softrs_link_info {
    softrs_link_options options;     /* with every default filled in; zero where there is none */
    size_t min_payload, max_payload; /* bytes; FX.25 takes more if they need little stuffing */
    double values_per_second;
    size_t longest_frame; /* in channel values */

    /* What a demodulator needs to know. */
    const char *waveform; /* the usual one: fsk, afsk, psk or dbpsk */
    double indices[3];    /* modulation indices that its FSK transmitters use, then zeros */
    double tones[2];      /* hertz for 0 and for 1, if it is sent as AFSK */
    bool scrambled;       /* whatever the payload, 0 and 1 are about equally common */

    /*
     * Payloads are MPEG packets, which start with 0x47. One that fails comes out in its place with
     * its error bit set. The receiver finds the puncturing for itself, and uses one thread.
     */
    bool transport_stream;

    int most_words; /* codewords in a frame */

    /* With "base" set to "none" these make the link again. Equal links have equal settings. */
    const softrs_setting *settings;
    size_t setting_count;

    /*
     * On the air each symbol is two halves, itself and then its opposite, after DBPSK's coding.
     * FSK's `indices` are over the rate of the halves. Channel bits and soft values are whole
     * symbols.
     */
    bool manchester;
    bool starts_with_zeros; /* an interleaver first sends zeros, even if it is `scrambled` */
} softrs_link_info;

/* A key that a link's settings can have. It may grow at the end. */
typedef struct softrs_link_key {
    const char *name;
    const char *kind;         /* text, choice, flag, number, list, digits or group */
    const char *choices;      /* with commas between them; or NULL */
    const char *label, *help; /* NULL within a group */
    bool common;              /* most users need no other keys */
} softrs_link_key;

/* NULL past the last. */
SOFTRS_API const softrs_link_key *softrs_link_key_at(size_t index);

/* The links' names and one-line descriptions; NULL past the last. */
SOFTRS_API const char *softrs_link_name(size_t index);
SOFTRS_API const char *softrs_link_description(size_t index);

SOFTRS_API softrs_status softrs_link_create(const softrs_link_options *options, softrs_link **link,
                                            softrs_error *error);

/*
 * Any link. It starts from the built-in one that "base" names, or without that key from the one
 * that "name" names, if there is one. The order of the settings does not matter.
 */
SOFTRS_API softrs_status softrs_link_from_settings(const softrs_setting *settings, size_t count,
                                                   softrs_link **link, softrs_error *error);
SOFTRS_API void softrs_link_destroy(softrs_link *link);

/* It lives as long as the link. */
SOFTRS_API const softrs_link_info *softrs_link_describe(const softrs_link *link);

/*
 * Message bits for each channel value, which is Es over Eb, when payloads have `length` bytes.
 * Sync words and headers are not counted. It is 0 if the link takes no such payload.
 */
SOFTRS_API double softrs_link_rate(const softrs_link *link, size_t length);

/* ---- Sending ---- */

typedef struct softrs_transmitter softrs_transmitter;

SOFTRS_API softrs_status softrs_transmitter_create(const softrs_link *link,
                                                   softrs_transmitter **transmitter,
                                                   softrs_error *error);
SOFTRS_API void softrs_transmitter_destroy(softrs_transmitter *transmitter);

/*
 * Builds the next frame of a stream: `count` channel bits, one a byte, good until the next call.
 * A refused payload changes nothing.
 */
SOFTRS_API softrs_status softrs_transmit(softrs_transmitter *transmitter, const uint8_t *payload,
                                         size_t length, const uint8_t **bits, size_t *count,
                                         softrs_error *error);

/* Ends the stream with what an interleaver still holds, mostly nothing, and starts a new one. */
SOFTRS_API void softrs_transmitter_finish(softrs_transmitter *transmitter, const uint8_t **bits,
                                          size_t *count);

/* ---- Receiving ---- */

typedef struct softrs_receiver softrs_receiver;

/* Calls job(batch, i) for each i below the receiver's `threads`, at once, and waits for all. */
typedef void softrs_thread_runner(void *pool, void (*job)(void *batch, int thread), void *batch);

typedef struct softrs_receiver_options {
    size_t size;
    const softrs_decoder_options *decoder; /* NULL for the defaults */
    /*
     * Seconds of work for each second of signal, beyond what a clean signal takes; 0 is no bound.
     * They are counted at the pace of one core with AVX-512, and not timed. Past the bound, frames
     * get a small search or none.
     */
    double max_load;
    int threads; /* above 1 needs `run`; the frames are the same with any number */
    softrs_thread_runner *run;
    void *pool;
    /*
     * If given, searches call it with `pool` every few milliseconds, from any of their threads.
     * Once it is true it must stay so until softrs_receive() has returned. The search is then made
     * again at a later call, so no frame is lost.
     */
    bool (*interrupted)(void *pool);

    /*
     * For demodulators whose errors come in pairs, as with MSK. Each soft value is then followed
     * by the cost in nats of flipping it together with the next, or by 0 where that is not known.
     * Counts and offsets leave the costs out.
     */
    bool paired;
    /*
     * The number of receivers that hear the same signal, each behind its own demodulator, counting
     * this one. They share max_false_accept and max_load.
     */
    int branches;
    /*
     * If given, the values between these offsets get a search only if it returns true. Otherwise
     * they are decoded hard, and only behind a good sync word. `faint` says that the sync word is
     * one that noise gives now and then.
     */
    bool (*worth_searching)(void *context, int64_t start, int64_t end, bool faint);
    void *context;
    /*
     * If set, it makes no search, and tries only clear sync words and those that a classic
     * hard-decision receiver would find.
     */
    bool classic_only;
} softrs_receiver_options;

/* Why a frame failed. With the last four reasons its parity was good, but proved too little. */
typedef enum softrs_reason {
    SOFTRS_REASON_NONE,
    SOFTRS_REASON_ERRORS,    /* more than the decoder could correct */
    SOFTRS_REASON_CRC,       /* the payload's own check is wrong */
    SOFTRS_REASON_UNCHECKED, /* its header says that it has no parity; `data` is as received */
    SOFTRS_REASON_SILENCE,   /* too little was heard to check it */
    SOFTRS_REASON_AMBIGUOUS, /* a shifted or inverted frame explains the signal as well */
    SOFTRS_REASON_LENGTH,    /* so does a frame of another length */
    SOFTRS_REASON_IDLE       /* so does a transmitter that sends a tone or a pattern */
} softrs_reason;

/* "" for none, and NULL past the last. */
SOFTRS_API const char *softrs_reason_name(softrs_reason reason);

/* It may grow at the end, and is good until the receiver's next call. */
typedef struct softrs_frame {
    softrs_result result;
    const uint8_t *data; /* the payload; if the frame failed, its message as far as it decoded */
    size_t length;
    const softrs_result *words; /* one for each codeword */
    int word_count;
    const uint8_t
        *coded; /* the sync word, then message and parity without the randomiser: a CADU */
    size_t coded_length;
    int64_t offset; /* soft values before the sync word; it can be negative behind an interleaver */
    int rotation;   /* degrees that the signal was rotated by: 0 or 180; with QPSK 90 or 270 too */
    bool swapped;   /* QPSK: I and Q were swapped, as in a mirrored spectrum */
    int lag;        /* QPSK: symbols by which the second rail came late */
    double esn0_db; /* an estimate, for one soft value */
    softrs_reason reason;
    size_t values; /* soft values that it took on the air, from its sync word on */
} softrs_frame;

SOFTRS_API softrs_status softrs_receiver_create(const softrs_link *link,
                                                const softrs_receiver_options *options,
                                                softrs_receiver **receiver, softrs_error *error);
SOFTRS_API void softrs_receiver_destroy(softrs_receiver *receiver);

/* As softrs_decoder_configure(). */
SOFTRS_API softrs_status softrs_receiver_configure(softrs_receiver *receiver,
                                                   const softrs_decoder_options *options,
                                                   softrs_error *error);

/*
 * Takes soft values, and sets `taken` to how many. Returns a frame, or NULL. It returns early, so
 * that no call is long: call it again with the rest, even if that is none, while any is left or
 * softrs_receiver_busy(). A frame that fails is reported if its sync word was clear, or its parity
 * good.
 */
SOFTRS_API const softrs_frame *softrs_receive(softrs_receiver *receiver, const float *soft,
                                              size_t count, size_t *taken);

/* Whether the values taken so far hold more work, or a frame that has not been returned. */
SOFTRS_API bool softrs_receiver_busy(const softrs_receiver *receiver);

/* Every good frame that is still to come ends after this offset, unless its size is in doubt. */
SOFTRS_API int64_t softrs_receiver_settled(const softrs_receiver *receiver);

/*
 * Ends the stream: softrs_receive() then takes nothing until the receiver is no longer busy, and
 * gives the frames that waited. Values after that start a new stream, and offsets go on counting.
 */
SOFTRS_API void softrs_receiver_finish(softrs_receiver *receiver);

/*
 * The next piece of advice on a setting that looks wrong or a frame that was lost, or NULL. Each
 * kind comes once, and is good until the receiver's next call.
 */
SOFTRS_API const char *softrs_receiver_hint(softrs_receiver *receiver);

#ifdef __cplusplus
}
#endif

#endif
