/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Makes the two demodulators of FSK. Each belongs to the arena, and is NULL if memory ran out. */
#pragma once

#include "front/demodulator.h"

typedef struct fsk_signal {
    double index;        /* the largest modulation index that is expected */
    bool balanced;       /* 0 and 1 are about equally common, whatever the payload */
    double range;        /* hertz to each side in which it is sought */
    double plain_cutoff; /* of the plain channel's filter, in hertz */
} fsk_signal;

/* It takes real samples too, in which the signal lies at the plan's frequency. */
demodulator *make_for_iq(arena *mem, const signal_plan *plan, fsk_signal signal);

demodulator *make_for_fm_audio(arena *mem, const signal_plan *plan);
