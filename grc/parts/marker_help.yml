# SPDX-License-Identifier: GPL-3.0-or-later
    Randomiser, Marker, Precoding: as in RS Deframer, which has more choices.
