# SPDX-License-Identifier: GPL-3.0-or-later
"""Error-rate curves."""

from __future__ import annotations

import io
import itertools
import textwrap
from pathlib import Path
from typing import Any, NamedTuple, Sequence

import numpy as np
from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.figure import Figure

from .._files import write_atomically
from . import theory
from .results import SAMPLE_CHANNELS, DecoderSpec, Point, Results, Settings

_HALF_LINE, _TITLE_LINE = 44, 72  # characters that fit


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
    message_bits: int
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
        curves.append(_Curve(label, results.curve(spec.name), settings.message_bits,
                             f"C{color % 10}", "osD^P*X"[marker % 7],
                             "--" if settings.of_link and spec.name == "hard" else "-"))
    return curves


def _draw_curve(axes: Any, curve: _Curve, metric: str) -> list[float]:
    """Returns the heights that the curve needs to be seen.

    Bit errors come a frame at a time, so their bars are those of the frame errors, scaled.
    """
    counted = [p for p in curve.points if p.counts.frame_errors]
    if metric == "ber":
        counted = [p for p in counted if p.counts.bit_errors]
    x = [p.ebn0_db for p in counted]
    rates = np.array([(c.frame_errors / c.frames, *theory.interval(c.frame_errors, c.frames))
                      for c in (p.counts for p in counted)]).reshape(-1, 3).T
    if metric == "ber":
        rates *= [p.counts.bit_errors / p.counts.frame_errors / curve.message_bits for p in counted]
    axes.plot(x, rates[0], curve.line, color=curve.color, marker=curve.marker, markersize=4.5,
              label=curve.label, gid="listed")
    axes.vlines(x, rates[1], rates[2], color=curve.color)
    bounds = {p.ebn0_db: theory.interval(0, p.counts.frames)[1]
              for p in curve.points if not p.counts.frame_errors and metric == "fer"}
    axes.plot(list(bounds), list(bounds.values()), "v", color=curve.color, markerfacecolor="none")
    return [*rates[1], *bounds.values()]


def _draw_theory(axes: Any, settings: Settings, x: Any, floor: float, suffix: str,
                 limit: bool) -> float:
    """Returns the Eb/N0 from which the limit can be seen."""
    code, channel = settings.code, settings.channel
    axes.plot(x, [theory.hard_frame_error_rate(code, channel, value) for value in x], "k--",
              linewidth=1, label="hard decoding, exact" + suffix, gid="listed")
    if not limit:
        return float(x[0])
    wide = np.arange(min(x[0], -1), min(x[-1], 30), 0.125)
    rates = np.array([theory.finite_length_limit(code, channel, value) for value in wide])
    axes.plot(wide, rates, "k:", linewidth=1.3, label="finite-length limit" + suffix, gid="listed")
    return float(min([x[0], *wide[rates < max(30 * floor, 1e-2)][:1]]))


def _draw_uncoded(axes: Any, every: Sequence[Settings], x: Any) -> None:
    kinds = {(s.channel, s.code.m if s.channel == "fsk" else 1): s.channel_title for s in every
             if s.channel not in SAMPLE_CHANNELS}
    for ((channel, m), title), line in zip(kinds.items(), itertools.cycle(("-.", ":"))):
        levels = np.linspace(x[0], x[-1], 8) if channel == "gfsk" else x
        label = f"no code: {title}" if len(kinds) > 1 else "no code"
        label += f", {1 << m} tones" * (channel == "fsk") + " (simulated)" * (channel == "gfsk")
        axes.plot(levels, [theory.uncoded_bit_error_rate(channel, level, m) for level in levels],
                  "k" + line, linewidth=1.2, label=label, gid="listed")


def _draw_panel(axes: Any, sweeps: Sequence[Results], metric: str, limit: bool) -> None:
    _style(axes, "Eb/N0 (dB)", "Frame error rate" if metric == "fer" else "Bit error rate")
    heights = [height for curve in _curves(sweeps) for height in _draw_curve(axes, curve, metric)]
    floor = min([0.1 if metric == "fer" else 1e-4, *heights]) / 2
    titles = {results.settings.title: results.settings for results in sweeps}
    levels = [value for results in sweeps for value in results.settings.ebn0_db]
    x = np.linspace(min(levels) - 0.1, max(levels) + 0.1, 60)
    lefts = [x[0]]
    # The formulas hold for a bare code, on a channel whose errors are independent.
    bare = {f": {title}" * (len(titles) > 1): settings for title, settings in titles.items()
            if not settings.of_link and settings.channel != "gfsk"}
    if metric == "ber":
        for suffix, s in bare.items():
            axes.plot(x, [theory.hard_bit_error_rate(s.code, s.channel, value) for value in x],
                      "k--", linewidth=1, label="hard decoding, theory" + suffix, gid="listed")
        _draw_uncoded(axes, list(titles.values()), x)
    else:
        if any(p.counts.frames and not p.counts.frame_errors for r in sweeps for p in r.points):
            axes.plot([], [], "kv", markerfacecolor="none", label="no errors: 95 % bound",
                      gid="listed")
        lefts += [_draw_theory(axes, settings, x, floor, suffix, limit)
                  for suffix, settings in bare.items()]
    axes.set(ylim=(floor, 1.2 if metric == "fer" else 0.6), xlim=(min(lefts), x[-1]), yscale="log")


def _shared_title(sweeps: Sequence[Results]) -> str:
    for names in ({r.settings.title for r in sweeps}, {r.settings.channel_title for r in sweeps}):
        if len(names) == 1:
            return textwrap.fill(names.pop(), _TITLE_LINE)
    return ""


def error_rate_figure(sweeps: Sequence[Results], limit: bool = True, metric: str = "fer",
                      inches: tuple[float, float] | None = None) -> Figure:
    """Bars are 95 % intervals, and an open triangle is the bound from a point with no errors.

    A figure of a given size has its legends inside the axes.
    """
    if metric not in ("fer", "ber", "both"):
        raise ValueError(f"metric = {metric!r} is unknown; use fer, ber or both")
    metrics = ("fer", "ber") if metric == "both" else (metric,)
    labels = [curve.label for curve in _curves(sweeps)]
    legend_rows = len(labels) if max(map(len, labels), default=0) > _HALF_LINE else len(labels) / 2
    figure = Figure(figsize=inches or (7.5 * len(metrics), max(5.6, 5 + 0.2 * legend_rows)),
                    layout="constrained")
    for index, name in enumerate(metrics):
        axes = figure.add_subplot(1, len(metrics), index + 1, title=_shared_title(sweeps))
        _draw_panel(axes, sweeps, name, limit)
        add_legend(axes, inside=bool(inches))
    return figure


def plot_error_rates(sweeps: Sequence[Results], path: Path, limit: bool = True,
                     metric: str = "fer") -> None:
    save(error_rate_figure(sweeps, limit, metric), path)
