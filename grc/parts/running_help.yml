# SPDX-License-Identifier: GPL-3.0-or-later
    Max load: the seconds of extra work allowed for each second of signal, so that a live stream keeps up. Past it, frames get a small search, or the classic decoder alone. The seconds are those of a fast desktop core, so lower it on a slow machine. For a recording use 0.

    Threads: spreads deep searches over cores. The frames and their order stay the same.

    Output: payloads, or the marker with the corrected codewords, which is what SatDump reads.
