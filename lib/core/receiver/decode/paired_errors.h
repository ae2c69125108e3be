/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Makes better soft values for a convolved frame whose demodulator errs in pairs, as MSK's and
 * DBPSK's do. It chooses between inner/paired_trellis.h and inner/turbo.h.
 */
#pragma once

#include "receiver/candidate.h"

typedef struct pair_decoder pair_decoder;

/* Whether a link's frames can use one. */
bool suits_pair_decoder(const softrs_link *link);

pair_decoder *pair_decoder_create(const softrs_link *link);
void pair_decoder_destroy(pair_decoder *d);

/*
 * For a link without a block interleaver, writes the body's soft bits. Returns false if the pair
 * costs are not known.
 */
bool decode_paired_body(pair_decoder *d, const stream *s, const candidate *c, int start_state,
                        float *soft, work *spent);

/*
 * For a link with one, returns better channel values for the whole frame, upright and from its
 * start; or NULL if turbo decoding gave none.
 */
const float *refine_values(pair_decoder *d, const stream *s, const candidate *c, work *spent);
