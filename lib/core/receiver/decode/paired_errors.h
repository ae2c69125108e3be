/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Better soft values for a convolved frame, from the costs of its paired errors. */
#pragma once

#include "receiver/candidate.h"

typedef struct pair_decoder pair_decoder;

/* Whether a link's frames can use one. */
bool suits_pair_decoder(const softrs_link *link);

pair_decoder *pair_decoder_create(const softrs_link *link);
void pair_decoder_destroy(pair_decoder *d);

/* Without a block interleaver: the body's soft bits. Returns false if the costs are not known. */
bool decode_paired_body(pair_decoder *d, const stream *s, const candidate *c, int start_state,
                        float *soft, work *spent);

/* With one: the frame's values, upright from its start; or NULL if nothing came of it. */
const float *refine_values(pair_decoder *d, const stream *s, const candidate *c, work *spent);
