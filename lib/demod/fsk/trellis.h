/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The trellis demodulator, from baseband to two branches. */
#pragma once

#include "detector.h"
#include "front/demodulator.h"

typedef struct trellis {
    acquisition coarse;
    detector fine;
} trellis;

static inline bool trellis_init(trellis *t, workshop *w, index_ladder ladder, bool balanced)
{
    return acquisition_init(&t->coarse, w, &ladder, balanced) &&
           detector_init(&t->fine, w, &ladder);
}

static inline void run_trellis(trellis *t, const baseband *in)
{
    acquire(&t->coarse, in);
    detect(&t->fine, &t->coarse);
}

/* For an index that is known to a tenth. */
static inline index_ladder ladder_around(double index)
{
    return (index_ladder){(float)index, 1, {0}, 3};
}

static inline void add_branch(demodulator *d, soft_stream *branch)
{
    d->branches[d->branch_count++] = branch;
}
