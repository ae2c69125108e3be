# SPDX-License-Identifier: GPL-3.0-or-later
    Algorithm: Auto is the most sensitive, and the one to use. Hard is the classic decoder, for comparison. The others are single algorithms, for study.

    Effort: how long Auto searches on a bad frame. Each step up gains a little, for several times the CPU.

    Max false accept: the chance, at most, that soft decoding turns pure noise into a frame. The default is 1e-6, or the hard decoder's own rate if that is higher.

    tau: how many wrong symbols a list decoder aims to correct. It must be over (n - k) / 2, which is all that Hard corrects.

    L: how many of the least reliable symbols Reduced list looks among.

    Multiplicity sum: how much work Koetter-Vardy spreads over a codeword. More gains a little, and costs steeply.

    Conditions: how much work Graded spreads over a codeword's symbols, by their reliability. The default is 250; more gains a little, and costs steeply.
