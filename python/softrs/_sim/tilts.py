# SPDX-License-Identifier: GPL-3.0-or-later
"""The tilts that importance sampling chooses among, and the one that best fits a set of frames.

lib/noise/tilted_noise.h explains carriers, faces and bins. A tilt has a strength for each of a few
rising shapes over the bins: first for a frame's faces, and then for its symbols.
"""

from __future__ import annotations

import math
from typing import Any, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special

from .. import _softrs
from .._code import Code
from .._constellation import MODULATIONS, constellation_points
from .._noise import noise_amplitude

Numbers = NDArray[np.float64]

# The shapes are a step at the face, and ramps between these knots. Those before the face are
# shares of the way to it; those past it are deviations.
_KNOTS_BEFORE, _KNOTS_PAST = (1, 0.5, 0.2), (0, 0.4, 1, 1.7, 2.5, 4)
SHAPES = 2 * (len(_KNOTS_BEFORE) + len(_KNOTS_PAST))
# Holds a strength where it was if the frames say nothing of it.
_STIFFNESS = 0.02
# Of each strength: the two steps, and the ramps. Their sum has an exponential that a double holds.
_MOST = np.where(np.arange(SHAPES) % (SHAPES // 2), 20, 180)


def is_tilt(strengths: Sequence[float]) -> bool:
    return len(strengths) == SHAPES and bool((_MOST >= strengths).all())


class Tilts:
    """For one code and modulation, at one level."""

    def __init__(self, code: Code, modulation: str, ebn0_db: float) -> None:
        points, levels = np.array(constellation_points(modulation)), MODULATIONS[modulation]
        carrier = points[::levels[1]].real if levels else points
        self.points = np.stack([carrier.real, carrier.imag][:1 if levels else 2], 1).astype("f4")
        self.sigma = noise_amplitude(ebn0_db, code, real=True, constellation=modulation)
        gaps = np.abs(carrier[:, None] - carrier)[~np.eye(len(carrier), dtype=bool)]
        self.distance = gaps.min() / 2 / self.sigma
        self._symbols = code.n
        self._faces = (np.isclose(gaps, gaps.min()).sum() / len(carrier)  # of a symbol
                       * code.m / math.log2(len(carrier)))
        middles, self._chances = map(np.array, _softrs.noise_bins(self.distance))
        reach = min(self.distance, -middles[1])
        knots = [*(-reach * share for share in _KNOTS_BEFORE), *_KNOTS_PAST]
        self._weak = self._faces * self._chances[(middles < 0) & (middles > -reach / 3)].sum()
        self._shapes = np.array([middles > 0, *(np.clip((middles - a) / (b - a), 0, 1)
                                                for a, b in zip(knots, knots[1:]))], float)

    def by_bin(self, tilt: Numbers) -> Numbers:
        logarithms: Numbers = tilt.reshape(2, -1) @ self._shapes
        return logarithms

    def sums(self, tallies: NDArray[np.uint32]) -> Numbers:
        """Of each shape, over each frame."""
        sums: Numbers = np.einsum("fkb,sb->fks", tallies, self._shapes)
        return sums.reshape(len(tallies), SHAPES)

    def _moments(self, tilt: Numbers) -> tuple[float, Numbers]:
        """The logarithm of the tilt's mean factor, and its sums' means, if faces are unrelated."""
        of_faces, of_symbols = self.by_bin(tilt)
        masses = self._chances * np.exp(of_faces)
        scale = masses.sum()
        masses /= scale
        up_to = np.maximum(masses.cumsum(), 1e-300)
        # Each bin's chance to be a symbol's highest, without a difference that would cancel.
        highest = -up_to ** self._faces * special.expm1(
            special.xlog1py(self._faces, -np.minimum(masses / up_to, 1)))
        factors = np.exp(of_symbols)
        total = highest @ factors
        # The mean factor of a symbol that has a face in each bin, by what its others can add.
        beaten = -special.expm1(special.xlog1py(
            max(self._faces - 1, 0), -np.minimum(masses[:0:-1].cumsum(), 1)))
        added = np.append(0, (np.diff(factors)[::-1] * beaten).cumsum())[::-1]
        faces = self._faces * masses * (factors + added) / total
        means: Any = np.append(self._shapes @ faces, self._shapes @ (highest * factors / total))
        return (self._symbols * (math.log(total) + self._faces * math.log(scale)),
                self._symbols * means)

    def means(self, tilt: Numbers) -> Numbers:
        return self._moments(tilt)[1]

    def with_errors(self, odds: float, weak_odds: float = 0) -> Numbers:
        """A tilt that gives a symbol about these odds to be wrong, and those to be barely right.

        Its errors are as deep as stronger noise would make them. It leaves most right bits as they
        are: there are so many that a tilt of theirs is slow to undo.
        """
        crossing = min(-math.expm1(-math.log1p(odds) / self._faces), 0.5)
        nearer = min(-special.ndtri(crossing), self.distance)
        tilt = np.zeros((2, len(self._shapes)))
        tilt[0, 0] = (self.distance ** 2 - nearer ** 2) / 2
        tilt[0, 1 + len(_KNOTS_BEFORE):] = (self.distance - nearer) * np.diff(_KNOTS_PAST)
        if weak_odds > self._weak > 0:
            rise = tilt[1, 2] = min(math.log(weak_odds / self._weak), tilt[0, 0], _MOST[2])
            tilt[0, 0] -= rise
        return np.minimum(tilt.ravel(), _MOST)

    def with_plain_errors(self, odds: float) -> Numbers:
        """A tilt that makes more symbols wrong, and changes nothing else."""
        tilt = np.zeros((2, len(self._shapes)))
        right = self._faces * special.log_ndtr(self.distance)
        tilt[1, 0] = math.log(odds) + right - math.log(-math.expm1(right))
        return tilt.ravel().clip(0, _MOST)

    def fit(self, means: Numbers, near: Numbers) -> Numbers:
        """The tilt under which the sums have these means, which is the likeliest for them."""
        def cost(tilt: Numbers) -> tuple[float, Numbers]:
            logarithm, own = self._moments(tilt)
            moved = (tilt - near) * is_ramp
            return (float(logarithm - tilt @ means + _STIFFNESS / 2 * moved @ moved),
                    own - means + _STIFFNESS * moved)

        is_ramp = np.arange(SHAPES) % len(self._shapes) > 0
        tilt: Numbers = optimize.minimize(cost, near, jac=True, method="SLSQP",
                                          bounds=optimize.Bounds(0, _MOST)).x.clip(0, _MOST)
        return tilt
