/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The `rank` kernel, written once for the compiler to vectorise. */
#pragma once

#include "kernels.h"

/* It is quadratic, but has no jump to mispredict. */
static void rank(const int32_t *keys, int count, int32_t *ranks)
{
    for (int first = 0; first < count; first += RANK_BATCH) {
        int32_t below[RANK_BATCH] = {0};
        for (int j = 0; j < count; j++)
            for (int i = 0; i < RANK_BATCH; i++)
                below[i] += keys[first + i] > keys[j];
        memcpy(ranks + first, below, sizeof below);
    }
}
