/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The sample receiver turns a radio's samples into frames. It runs several demodulators, each with
 * a link's receiver behind it, and merges their frames. It is in the library softrs-demod.
 *
 * A sample receiver is used as the receiver of link.h is. Its frames do not depend on how the input
 * is cut.
 */
#ifndef SOFTRS_DEMOD_H
#define SOFTRS_DEMOD_H

#include <softrs/link.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct softrs_sample_receiver softrs_sample_receiver;

typedef struct softrs_sample_options {
    size_t size;
    /* iq, where a sample is two floats; or audio, from an FM receiver, or for PSK an SSB one */
    const char *input;
    double sample_rate;
    double frequency;     /* hertz: about where the signal lies in IQ or SSB audio */
    const char *waveform; /* NULL for the link's usual one */
    double tones[2];      /* AFSK: hertz for 0 and for 1; zeros for the link's own */
    /* NULL for the defaults. It may not set `paired`, `branches` or `worth_searching`. */
    const softrs_receiver_options *receiver;
    /*
     * If given, it is called with `context` and the soft values of the signal nearest to the
     * frequency, from that signal's most sensitive demodulator.
     */
    void (*soft_values)(void *context, const float *soft, size_t count);
    void *context;
} softrs_sample_options;

/* Later releases may add fields at the end. It is valid until the receiver's next call. */
typedef struct softrs_sample_frame {
    const softrs_frame *frame; /* whose `offset` and `values` count samples */
    double time;               /* seconds from the first sample to its sync word */
    double frequency_offset;   /* hertz by which its carrier lay above the tuned frequency */
    double ebn0_db;            /* an estimate */
} softrs_sample_frame;

/*
 * What was received since the last status. Where too little has come since then, a field keeps its
 * value, and what is not known is NaN. Later releases may add fields at the end. It is valid until
 * the receiver's next call.
 */
typedef struct softrs_sample_status {
    double time;      /* seconds of samples so far */
    double frequency; /* hertz that it is tuned to */
    double level_db;  /* the mean power of the samples, where a size of 1 is 0 dB */
    bool has_signal;  /* of the link's waveform and baud rate; it lags as frames do */
    /* Of the signal nearest to the frequency, as for a frame. */
    double frequency_offset, ebn0_db;
} softrs_sample_status;

/* The link must outlive it. */
SOFTRS_API softrs_status softrs_sample_receiver_create(const softrs_link *link,
                                                       const softrs_sample_options *options,
                                                       softrs_sample_receiver **receiver,
                                                       softrs_error *error);
SOFTRS_API void softrs_sample_receiver_destroy(softrs_sample_receiver *receiver);

SOFTRS_API softrs_status softrs_sample_receiver_configure(softrs_sample_receiver *receiver,
                                                          const softrs_decoder_options *options,
                                                          softrs_error *error);

/*
 * From the next sample on, it looks for signals within `search_range` hertz of `frequency`. A range
 * of 0, or more than it can search, means the widest. A frame that has begun still comes out, if
 * its signal is within the widest range of the new frequency.
 */
SOFTRS_API softrs_status softrs_sample_receiver_tune(softrs_sample_receiver *receiver,
                                                     double frequency, double search_range,
                                                     softrs_error *error);

/* Whether it would take that tuning. Any thread may ask at any time. */
SOFTRS_API softrs_status softrs_sample_receiver_check_tuning(const softrs_sample_receiver *receiver,
                                                             double frequency, double search_range,
                                                             softrs_error *error);

SOFTRS_API const softrs_sample_status *
softrs_sample_receiver_status(softrs_sample_receiver *receiver);

/*
 * As softrs_receive(), with `count` and `taken` in samples. Those that are not finite count as 0.
 */
SOFTRS_API const softrs_sample_frame *softrs_receive_samples(softrs_sample_receiver *receiver,
                                                             const float *samples, size_t count,
                                                             size_t *taken);

SOFTRS_API bool softrs_sample_receiver_busy(const softrs_sample_receiver *receiver);
SOFTRS_API void softrs_sample_receiver_finish(softrs_sample_receiver *receiver);
SOFTRS_API const char *softrs_sample_receiver_hint(softrs_sample_receiver *receiver);

#ifdef __cplusplus
}
#endif

#endif
