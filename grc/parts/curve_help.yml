# SPDX-License-Identifier: GPL-3.0-or-later
    Eb/N0: the levels, as FROM:TO:STEP, as numbers with commas, or as a Python list.

    Frame errors, Max frames: a point ends at whichever comes first. 100 errors give a rate to about 20 %; with 0, only the frames count.
