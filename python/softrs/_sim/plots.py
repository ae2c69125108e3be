# SPDX-License-Identifier: GPL-3.0-or-later
"""Error-rate curves."""

from __future__ import annotations

import io
import itertools
import textwrap
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, Sequence

import numpy as np
from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.figure import Figure

from .. import _softrs
from .._code import Code, from_description
from .._files import write_atomically
from . import theory
from .channels import SAMPLE_CHANNELS
from .results import DecoderSpec, Point, Results, Settings

_HALF_LINE, _TITLE_LINE = 44, 72  # characters that fit
_RATES = {"fer": "Frame error rate", "ber": "Bit error rate", "cer": "Codeword error rate"}


def image_format(path: Path) -> str:
    name = path.suffix[1:].lower() or "png"
    if name not in FigureCanvasBase.get_supported_filetypes():
        raise ValueError(f"{path} ends in {path.suffix}, which is no image format; "
                         "use .png, .pdf or .svg")
    return name


def _style(axes: Any, x_label: str, y_label: str) -> Any:
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.grid(which="major", alpha=0.4)
    axes.grid(which="minor", alpha=0.12)
    return axes


def new_axes(title: str, x_label: str, y_label: str) -> Any:
    axes = Figure(figsize=(7.5, 5.6), layout="constrained").add_subplot(title=title)
    return _style(axes, x_label, y_label)


def add_legend(axes: Any, inside: bool = False) -> None:
    # Labels come from files, so they are given in full and never read as mathematics.
    lines = [line for line in axes.get_lines() if line.get_gid() == "listed"]
    short = all(len(line.get_label()) <= _HALF_LINE for line in lines)
    place = {"loc": "best", "framealpha": 0.85} if inside else \
        {"ncol": 1 + short, "frameon": False, "loc": "upper center", "bbox_to_anchor": (0.5, -0.11)}
    legend = axes.legend(lines, ["-"] * len(lines), fontsize=9, **place)
    for text, line in zip(legend.get_texts(), lines):
        text.set(text=line.get_label(), parse_math=False)


def save(figure: Figure, path: Path) -> None:
    image = io.BytesIO()
    figure.savefig(image, format=image_format(path), dpi=110)
    write_atomically(path, image.getvalue())


class _Curve(NamedTuple):
    label: str
    points: list[Point]
    settings: Settings
    color: str
    marker: str
    line: str


def _decoder_label(spec: DecoderSpec, of_link: bool, with_options: bool) -> str:
    if of_link and spec.name == "hard":
        return "classic receiver"
    name = "gr-softrs" if of_link and spec.name == "auto" else spec.name
    return name + spec.options_in_words * (with_options and spec.name == spec.algorithm)


def _curves(sweeps: Sequence[Results]) -> list[_Curve]:
    """Among several links, each has a colour, and its classic receiver is dashed."""
    titles = list(dict.fromkeys(results.settings.title for results in sweeps))
    pairs = [(results, spec) for results in sweeps for spec in results.settings.decoders]
    efforts = {spec.options.get("effort") for _, spec in pairs} - {None}
    names = [(results.settings.title, spec.algorithm) for results, spec in pairs]
    one_channel = len({results.settings.channel_title for results in sweeps}) == 1
    curves: list[_Curve] = []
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
        curves.append(_Curve(label, results.curve(spec.name), settings,
                             f"C{color % 10}", "osD^P*X"[marker % 7],
                             "--" if settings.of_link and spec.name == "hard" else "-"))
    labels = [curve.label for curve in curves]
    return [curve._replace(label=f"{curve.label} ({results.source or sweeps.index(results) + 1})")
            if labels.count(curve.label) > 1 else curve
            for curve, (results, _) in zip(curves, pairs)]


def _draw_curve(axes: Any, curve: _Curve, metric: str) -> list[float]:
    """Returns the heights that the curve needs to be seen.

    Wrong bits and codewords come a frame at a time, so their bars are those of the frame errors,
    scaled.
    """
    counted = [p for p in curve.points if p.counts.frame_errors]
    if metric == "ber":
        counted = [p for p in counted if p.counts.bit_errors]
    x = [p.ebn0_db for p in counted]
    rates = np.array([(c.frame_errors / c.frames, *theory.interval(c.frame_errors, c.frames))
                      for c in (p.counts for p in counted)]).reshape(-1, 3).T
    rates *= [p.counts.rate(metric, curve.settings) / p.counts.rate("fer", curve.settings)
              for p in counted]
    axes.plot(x, rates[0], curve.line, color=curve.color, marker=curve.marker, markersize=4.5,
              label=curve.label, gid="listed")
    axes.vlines(x, rates[1], rates[2], color=curve.color)
    bounds = {p.ebn0_db: theory.interval(0, p.counts.frames)[1]
              for p in curve.points if not p.counts.frame_errors and metric != "ber"}
    axes.plot(list(bounds), list(bounds.values()), "v", color=curve.color, markerfacecolor="none")
    return [*rates[1], *bounds.values()]


def _code_for(metric: str, settings: Settings) -> Code:
    """Where good codewords are kept, each has the bits and the fate of a frame of depth 1."""
    if metric == "fer" or not settings.codewords:
        return settings.code
    return from_description({**_softrs.describe(settings.code), "interleave": 1})


