/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Uses the soft values to weigh frames that parity cannot confirm. With little parity, a word that
 * has too many errors often decodes to another codeword. With none, noise often passes a CRC.
 */
#pragma once

#include "frame_decoder.h"

/* Updates the support of a frame or block. `crc_nats` is the evidence of a CRC outside it. */
void weigh_weak_words(frame_decoder *d, const stream *s, const candidate *c, float crc_nats,
                      attempt *a);
