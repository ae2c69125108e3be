# SPDX-License-Identifier: GPL-3.0-or-later
"""The steps of one list decoding."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ._arrays import Words


def _trimmed(rows: Words) -> Words:
    """Without the powers above the highest that any row has. Zero keeps one coefficient."""
    used = np.flatnonzero(rows.any(axis=0))
    return rows[:, :used[-1] + 1 if len(used) else 1]


def _polynomial(row: Words) -> Words:
    return _trimmed(row.reshape(1, -1)).ravel()


@dataclass(frozen=True, eq=False)
class Trace:
    """In the paper's symbols. A polynomial is an array of field elements, lowest power first.

    `positions`, `q` and `roots` are empty if the decoder had no reason to interpolate.
    """

    points: Words  # the element alpha_i of each position
    syndrome: Words  # S(x), with all its n - k coefficients
    h1: Words  # an error locator is A * h1 + B * h2
    h2: Words
    positions: NDArray[np.intp]  # the L least reliable, the weakest first
    q: Words  # q[j] multiplies A^j * B^(ell - j)
    roots: list[tuple[Words, Words]]  # each (A, B)
    codewords: Words  # [count, n], likeliest first

    @classmethod
    def of_rows(cls, *rows: Words) -> Trace:
        points, syndrome, h1, h2, positions, q, a, b, codewords = rows
        return cls(points.ravel(), syndrome.ravel(), _polynomial(h1), _polynomial(h2),
                   positions.ravel().astype(np.intp), _trimmed(q),
                   list(zip(map(_polynomial, a), map(_polynomial, b))), codewords)
