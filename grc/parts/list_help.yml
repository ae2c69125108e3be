# SPDX-License-Identifier: GPL-3.0-or-later
    tau: how many wrong symbols a list decoder aims to correct. It must be over (n - k) / 2, which is all that hard decoding corrects.

    L: how many of the least reliable symbols the reduced list decoder looks among. Left at the default, tau and L get a cheap pair that suits the code.
