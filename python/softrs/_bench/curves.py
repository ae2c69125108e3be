# SPDX-License-Identifier: GPL-3.0-or-later
"""The curves of a live measurement: one for each input now, and those from before a change."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from typing import Any, Sequence

from .._decoder import PARAMETERS, options_of
from .._sim.counts import Counts
from .._sim.planning import MAX_COUNT
from .._sim.results import Point, Results
from .._sim.settings import DecoderSpec, Settings

_ENOUGH_ERRORS = 10  # frame errors that a rate needs, to be compared with another


def spec_of(port: int, decoder: dict[str, Any] | None, label: str) -> DecoderSpec:
    """Its name is the label, or its algorithm and main options."""
    if decoder is None:
        return DecoderSpec(label or f"input {port + 1}", "other", {})
    algorithm = decoder["algorithm"]
    spec = DecoderSpec(label, algorithm, {name: decoder[name] for name in options_of(algorithm)
                                          if decoder.get(name)})
    return replace(spec, name=label or algorithm + spec.in_words(*PARAMETERS))


def cost_in_words(spec: DecoderSpec, decoder: dict[str, Any] | None) -> str:
    """What follows from a list decoder's options, and sets its speed; for others, nothing."""
    if not (decoder and decoder.get("s")):
        return ""
    derived = "".join(f"{symbol} = {decoder[name]}, " for symbol, name in
                      (("τ_L", "tau_L"), ("s", "s"), ("ℓ", "ell")) if decoder[name])
    return f"{spec.name}: {derived}and so {decoder['conditions']:,} conditions a word"


@dataclass(eq=False)
class _Curve:
    port: int
    spec: DecoderSpec
    points: dict[float, Point] = field(default_factory=dict)

    def counts_at(self, ebn0_db: float) -> Counts:
        return self.points[ebn0_db].counts if ebn0_db in self.points else Counts()


def _distinct(names: Sequence[str]) -> list[str]:
    taken: list[str] = []
    for name in names:
        choices = (name + f" ({number})" * (number > 1) for number in range(1, len(names) + 1))
        taken.append(next(choice for choice in choices if choice not in taken))
    return taken


def _has_fallen(first: Counts, last: Counts) -> bool:
    """Whether the bit error rate did, by over three deviations."""
    if not (first.bit_errors and last.bit_errors):
        return True
    variance = sum((1 - c.frame_errors / c.frames) / c.frame_errors + 2 / c.bit_errors
                   for c in (first, last))
    fall = math.log(first.bit_errors / first.frames / (last.bit_errors / last.frames))
    return fall > 3 * math.sqrt(variance)


class Curves:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self._all: list[_Curve] = []
        self._current: list[_Curve] = []

    @property
    def specs(self) -> list[DecoderSpec]:
        return [curve.spec for curve in self._current]

    def select(self, specs: Sequence[DecoderSpec]) -> None:
        """An input that returns to earlier settings goes on with the curve that it had then."""
        self._all = [curve for curve in self._all if curve.points]
        self._current = []
        for port, spec in enumerate(specs):
            known = [curve for curve in self._all if (curve.port, curve.spec) == (port, spec)]
            self._current.append(known[0] if known else _Curve(port, spec))
            self._all += [] if known else self._current[-1:]

    def clear(self) -> None:
        for curve in self._all:
            curve.points.clear()
        self.select(self.specs)

    def add(self, ebn0_db: float, counts: Sequence[Counts], seconds: float) -> None:
        for curve, more in zip(self._current, counts):
            if more.frames:
                point = curve.points.setdefault(ebn0_db, Point("", ebn0_db))
                point.counts.add(more)
                point.seconds += seconds

    def wanted(self, ebn0_db: float) -> list[tuple[int, int]]:
        """For each input, the frame errors and the frames of which either would end its point."""
        s = self.settings
        counts = [curve.counts_at(ebn0_db) for curve in self._current]
        return [((s.min_errors or MAX_COUNT) - c.frame_errors, s.max_frames - c.frames)
                for c in counts]

    def next_level(self) -> float | None:
        return next((level for level in self.settings.ebn0_db
                     if any(map(all, self.wanted(level)))), None)

    def has_counts(self) -> bool:
        return any(curve.points for curve in self._all)

    def are_flat(self, first_db: float, last_db: float) -> bool:
        """Whether there were errors at both levels, and no decoder's clearly got fewer."""
        pairs = [(curve.counts_at(first_db), curve.counts_at(last_db)) for curve in self._current]
        lossy = [pair for pair in pairs if pair[0].frame_errors >= _ENOUGH_ERRORS]
        return bool(lossy) and not any(_has_fallen(*pair) for pair in lossy)

    def _name_of(self, curve: _Curve, for_file: bool) -> str:
        """In a file a current curve goes by its algorithm, as in `softrs ber`, if that is clear."""
        spec = curve.spec
        if spec.name != spec.algorithm + spec.in_words(*PARAMETERS):
            return spec.name
        if (for_file and curve in self._current
                and [other.algorithm for other in self.specs].count(spec.algorithm) == 1):
            return spec.algorithm
        is_clear = all(other.spec == spec for other in self._all if other.spec.name == spec.name)
        return spec.name if is_clear else spec.algorithm + spec.in_words()

    def results(self, for_file: bool = True, most_earlier: int | None = None) -> Results:
        """A copy of the counts so far."""
        earlier = [c for c in self._all if c not in self._current]
        dropped = earlier[:-most_earlier] if most_earlier else []
        curves = [c for c in self._all if c not in dropped]
        names = _distinct([self._name_of(c, for_file) for c in curves])
        results = Results(replace(self.settings, decoders=tuple(
            replace(curve.spec, name=name) for curve, name in zip(curves, names))))
        for point in results.points:
            if counted := curves[names.index(point.algorithm)].points.get(point.ebn0_db):
                point.counts, point.seconds = replace(counted.counts), counted.seconds
        return results
