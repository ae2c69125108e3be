/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Estimates the channel from Viterbi's best path, which must have been traced first. */
#pragma once

#include "paths.h"

/* The nats that a unit of cost is worth, if the best path is about right. */
double estimate_path_gain(const paths *p);

/* Scales down the stretches that interference has hit. Returns whether there were any. */
bool attenuate_bursts(paths *p);

/*
 * Counts the steps at which a rival path joins the best one, and loses by at most `cost`. These
 * rivals are independent, so it takes a parity check to rule out each. It needs the margins.
 */
int count_close_rivals(const paths *p, int cost);
