# SPDX-License-Identifier: GPL-3.0-or-later
    Effort: how long Auto searches on a bad frame. Each step up gains a little, for ten times the work or more.

    Max false accept: the chance, at most, that Auto or GMD turns pure noise into a frame. The default is 1e-6, or the hard decoder's own rate if that is higher; a deframer, which tries many more words, has 1e-9.

    Multiplicity sum: how much work Koetter-Vardy spreads over a codeword. More gains a little, and costs steeply.

    Conditions: how much work Graded spreads over a codeword's symbols, by their reliability. The default is 250; more gains a little, and costs steeply.
