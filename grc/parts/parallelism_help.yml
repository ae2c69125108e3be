# SPDX-License-Identifier: GPL-3.0-or-later
    Parallelism: 1 makes a list of coders and 2 a list of lists, as the BER Curve Generator and the threaded wrappers want.

    Dimension 1, Dimension 2: the lengths of the inner and the outer list.
