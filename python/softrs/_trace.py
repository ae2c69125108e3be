# SPDX-License-Identifier: GPL-3.0-or-later
"""The steps of one list decoding."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ._arrays import Bytes


def _trimmed(rows: Bytes) -> Bytes:
    """Without the powers above the highest that any row has. Zero keeps one coefficient."""
    used = np.flatnonzero(rows.any(axis=0))
    return rows[:, :used[-1] + 1 if len(used) else 1]


def _polynomial(row: Bytes) -> Bytes:
    return _trimmed(row.reshape(1, -1)).ravel()


@dataclass(frozen=True, eq=False)
class Trace:
    """In the paper's symbols. A polynomial is an array of field elements, lowest power first.

    `positions`, `q` and `roots` are empty if the decoder had no reason to interpolate.
    """

    points: Bytes  # the element alpha_i of each position
    syndrome: Bytes  # S(x), with all its n - k coefficients
    h1: Bytes  # an error locator is A * h1 + B * h2
    h2: Bytes
    positions: NDArray[np.intp]  # the L least reliable, the weakest first
    q: Bytes  # q[j] multiplies A^j * B^(ell - j)
    roots: list[tuple[Bytes, Bytes]]  # each (A, B)
    codewords: Bytes  # [count, n], likeliest first

    @classmethod
    def of_rows(cls, *rows: Bytes) -> Trace:
        points, syndrome, h1, h2, positions, q, a, b, codewords = rows
        return cls(points.ravel(), syndrome.ravel(), _polynomial(h1), _polynomial(h2),
                   positions.ravel().astype(np.intp), _trimmed(q),
                   list(zip(map(_polynomial, a), map(_polynomial, b))), codewords)
