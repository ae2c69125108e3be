# SPDX-License-Identifier: GPL-3.0-or-later
"""What a plot of error rates shows, as numbers and labels: measured curves, and theory."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass, field, replace
from typing import Any, Iterator, Sequence

import numpy as np

from ... import _softrs
from ..._code import Code, from_description
from ..._softrs import BadValueError
from .. import theory
from ..counts import Estimate
from ..results import Results
from ..settings import DecoderSpec, Settings
from ..signals.channels import SAMPLE_CHANNELS

RATES = {"fer": "Frame error rate", "ber": "Bit error rate", "cer": "Codeword error rate"}
BOUNDS = ("hard", "ml", "limit", "uncoded")
# How a point came about, with its marker's entry in the legend if it has one of its own.
COUNTED, WEIGHTED, UNRELIABLE, NO_ERRORS = "counted", "weighted", "unreliable", "no errors"
KEYS = {WEIGHTED: "importance sampling", UNRELIABLE: "unreliable: too few frames to tell",
        NO_ERRORS: "no errors: 95 % bound"}
# A bound is drawn in steps of so many dB for a word of so many bits. A longer word's is steeper.
_BOUND_STEP_DB, _BOUND_STEP_BITS = 0.125, 1024


@dataclass(frozen=True)
class Layout:
    """What the user says of a plot."""

    metric: str = "fer"
    labels: Sequence[str] = ()  # of the measured curves, in order
    title: str | None = None
    without: Sequence[str] = ()  # of BOUNDS


def flowgraph_layout(settings: Settings) -> Layout:
    """A link's wrong bits are known only if its failed frames are connected too."""
    return Layout("fer" if settings.of_link else "both", without=("ml", "limit"))


@dataclass(frozen=True)
class Mark:
    ebn0_db: float
    kind: str
    estimate: Estimate

    @property
    def height(self) -> float:
        return self.estimate.high if self.kind == NO_ERRORS else self.estimate.rate


@dataclass(frozen=True)
class Curve:
    label: str
    color: int
    marker: int
    is_dashed: bool
    marks: list[Mark]

    def of_kind(self, *kinds: str) -> list[Mark]:
        return [mark for mark in self.marks if mark.kind in kinds]


@dataclass(frozen=True)
class Line:
    """Theory."""

    label: str
    dashes: str
    levels: Sequence[float]
    rates: Sequence[float]


@dataclass
class Panel:
    title: str
    metric: str
    curves: list[Curve]
    levels: tuple[float, float]
    rates: tuple[float, float]
    lines: list[Line] = field(default_factory=list)

    @property
    def keys(self) -> dict[str, str]:
        return {kind: text for kind, text in KEYS.items()
                if any(curve.of_kind(kind) for curve in self.curves)}


def _marks(results: Results, name: str, metric: str) -> Iterator[Mark]:
    """A point without errors bounds the frames and codewords lost, unless its noise was tilted."""
    s = results.settings
    for point in results.curve(name):
        estimate = s.estimate(point.counts, metric)
        if estimate.rate > 0:
            yield Mark(point.ebn0_db, UNRELIABLE if math.isnan(estimate.low) else
                       WEIGHTED if s.importance else COUNTED, estimate)
        elif metric != "ber" and not s.importance:
            yield Mark(point.ebn0_db, NO_ERRORS, estimate)


def _decoder_label(spec: DecoderSpec, of_link: bool, with_options: bool) -> str:
    if of_link and spec.name in ("hard", "auto"):
        return "classic receiver" if spec.name == "hard" else \
            "gr-softrs" + spec.in_words() * with_options
    if spec.is_named_by_options and (with_options or spec.name != spec.algorithm):
        return spec.algorithm + spec.in_words()
    return spec.name


def _curves(sweeps: Sequence[Results], metric: str) -> list[Curve]:
    """Among several links, each has a colour, and its classic receiver is dashed."""
    titles = list(dict.fromkeys(results.settings.title for results in sweeps))
    pairs = [(results, spec) for results in sweeps for spec in results.settings.decoders]
    efforts = {spec.options.get("effort") for _, spec in pairs} - {None}
    names = [(results.settings.title, spec.algorithm) for results, spec in pairs]
    one_channel = len({results.settings.channel_title for results in sweeps}) == 1
    curves: list[Curve] = []
    for index, (results, spec) in enumerate(pairs):
        settings = results.settings
        options_matter = ("tau" in spec.options or names.count(names[index]) > 1
                          or (len(efforts) > 1 and spec.name == "auto"))
        label = _decoder_label(spec, settings.of_link, options_matter)
        color, marker = index, index
        if len(titles) > 1:
            label += ": " + settings.title.removesuffix(f", {settings.channel_title}" * one_channel)
            if settings.of_link:
                color = titles.index(settings.title)
                marker = [title for title, _ in names[:index]].count(settings.title)
        curves.append(Curve(label, color, marker, settings.of_link and spec.name == "hard",
                            list(_marks(results, spec.name, metric))))
    labels = [curve.label for curve in curves]
    return [replace(curve, label=f"{curve.label} ({results.source or sweeps.index(results) + 1})")
            if labels.count(curve.label) > 1 else curve
            for curve, (results, _) in zip(curves, pairs)]


