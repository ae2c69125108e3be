/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The receiver of DVB's transport stream. Its functions are as those of softrs/link.h.
 *
 * Segments are read for as long as they end in sync bytes. After a few that do not, those few are
 * taken back, and a search looks for the new alignment. Until it finds one, reading goes on with
 * the old alignment, behind the search, so that packets keep their places. Each step waits for the
 * values that it needs, so the way that the input is cut changes nothing.
 */
#pragma once

#include "link/link.h"

typedef struct packet_receiver packet_receiver;

softrs_status packet_receiver_create(const softrs_link *link, const softrs_receiver_options *o,
                                     packet_receiver **receiver, softrs_error *error);
void packet_receiver_destroy(packet_receiver *rx);
softrs_status packet_receiver_configure(packet_receiver *rx, const softrs_decoder_options *options,
                                        softrs_error *error);
const softrs_frame *receive_packets(packet_receiver *rx, const float *soft, size_t count,
                                    size_t *taken);
bool packet_receiver_busy(const packet_receiver *rx);
int64_t packet_receiver_settled(const packet_receiver *rx);
void packet_receiver_finish(packet_receiver *rx);
const char *packet_receiver_hint(packet_receiver *rx);
