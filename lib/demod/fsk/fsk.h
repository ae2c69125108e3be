/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The two demodulators of FSK. What they make is the workshop's, or NULL without memory. */
#pragma once

#include "front/demodulator.h"

typedef struct fsk_signal {
    double index;        /* the largest that is expected */
    bool balanced;       /* 0 and 1 are about equally common, whatever the payload */
    double range;        /* hertz to each side in which it is looked for */
    double plain_cutoff; /* hertz */
} fsk_signal;

/* It takes real samples too, in which the signal lies at the plan's frequency. */
demodulator *make_for_iq(arena *mem, const signal_plan *plan, fsk_signal signal);

demodulator *make_for_fm_audio(arena *mem, const signal_plan *plan);
