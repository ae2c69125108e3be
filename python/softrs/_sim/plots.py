# SPDX-License-Identifier: GPL-3.0-or-later
"""Error-rate curves."""

from __future__ import annotations

import io
from pathlib import Path
from typing import Any, Sequence

import numpy as np
from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.figure import Figure

from .._files import write_atomically
from . import theory
from .results import Point, Results


def image_format(path: Path) -> str:
    name = path.suffix[1:].lower() or "png"
    if name not in FigureCanvasBase.get_supported_filetypes():
        raise ValueError(f"{path} ends in {path.suffix}, which is no image format; "
                         "use .png, .pdf or .svg")
    return name


def new_axes(title: str, x_label: str, y_label: str) -> Any:
    axes = Figure(figsize=(7.5, 5.6), layout="constrained").add_subplot()
    axes.set(title=title, xlabel=x_label, ylabel=y_label)
    axes.grid(which="major", alpha=0.4)
    axes.grid(which="minor", alpha=0.12)
    return axes


def save(axes: Any, path: Path) -> None:
    # Labels come from files, so they are given in full and never read as mathematics.
    lines = [line for line in axes.get_lines() if line.get_gid() == "listed"]
    legend = axes.legend(lines, ["-"] * len(lines), fontsize=9, ncol=2, frameon=False,
                         loc="upper center", bbox_to_anchor=(0.5, -0.11))
    for text, line in zip(legend.get_texts(), lines):
        text.set(text=line.get_label(), parse_math=False)
    image = io.BytesIO()
    axes.figure.savefig(image, format=image_format(path), dpi=110)
    write_atomically(path, image.getvalue())


def _draw_curve(axes: Any, points: list[Point], label: str, index: int) -> list[float]:
    """Returns the heights that the curve needs to be seen."""
    color, marker = f"C{index % 10}", "osD^P*X"[index % 7]
    counted = [p for p in points if p.counts.frame_errors]
    x = [p.ebn0_db for p in counted]
    spans = [theory.interval(p.counts.frame_errors, p.counts.frames) for p in counted]
    axes.plot(x, [p.counts.frame_errors / p.counts.frames for p in counted], color=color,
              marker=marker, markersize=4.5, label=label, gid="listed")
    axes.vlines(x, [low for low, _ in spans], [high for _, high in spans], color=color)
    bounds = {p.ebn0_db: theory.interval(0, p.counts.frames)[1]
              for p in points if not p.counts.frame_errors}
    axes.plot(list(bounds), list(bounds.values()), "v", color=color, markerfacecolor="none")
    return [low for low, _ in spans] + list(bounds.values())


def _draw_theory(axes: Any, results: Results, x: Any, floor: float, suffix: str,
                 limit: bool) -> float:
    """Returns the Eb/N0 from which the limit can be seen."""
    code, channel = results.settings.code, results.settings.channel
    axes.plot(x, [theory.hard_frame_error_rate(code, channel, value) for value in x], "k--",
              linewidth=1, label="hard decoding, exact" + suffix, gid="listed")
    if not limit:
        return float(x[0])
    wide = np.arange(min(x[0], -1), min(x[-1], 30), 0.125)
    rates = np.array([theory.finite_length_limit(code, channel, value) for value in wide])
    axes.plot(wide, rates, "k:", linewidth=1.3, label="finite-length limit" + suffix, gid="listed")
    return float(min([x[0], *wide[rates < max(30 * floor, 1e-2)][:1]]))


def plot_error_rates(sweeps: Sequence[Results], path: Path, limit: bool = True) -> None:
    """Bars are 95 % intervals, and an open triangle is the bound from a point with no errors."""
    titles = {results.settings.title: results for results in sweeps}
    axes = new_axes(next(iter(titles)) if len(titles) == 1 else "", "Eb/N0 (dB)",
                    "Frame error rate")
    heights = [0.1]
    curves = [(results, spec) for results in sweeps for spec in results.settings.decoders]
    names = [(results.settings.title, spec.name) for results, spec in curves]
    for index, (results, spec) in enumerate(curves):
        label = spec.name
        if names.count(names[index]) > 1:
            label += "".join(f", {name} = {value}" for name, value in spec.options.items()
                             if name != "max_false_accept")
        label += f": {results.settings.title}" if len(titles) > 1 else ""
        heights += _draw_curve(axes, results.curve(spec.name), label, index)
    if any(p.counts.frames and not p.counts.frame_errors for r in sweeps for p in r.points):
        axes.plot([], [], "kv", markerfacecolor="none", label="no errors: 95 % bound", gid="listed")

    levels = [value for results in sweeps for value in results.settings.ebn0_db]
    x = np.linspace(min(levels) - 0.1, max(levels) + 0.1, 60)
    floor = min(heights) / 2
    left = min(_draw_theory(axes, results, x, floor, f": {title}" if len(titles) > 1 else "", limit)
               for title, results in titles.items())
    axes.set(ylim=(floor, 1.2), xlim=(left, x[-1]), yscale="log")
    save(axes, path)
