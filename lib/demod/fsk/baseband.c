/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "baseband.h"

/* In units of the centre: well within the quarter of the baud rate that the trellis searches. */
static const float TOLERATED = 3;

bool baseband_init(baseband *b, workshop *w)
{
    return tape_init(&b->samples, w, sizeof(iq), (int64_t)KEPT_BLOCKS * BLOCK_SAMPLES) &&
           tape_init(&b->notes, w, sizeof(baseband_note), KEPT_BLOCKS);
}

void finish_block(baseband *b, baseband_note note)
{
    iq *const samples = block_at(b, b->notes.end);
    const float power = note.active ? mean_power(samples, BLOCK_SAMPLES) : 0;
    note.active = isnormal(power);
    const float gain = note.active ? 1 / sqrtf(power) : 0;
    for (int i = 0; i < BLOCK_SAMPLES; i++)
        samples[i] = scaled(samples[i], gain);
    *(baseband_note *)tape_extend(&b->notes, 1) = note;
}

int follow_centre(int centre, float estimate)
{
    const float wanted = estimate / CENTRE_UNIT;
    return fabsf(wanted - (float)centre) > TOLERATED ? (int)lroundf(wanted) : centre;
}
