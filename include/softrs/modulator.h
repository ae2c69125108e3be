/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The modulator turns a link's channel bits into bursts of samples, in the link's waveform. It is
 * in the library softrs-demod.
 *
 * A burst is a ramp up, the preamble, the bits, the tail, a ramp down and a gap. Its samples do not
 * depend on how the bits or the output are cut. A modulator serves one thread at a time, and
 * allocates only when it is made.
 *
 * In DBPSK a 1 keeps the phase. With Manchester coding that is the phase of the last symbol's
 * second half, so from one whole symbol to the next a 1 is a change.
 */
#ifndef SOFTRS_MODULATOR_H
#define SOFTRS_MODULATOR_H

#include <softrs/link.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct softrs_modulator softrs_modulator;

typedef struct softrs_modulator_options {
    size_t size;
    /* iq, where a sample is two floats; or audio, for an FM transmitter, or with PSK an SSB one */
    const char *output;
    double sample_rate;
    /* Hertz of the carrier in IQ or SSB audio. In audio, 0 is 1500, or 12000 above 2400 baud. */
    double frequency;
    /*
     * Lengths in symbols, where 0 is none. The gap is silent. The others hold ones and zeros in
     * turn, or with PSK random bits. The preamble ends in the zeros that the link's line code
     * starts from, and grows if it is too short for them.
     */
    int preamble, tail, ramp, gap;

    /* For the rest, 0 is the default. */
    double deviation; /* hertz to each side: for FSK the link's, and for AFSK's FM carrier 3000 */
    double bt;      /* of the Gaussian filter: for FSK 0.5, and for AFSK INFINITY, which is none */
    double rolloff; /* of PSK's root raised cosine: 0.35 */
    double amplitude; /* that no sample exceeds: 1 */
} softrs_modulator_options;

/* Later releases may add fields at the end. */
typedef struct softrs_modulator_info {
    softrs_modulator_options options; /* with every default filled in; zero where there is none */
    double bandwidth;                 /* hertz that the signal takes on the air */
    double power;                     /* of IQ, between the ramps. Audio has the same scale. */
} softrs_modulator_info;

/* It keeps no pointer to the link or the options. */
SOFTRS_API softrs_status softrs_modulator_create(const softrs_link *link,
                                                 const softrs_modulator_options *options,
                                                 softrs_modulator **modulator, softrs_error *error);
SOFTRS_API void softrs_modulator_destroy(softrs_modulator *modulator);

/* It lives as long as the modulator. */
SOFTRS_API const softrs_modulator_info *
softrs_modulator_describe(const softrs_modulator *modulator);

/* The samples of a whole burst that carries `count` bits. */
SOFTRS_API uint64_t softrs_burst_length(const softrs_modulator *modulator, uint64_t count);

/*
 * Takes channel bits, one a byte, and sets `taken` to how many. Returns how many samples it wrote,
 * which is less than `room` only if it has taken all the bits, or has ended the burst.
 */
SOFTRS_API size_t softrs_modulate(softrs_modulator *modulator, const uint8_t *bits, size_t count,
                                  size_t *taken, float *samples, size_t room);

/*
 * Ends the burst after the bits taken so far: softrs_modulate() then takes none, and writes the
 * rest, until the modulator is no longer busy. The call after that starts a new burst.
 */
SOFTRS_API void softrs_modulator_finish(softrs_modulator *modulator);
SOFTRS_API bool softrs_modulator_busy(const softrs_modulator *modulator);

#ifdef __cplusplus
}
#endif

#endif
