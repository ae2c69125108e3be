# SPDX-License-Identifier: GPL-3.0-or-later
    Keep good words: when an interleaved frame fails, keep the corrections of those of its codewords that did decode. Either way, such a frame has rs_word_errors, with -1 for each codeword that failed.
