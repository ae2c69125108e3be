# SPDX-License-Identifier: GPL-3.0-or-later
    Randomiser: whether the sender scrambles each frame with the CCSDS sequence. Check it against the sender's data sheet: parity cannot tell at full length, so a wrong setting gives garbage marked good.

    Marker: another sync word, in hex digits. Empty keeps the standard one.

    Precoding: Differential if the sender codes a 1 as a change of level.
