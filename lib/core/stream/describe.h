/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What a delivered frame says of the signal that carried it. */
#pragma once

#include "link/link.h"
#include "stream.h"

/* Sets the frame's rotation, mirroring and lag. */
void describe_rails(const softrs_link *link, placement p, softrs_frame *frame);

double decibels_of(double snr);