def _code_for(metric: str, settings: Settings) -> Code:
    """Where good codewords are kept, each has the bits and the fate of a frame of depth 1."""
    if metric == "fer" or not settings.codewords:
        return settings.code
    return from_description({**_softrs.describe(settings.code), "interleave": 1})


def _add_theory(panel: Panel, s: Settings, x: Any, suffix: str, without: Sequence[str]) -> None:
    """Bounds that lie to the left of the curves widen the panel, until they can be seen."""
    code, options, of_bits = _code_for(panel.metric, s), s.channel_options, panel.metric == "ber"
    if "hard" not in without and (kind := theory.hard_theory(code, s.channel, options)):
        rate = theory.hard_bit_error_rate if of_bits else theory.hard_frame_error_rate
        panel.lines.append(Line(f"hard decoding, {'approximate' if of_bits else kind}{suffix}",
                                "--", x, [rate(code, s.channel, level, options) for level in x]))
    step = _BOUND_STEP_DB / max(math.isqrt(code.n * code.m // _BOUND_STEP_BITS), 1)
    wide = np.arange(min(x[0], -1), min(x[-1], 30), step).tolist()
    bounds = []
    if not of_bits and "ml" not in without and theory.has_ml_bound(code, s.channel, options):
        bounds.append(Line("ML upper bound, for mean binary weights" + suffix, "-.", wide,
                           [theory.ml_bound(code, level) for level in wide]))
    if not of_bits and "limit" not in without and theory.has_limit(s.channel, options):
        bounds.append(Line("finite-length limit, approximate" + suffix, ":", wide,
                           [theory.finite_length_limit(code, s.channel, level) for level in wide]))
    panel.lines += bounds
    seen = [level for line in bounds for level, rate in zip(wide, line.rates)
            if rate < max(30 * panel.rates[0], 1e-2)]
    panel.levels = min([panel.levels[0], *seen]), panel.levels[1]


def _uncoded(every: Sequence[Settings], x: Any) -> Iterator[Line]:
    name_channels = any(s.own_title or s.channel_title != every[0].channel_title for s in every)
    kinds = {(s.channel, s.code.m if s.channel == "fsk" else 1, s.channel_options): s.channel_title
             for s in every if s.channel and s.channel not in SAMPLE_CHANNELS}
    for ((channel, m, options), title), dashes in zip(kinds.items(), itertools.cycle(("-.", ":"))):
        levels = np.linspace(x[0], x[-1], 8).tolist() if channel == "gfsk" else x
        label = f"no code: {title}" if name_channels else "no code"
        label += f", {1 << m} tones" * (channel == "fsk") + " (simulated)" * (channel == "gfsk")
        yield Line(label, dashes, levels,
                   [theory.uncoded_bit_error_rate(channel, level, m, options) for level in levels])


def _shared_title(sweeps: Sequence[Results]) -> str:
    for names in ({r.settings.title for r in sweeps}, {r.settings.channel_title for r in sweeps}):
        if len(names) == 1:
            return names.pop()
    return ""


def _panel(sweeps: Sequence[Results], metric: str, layout: Layout) -> Panel:
    curves = _curves(sweeps, metric)
    curves = [replace(curve, label=label) for curve, label in zip(curves, layout.labels)] or curves
    heights = [mark.estimate.low if mark.estimate.low > 0 else mark.height
               for curve in curves for mark in curve.marks]
    every = [results.settings for results in sweeps]
    measured = [level for s in every for level in s.ebn0_db]
    x = np.linspace(min(measured) - 0.1, max(measured) + 0.1, 60).tolist()
    floor, top = (1e-4, 0.6) if metric == "ber" else (0.1, 1.2)
    panel = Panel(_shared_title(sweeps) if layout.title is None else layout.title, metric, curves,
                  (x[0], x[-1]), (min([floor, *heights]) / 2, top))
    # Theory names what it is for, unless all the curves are for that.
    titles = {replace(s, own_title="").title: s for s in every}
    unnamed = set(titles) != {_shared_title(sweeps)}
    for title, s in titles.items():
        if not s.of_link:
            _add_theory(panel, s, x, f": {title}" * unnamed, layout.without)
    if metric == "ber" and "uncoded" not in layout.without:
        panel.lines += _uncoded(every, x)
    return panel


def check_layout(layout: Layout, every: Sequence[Settings]) -> None:
    if layout.metric not in (*RATES, "both"):
        raise BadValueError(f"metric = {layout.metric!r} is unknown; use fer, ber, both or cer")
    for settings in every:
        if layout.metric == "cer" and not settings.codewords:
            raise BadValueError("the metric cer needs a count of codewords, which "
                                f"{settings.title} lacks; measure it with the option codewords")
    for unknown in set(layout.without).difference(BOUNDS):
        raise BadValueError(f"there is no bound {unknown!r} to leave out; use {', '.join(BOUNDS)}")
    names = [spec.name for settings in every for spec in settings.decoders]
    if layout.labels and len(layout.labels) != len(names):
        raise BadValueError(f"the labels number {len(layout.labels)}, and the curves {len(names)}; "
                            f"give one for each of: {'; '.join(names)}")


def panels(sweeps: Sequence[Results], layout: Layout) -> list[Panel]:
    check_layout(layout, [results.settings for results in sweeps])
    return [_panel(sweeps, metric, layout)
            for metric in (("fer", "ber") if layout.metric == "both" else (layout.metric,))]