def _draw_hard_theory(axes: Any, s: Settings, metric: str, x: Any, suffix: str) -> None:
    code = _code_for(metric, s)
    if kind := theory.hard_theory(code, s.channel, s.channel_options):
        rate = theory.hard_bit_error_rate if metric == "ber" else theory.hard_frame_error_rate
        kind = "approximate" if metric == "ber" else kind
        axes.plot(x, [rate(code, s.channel, value, s.channel_options) for value in x], "k--",
                  linewidth=1, label=f"hard decoding, {kind}{suffix}", gid="listed")


def _draw_limit(axes: Any, s: Settings, metric: str, x: Any, floor: float, suffix: str) -> float:
    """Returns the Eb/N0 from which it can be seen."""
    wide = np.arange(min(x[0], -1), min(x[-1], 30), 0.125)
    code = _code_for(metric, s)
    rates = np.array([theory.finite_length_limit(code, s.channel, value) for value in wide])
    axes.plot(wide, rates, "k:", linewidth=1.3, label="finite-length limit, approximate" + suffix,
              gid="listed")
    return float(min([x[0], *wide[rates < max(30 * floor, 1e-2)][:1]]))


def _draw_uncoded(axes: Any, every: Sequence[Settings], x: Any, name_channels: bool) -> None:
    kinds = {(s.channel, s.code.m if s.channel == "fsk" else 1, s.channel_options): s.channel_title
             for s in every if s.channel and s.channel not in SAMPLE_CHANNELS}
    for ((channel, m, options), title), line in zip(kinds.items(), itertools.cycle(("-.", ":"))):
        levels = np.linspace(x[0], x[-1], 8) if channel == "gfsk" else x
        label = f"no code: {title}" if name_channels else "no code"
        label += f", {1 << m} tones" * (channel == "fsk") + " (simulated)" * (channel == "gfsk")
        axes.plot(levels, [theory.uncoded_bit_error_rate(channel, level, m, options)
                           for level in levels], "k" + line, linewidth=1.2, label=label,
                  gid="listed")


def _draw_panel(axes: Any, sweeps: Sequence[Results], metric: str, limit: bool) -> None:
    _style(axes, "Eb/N0 (dB)", _RATES[metric])
    heights = [height for curve in _curves(sweeps) for height in _draw_curve(axes, curve, metric)]
    floor = min([1e-4 if metric == "ber" else 0.1, *heights]) / 2
    every = [results.settings for results in sweeps]
    levels = [value for s in every for value in s.ebn0_db]
    x = np.linspace(min(levels) - 0.1, max(levels) + 0.1, 60)
    lefts = [x[0]]
    if metric != "ber" and any(p.counts.frames and not p.counts.frame_errors
                               for results in sweeps for p in results.points):
        axes.plot([], [], "kv", markerfacecolor="none", label="no errors: 95 % bound", gid="listed")
    # Theory names what it is for, unless the title does.
    titles = {replace(s, own_title="").title: s for s in every}
    unnamed = set(titles) != {_shared_title(sweeps)}
    for title, s in titles.items():
        if not s.of_link:
            _draw_hard_theory(axes, s, metric, x, f": {title}" * unnamed)
            if limit and metric != "ber" and theory.has_limit(s.channel, s.channel_options):
                lefts.append(_draw_limit(axes, s, metric, x, floor, f": {title}" * unnamed))
    if metric == "ber":
        _draw_uncoded(axes, every, x, any(s.own_title or s.channel_title != every[0].channel_title
                                          for s in every))
    axes.set(ylim=(floor, 0.6 if metric == "ber" else 1.2), xlim=(min(lefts), x[-1]), yscale="log")


def _shared_title(sweeps: Sequence[Results]) -> str:
    for names in ({r.settings.title for r in sweeps}, {r.settings.channel_title for r in sweeps}):
        if len(names) == 1:
            return names.pop()
    return ""


def check_metric(metric: str, every: Sequence[Settings]) -> None:
    if metric not in (*_RATES, "both"):
        raise ValueError(f"metric = {metric!r} is unknown; use fer, ber, both or cer")
    for settings in every:
        if metric == "cer" and not settings.codewords:
            raise ValueError(f"the metric cer needs a count of codewords, which {settings.title} "
                             "lacks; measure it with the option codewords")


def error_rate_figure(sweeps: Sequence[Results], limit: bool = True, metric: str = "fer",
                      inches: tuple[float, float] | None = None) -> Figure:
    """Bars are 95 % intervals, and an open triangle is the bound from a point with no errors.

    A figure of a given size has its legends inside the axes.
    """
    check_metric(metric, [results.settings for results in sweeps])
    metrics = ("fer", "ber") if metric == "both" else (metric,)
    labels = [curve.label for curve in _curves(sweeps)]
    legend_rows = len(labels) if max(map(len, labels), default=0) > _HALF_LINE else len(labels) / 2
    figure = Figure(figsize=inches or (7.5 * len(metrics), max(5.6, 5 + 0.2 * legend_rows)),
                    layout="constrained")
    for index, name in enumerate(metrics):
        axes = figure.add_subplot(1, len(metrics), index + 1)
        axes.set_title(textwrap.fill(_shared_title(sweeps), _TITLE_LINE), parse_math=False)
        _draw_panel(axes, sweeps, name, limit)
        add_legend(axes, inside=bool(inches))
    return figure


def plot_error_rates(sweeps: Sequence[Results], path: Path, limit: bool = True,
                     metric: str = "fer") -> None:
    save(error_rate_figure(sweeps, limit, metric), path)
