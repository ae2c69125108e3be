# SPDX-License-Identifier: GPL-3.0-or-later
"""What was counted at one point, and the error rates that follow from it."""

from __future__ import annotations

import math
from dataclasses import astuple, dataclass, field, fields, replace
from typing import NamedTuple

DEVIATIONS_95 = 1.96
# Short of this many effective errors, or past this share of the weight on one frame, a weighted
# rate tends to read low and its interval to be too narrow.
RELIABLE_ERRORS, RELIABLE_SHARE = 100, 0.05
# A soft decoder's weights have a long tail, and for auto it can be longer than this allows. At a
# Pareto index of 0.8, frames too rare to have been drawn hold 0.8 / (1 - 0.8) times the
# heaviest weight that was.
_UNSEEN = 4


@dataclass
class Weights:
    """Of the lost frames, under importance sampling. Each is a frame's true chance over its own."""

    total: float = 0.0
    norm: float = 0.0  # the root of the sum of their squares, which itself would underflow
    heaviest: float = 0.0
    bits: float = 0.0  # their sum, times each frame's wrong bits
    codewords: float = 0.0
    miscorrected: float = 0.0  # their sum where the hard decoder's answer was wrong, and final
    due_miscorrected: float = 0.0  # about what theory expects of that
    least_total: float = 0.0  # that can be trusted

    @property
    def effective_errors(self) -> float:
        """As many frames of equal weight would give the same precision."""
        return (self.total / self.norm) ** 2 if self.norm else 0

    @property
    def heaviest_share(self) -> float:
        return self.heaviest / self.total if self.total else math.nan

    @property
    def are_reliable(self) -> bool:
        """Miscorrections can be too rare to draw and yet the most of the rate. Theory knows."""
        missed = self.due_miscorrected * (self.miscorrected < self.due_miscorrected / 2)
        return (self.effective_errors >= RELIABLE_ERRORS and self.total >= self.least_total
                and max(self.heaviest, missed) <= RELIABLE_SHARE * self.total)

    def __add__(self, other: Weights) -> Weights:
        sums = Weights(*map(sum, zip(astuple(self), astuple(other))))
        return replace(sums, norm=math.hypot(self.norm, other.norm),
                       heaviest=max(self.heaviest, other.heaviest))


@dataclass
class Counts:
    frames: int = 0
    frame_errors: int = 0
    undetected_errors: int = 0
    bit_errors: int = 0
    codeword_errors: int = 0
    total_list_size: int = 0
    total_work: int = 0
    weights: Weights = field(default_factory=Weights)

    def add(self, other: Counts) -> None:
        for name in (count.name for count in fields(self)):
            setattr(self, name, getattr(self, name) + getattr(other, name))


class Estimate(NamedTuple):
    """A rate and its 95 % interval. What is not known is NaN."""

    rate: float
    low: float
    high: float


def interval(errors: int, trials: int) -> tuple[float, float]:
    """Clopper and Pearson's 95 % interval; with no errors, the one-sided 95 % bound."""
    from scipy import stats

    if errors == 0:
        return 0, -math.expm1(math.log(0.05) / trials)
    high = 1 if errors == trials else float(stats.beta.ppf(0.975, errors + 1, trials - errors))
    return float(stats.beta.ppf(0.025, errors, trials - errors + 1)), high


def counted_estimate(counts: Counts) -> Estimate:
    return Estimate(counts.frame_errors / counts.frames,
                    *interval(counts.frame_errors, counts.frames))


def weighted_estimate(counts: Counts) -> Estimate:
    """The interval is even in the logarithm, and then has room above for frames not yet seen."""
    weights = counts.weights
    rate = weights.total / counts.frames or math.nan
    if not weights.are_reliable:
        return Estimate(min(rate, 1), math.nan, math.nan)
    # One frame's worth of doubt stays, even if all were lost and weigh the same.
    variance = max(1 / weights.effective_errors - 1 / counts.frames, 1 / counts.frames ** 2)
    factor = math.exp(DEVIATIONS_95 * math.sqrt(variance))
    return Estimate(min(rate, 1), min(rate, 1) / factor,
                    min(rate * (factor + _UNSEEN * weights.heaviest_share), 1))


def errors_for_precision(precision: float) -> float:
    """The errors at which an interval's ends lie within about this share of the rate."""
    return (DEVIATIONS_95 / math.log1p(precision)) ** 2


def weighted_errors(counts: Counts) -> float:
    """The effective errors, but no more than the interval's width stands for."""
    weights = counts.weights
    if not weights.are_reliable:
        return 0
    rate, _, high = weighted_estimate(counts)
    return min(weights.effective_errors, errors_for_precision(max(high / rate - 1, 1e-9)))
