/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "attempt.h"

#include "link/payload.h"

#include <math.h>

bool attempt_init(attempt *a, const softrs_link *link)
{
    *a = (attempt){.words = allocate_zeros((size_t)link->info.most_words, sizeof *a->words),
                   .frame = allocate_zeros(3, (size_t)link->layout.max_bytes)};
    a->support.lead = INFINITY;
    a->received = a->frame ? a->frame + link->layout.max_bytes : NULL;
    a->payload = a->frame ? a->received + link->layout.max_bytes : NULL;
    return a->words && a->frame;
}

bool unwrap_attempt(const softrs_link *link, shape s, attempt *a)
{
    return a->has_payload = unwrap_payload(link, s, a->frame, a->payload, &a->length);
}

void attempt_release(attempt *a)
{
    release(a->words);
    release(a->frame);
}

bool may_be_a_multiple(const attempt *a, int bytes)
{
    /* A frame with fewer corrected bytes than this is never suspected. */
    enum { FEWEST_CORRECTIONS = 4 };
    if (a->result.corrected < FEWEST_CORRECTIONS)
        return false;
    int fill = 0, corrected_fill = 0;
    for (int j = 1; j < bytes; j++) {
        fill += a->frame[j] == a->frame[j - 1];
        corrected_fill += a->frame[j] == a->frame[j - 1] && a->frame[j] != a->received[j];
    }
    return 2 * fill > bytes && 4 * corrected_fill <= a->result.corrected;
}
