/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Whether to trust what hard decoding makes of a word once its silent symbols are erased. */
#pragma once

#include "evidence/word.h"

/*
 * Erasures use up the checks: with r of them, any noise gives a codeword. So where few are left,
 * the other symbols must look clean. `erased` counts the silent symbols and the given erasures.
 */
bool erasing_silence_is_safe(received_word *word, int erased, const pattern *errors);
