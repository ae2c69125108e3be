/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "baseband.h"

#include <string.h>

/*
 * CENTRE_UNITs by which the estimate may stray before the centre moves. That is well within the
 * quarter of the baud rate that acquisition searches.
 */
static const float TOLERATED = 3;

bool baseband_init(baseband *b, arena *mem)
{
    return tape_init(&b->samples, mem, sizeof(iq), (int64_t)KEPT_BLOCKS * BLOCK_SAMPLES) &&
           tape_init(&b->notes, mem, sizeof(baseband_note), KEPT_BLOCKS);
}

void add_baseband_block(baseband *b, const iq *samples, baseband_note note)
{
    const float power = note.active ? mean_power(samples, BLOCK_SAMPLES) : 0;
    note.active = isnormal(power);
    iq *const out = memset(tape_extend(&b->samples, BLOCK_SAMPLES), 0, BLOCK_SAMPLES * sizeof *out);
    const float gain = note.active ? 1 / sqrtf(power) : 0;
    for (int i = 0; note.active && i < BLOCK_SAMPLES; i++)
        out[i] = scaled(samples[i], gain);
    *(baseband_note *)tape_extend(&b->notes, 1) = note;
}

int follow_centre(int centre, float estimate)
{
    const float wanted = estimate / CENTRE_UNIT;
    return fabsf(wanted - (float)centre) > TOLERATED ? (int)lroundf(wanted) : centre;
}
