# SPDX-License-Identifier: GPL-3.0-or-later
    Link: the standard that the sender follows; the manual's list of links says who sends each. The settings below change it, and most links need none of them.

    Frame size: the message bytes of a whole frame, such as 892 at an interleaving of 4.

    Interleaving: Reed-Solomon codewords in a frame.

    Parity bytes: of each codeword, 32 or 16.

    Basis: how CCSDS symbols are written as bytes. The standard says Dual, and many cubesats use Conventional.

    Randomiser: the sequence that scrambles each frame. Check it against the sender's data sheet: parity cannot tell at full length, so a wrong setting gives garbage marked good.

    Marker: another sync word, in hex digits. Empty keeps the link's.

    Precoding: Differential codes a 1 as a change of level, and NRZI a 0.

    Convolutional code: the K = 7, rate 1/2 inner code. Its four conventions differ in the order and the sign of each pair of bits.

    Puncturing: leaves out some of the convolutional code's bits, for a higher rate.

    Modulation: with QPSK and OQPSK, values alternate I and Q.
