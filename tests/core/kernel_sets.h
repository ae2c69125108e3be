/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Each instruction set in turn, as far as this processor has it. */
#pragma once

#include "checks.h"
#include "kernels/kernels.h"

static kernels fast;

static const char *const sets[] = {"portable", "avx2", "avx512", "neon"};

static bool choose_set(int set)
{
    CHECK(!choose_kernels(&fast, sets[set], NULL));
    return strcmp(fast.name, sets[set]) == 0;
}
