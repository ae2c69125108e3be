/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Gaussian noise that is tilted towards losing frames, with the weight that undoes the tilt.
 *
 * A carrier is what takes noise of its own: one axis of QAM, or one point of PSK. A face is the
 * boundary between a carrier's point and one of its nearest neighbours, and belongs to the symbol
 * whose bit it would flip. The noise towards a face falls in a bin. A frame's chance is multiplied
 * by about exp(of_faces[bin]) for each face, and exp(of_symbols[highest bin]) for each symbol.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Bins reach this many deviations to both sides of the face. The first and last are open. */
enum {
    BIN_REACH = 4,
    BINS_PER_DEVIATION = 16,
    NOISE_BINS = 2 * BIN_REACH * BINS_PER_DEVIATION + 2
};

enum { MAX_CARRIER_BITS = 4, MAX_SYMBOL_BITS = 16, MAX_TILTS = 4 };

/* By bin. They start at 0 and never fall. */
typedef struct tilt {
    double of_faces[NOISE_BINS], of_symbols[NOISE_BINS];
} tilt;

typedef struct tilted_channel {
    const float *points; /* `dimensions` values for each label; neighbours differ in one bit */
    int bits, dimensions;
    double sigma; /* of the noise in each dimension */
    int m, n, interleave;
    const tilt *tilts; /* each frame gets one of them at random, and is weighed by their mean */
    int tilt_count;
} tilted_channel;

/* Frames sent back to back. Of frame i, only codeword (first_word + i) % interleave is tilted. */
typedef struct tilted_frames {
    size_t count, carriers; /* the carriers hold all the frames' bits, and may hold more */
    int first_word;
    const uint8_t *bits;
    float *received;
    double *log_weights; /* of each frame: its true chance over its chance here */
    uint32_t *tallies;   /* NULL, or for each frame its faces in each bin, then its symbols */
} tilted_frames;

/* The true chance of each bin, for a face that many deviations away. */
void bin_chances(double distance, double *chances);

/* Returns false if there is no memory. */
bool add_tilted_noise(const tilted_channel *channel, const tilted_frames *frames, uint64_t seed);

#ifdef __cplusplus
}
#endif
