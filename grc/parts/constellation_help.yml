# SPDX-License-Identifier: GPL-3.0-or-later
    Constellation: the ID of a Constellation Object, a Python list of 2 to 256 points in the order of their bits, or a Gray-coded one from the menu. For the last, the modulator's points are softrs.constellation_points('16qam') or the like.

    Symbol map: some Constellation Objects have one. Constellation Modulator applies it, and so does RS Encoder to its indices. Choose Ignored if plain bits go to Constellation Encoder or Chunks to Symbols.
