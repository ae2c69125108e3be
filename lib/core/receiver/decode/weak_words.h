/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * With little parity, a word that has too many errors often decodes to another codeword. With none,
 * noise often passes a CRC.
 */
#pragma once

#include "frame_decoder.h"

/* Adds to the support of a frame or a block. `vouched` is what a check outside it says, in nats. */
void weigh_weak_words(frame_decoder *d, const stream *s, const candidate *c, float crc_nats,
                      attempt *a);
