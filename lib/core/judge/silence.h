/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Decides whether to trust what hard decoding makes of a word once its silent symbols are erased.
 */
#pragma once

#include "evidence/word.h"

/* Whether some of a symbol's bits say nothing, but not all. */
bool is_partly_silent(const received_word *word, int position);

/*
 * Erasures use up the checks: with r of them, any noise gives a codeword. So where few are left,
 * the other symbols must look clean.
 */
bool erasing_silence_is_safe(received_word *word, const pattern *errors);
