/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What the best path says about the channel. Each of these needs that path traced. */
#pragma once

#include "paths.h"

/* The nats that a unit of cost is worth, if the best path is about right. */
double estimate_path_gain(const paths *p);

/* Scales down the stretches that interference has hit. Returns whether there were any. */
bool attenuate_bursts(paths *p);

/*
 * The steps at which a rival joins the best path within that cost. These rivals are independent, so
 * it takes a check to rule out each. It needs the margins.
 */
int count_close_rivals(const paths *p, int cost);
