# SPDX-License-Identifier: GPL-3.0-or-later
"""Messages as they are really sent."""

import numpy as np

TEXT = (b"The balloon passed the ridge at noon, and its beacon was still clear when the wind "
        b"turned east and took it out to sea.\n\n    ")
KINDS = ("random", "zeros", "constant", "beacon", "text", "counter", "picture", "sparse")


def messages_of(kind, code, frames, rng):
    shape, size = (frames, code.k * code.interleave), 1 << code.m
    row, column = np.indices(shape)
    random, text = rng.integers(0, size, shape), np.array(list(TEXT))
    disc = np.hypot(row / frames - 0.5, column / shape[1] - 0.5) < 0.4
    return np.uint8({
        "random": random, "zeros": 0 * random, "constant": 0 * random + random[0, 0],
        "beacon": text[column % len(text)], "text": np.resize(text, shape),
        "counter": np.where(column < 2, row >> code.m * column.clip(0, 1), text[column % 9]),
        "picture": disc * (size // 2 + (row + 2 * column) * size // 2000 + random % 2),
        "sparse": random * (rng.random((frames, 1)) < 0.2)}[kind] % size)
