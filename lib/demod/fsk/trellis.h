/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The trellis demodulator of FSK: acquisition and then detection, from baseband to two streams. */
#pragma once

#include "detector.h"
#include "discriminator.h"
#include "front/demodulator.h"

/* A signal with more deviation than this, in baud rates, is left to the discriminator. */
static const float WIDEST_FOR_TRELLIS = 1.3F;

typedef struct trellis {
    acquisition coarse;
    detector fine;
} trellis;

static inline bool trellis_init(trellis *t, arena *mem, index_grid indices, bool balanced)
{
    return acquisition_init(&t->coarse, mem, &indices, balanced) &&
           detector_init(&t->fine, mem, &indices);
}

static inline void run_trellis(trellis *t, const baseband *in)
{
    acquire(&t->coarse, in);
    detect(&t->fine, &t->coarse);
}

/* The grid for a modulation index that is known to within a tenth. */
static inline index_grid grid_around(double index)
{
    return (index_grid){(float)index, 1, {0}, 3};
}

static inline void add_detectors(demodulator *d, trellis *t, discriminator *classic, int track)
{
    add_stream(d, &t->fine.out[LONG_MEMORY], track);
    add_stream(d, &t->fine.out[SHORT_MEMORY], track);
    add_stream(d, &classic->out, track);
}
