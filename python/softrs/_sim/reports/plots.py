# SPDX-License-Identifier: GPL-3.0-or-later
"""Charts as images, and writing a plot in the format that its file's name asks for."""

from __future__ import annotations

import io
import textwrap
from pathlib import Path
from typing import Any, Sequence

from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.figure import Figure

from ..._files import write_atomically
from ..._softrs import BadValueError
from ..results import Results
from . import charts
from .charts import COUNTED, NO_ERRORS, UNRELIABLE, WEIGHTED, Curve, Layout, Panel
from .exports import EXPORTS

_HALF_LINE, _TITLE_LINE = 46, 72  # characters that fit
_MARKERS = "osD^P*X"
_OWN_MARKERS = {UNRELIABLE: "$?$", NO_ERRORS: "v"}
_INSIDE_LINE = 26  # characters in a line of a legend that must fit in the corner under the curves


def image_format(path: Path) -> str:
    name = path.suffix[1:].lower() or "png"
    if name not in FigureCanvasBase.get_supported_filetypes():
        raise BadValueError(f"{path} ends in {path.suffix}, which is no image format; "
                            "use .png, .pdf or .svg")
    return name


def check_plot_format(path: Path) -> None:
    if path.suffix.lower() not in EXPORTS:
        try:
            image_format(path)
        except BadValueError as error:
            raise BadValueError(f"{error}, or .csv for numbers and .tex for pgfplots") from None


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
        label = line.get_label()
        text.set(text=textwrap.fill(label, _INSIDE_LINE) if inside else label, parse_math=False)


def save(figure: Figure, path: Path) -> None:
    image = io.BytesIO()
    figure.savefig(image, format=image_format(path), dpi=110)
    write_atomically(path, image.getvalue())


def _draw_curve(axes: Any, curve: Curve) -> None:
    """A marker is hollow unless its errors were counted. The line leaves out doubtful points."""
    color, joined = f"C{curve.color % 10}", curve.of_kind(COUNTED, WEIGHTED)
    x = [mark.ebn0_db for mark in joined]
    axes.plot(x, [mark.height for mark in joined], "--" if curve.is_dashed else "-", color=color,
              marker=_MARKERS[curve.marker % len(_MARKERS)], markersize=4.5, label=curve.label,
              markerfacecolor="white" if curve.of_kind(WEIGHTED) else color, gid="listed")
    axes.vlines(x, [mark.estimate.low for mark in joined], [mark.estimate.high for mark in joined],
                color=color)
    for kind, marker in _OWN_MARKERS.items():
        apart = curve.of_kind(kind)
        axes.plot([mark.ebn0_db for mark in apart], [mark.height for mark in apart], linestyle="",
                  marker=marker, color=color, markerfacecolor="none")


def _draw_panel(axes: Any, panel: Panel) -> None:
    _style(axes, "Eb/N0 (dB)", charts.RATES[panel.metric])
    axes.set_title(textwrap.fill(panel.title, _TITLE_LINE), parse_math=False)
    for curve in panel.curves:
        _draw_curve(axes, curve)
    for kind, text in panel.keys.items():
        axes.plot([], [], "k", linestyle="", marker=_OWN_MARKERS.get(kind, "o"),
                  markerfacecolor="none", label=text, gid="listed")
    for line in panel.lines:
        axes.plot(line.levels, line.rates, "k" + line.dashes, linewidth=1.1, label=line.label,
                  gid="listed")
    axes.set(ylim=panel.rates, xlim=panel.levels, yscale="log")


def error_rate_figure(sweeps: Sequence[Results], layout: Layout = Layout(),
                      inches: tuple[float, float] | None = None) -> Figure:
    """Bars are 95 % intervals. A figure of a given size has its legends inside the axes."""
    panels = charts.panels(sweeps, layout)
    first = panels[0]
    labels = [*(curve.label for curve in first.curves), *first.keys.values(),
              *(line.label for line in first.lines)]
    legend_rows = len(labels) if max(map(len, labels), default=0) > _HALF_LINE else len(labels) / 2
    figure = Figure(figsize=inches or (7.5 * len(panels), max(5.6, 4.8 + 0.2 * legend_rows)),
                    layout="constrained")
    for index, panel in enumerate(panels):
        axes = figure.add_subplot(1, len(panels), index + 1)
        _draw_panel(axes, panel)
        add_legend(axes, inside=bool(inches))
    return figure


def plot_error_rates(sweeps: Sequence[Results], path: Path, layout: Layout = Layout()) -> None:
    check_plot_format(path)
    if export := EXPORTS.get(path.suffix.lower()):
        write_atomically(path, export(charts.panels(sweeps, layout)).encode())
    else:
        save(error_rate_figure(sweeps, layout), path)
