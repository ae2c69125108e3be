# SPDX-License-Identifier: GPL-3.0-or-later
"""Charts as text for other programs to draw: CSV, and pgfplots for LaTeX."""

from __future__ import annotations

import csv
import io
import math
import re
from typing import Iterable, Iterator, Sequence

from .charts import COUNTED, NO_ERRORS, RATES, UNRELIABLE, WEIGHTED, Curve, Panel
from .tables import as_cell, as_text

_LATEX = {**{special: "\\" + special for special in "#$%&_{}"}, "\\": r"\textbackslash{}",
          "^": r"\textasciicircum{}", "~": r"\textasciitilde{}", "<": r"\textless{}",
          ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "]": "{]}",
          "τ_L": r"$\tau_L$", "τ": r"$\tau$", "ℓ": r"$\ell$", "η": r"$\eta$"}
_COLORS = ("blue", "orange", "green!60!black", "red", "violet", "brown", "magenta", "gray", "olive",
           "cyan")
_MARKS = ("*", "square*", "diamond*", "triangle*", "pentagon*", "oplus*", "otimes*")
_OWN_MARKS = {WEIGHTED: "mark=o", UNRELIABLE: "mark=text, text mark={?}",
              NO_ERRORS: "mark=triangle, mark options={rotate=180}"}
_DASHES = {"--": "dashed", "-.": "dashdotted", ":": "dotted"}


def _drawn(levels: Sequence[float], rates: Sequence[float]) -> list[tuple[float, float]]:
    return [(level, rate) for level, rate in zip(levels, rates) if rate > 0]


def csv_chart(panels: Sequence[Panel]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["curve", "kind", "metric", "ebn0_db", "rate", "low", "high"])
    for panel in panels:
        rows = [(curve.label, mark.kind, mark.ebn0_db, tuple(mark.estimate))
                for curve in panel.curves for mark in curve.marks]
        rows += [(line.label, "theory", level, (rate, math.nan, math.nan)) for line in panel.lines
                 for level, rate in _drawn(line.levels, line.rates)]
        writer.writerows([as_text(label), kind, panel.metric, *map(as_cell, (level, *numbers))]
                         for label, kind, level, numbers in rows)
    return text.getvalue()


def _latex(text: str) -> str:
    return re.sub("|".join(map(re.escape, _LATEX)), lambda found: _LATEX[found[0]],
                  " ".join(text.split()))


def _plot(style: str, coordinates: Iterable[str], label: str | None = None) -> Iterator[str]:
    """pgfplots skips an empty plot, and would give its label to the next. So labels stand apart."""
    if label is not None:
        yield rf"\addlegendimage{{{style}}} \addlegendentry{{{_latex(label)}}}"
    if lines := "".join(f"  {coordinate}\n" for coordinate in coordinates):
        yield f"\\addplot[{style}, forget plot] coordinates {{\n{lines}}};"


def _curve(curve: Curve) -> Iterator[str]:
    color = f"color={_COLORS[curve.color % len(_COLORS)]}"
    fill = ", fill=white" * bool(curve.of_kind(WEIGHTED))
    yield from _plot(
        f"{color}, {'dashed' if curve.is_dashed else 'solid'}, "
        f"mark={_MARKS[curve.marker % len(_MARKS)]}, mark options={{solid{fill}}}, bars",
        (f"({m.ebn0_db:g},{m.height:.5e}) += (0,{m.estimate.high - m.height:.5e}) "
         f"-= (0,{m.height - m.estimate.low:.5e})" for m in curve.of_kind(COUNTED, WEIGHTED)),
        curve.label)
    for kind in (UNRELIABLE, NO_ERRORS):
        yield from _plot(f"{color}, only marks, {_OWN_MARKS[kind]}",
                         (f"({m.ebn0_db:g},{m.height:.5e})" for m in curve.of_kind(kind)))


def _picture(panel: Panel) -> Iterator[str]:
    (left, right), (floor, top) = panel.levels, panel.rates
    yield rf"""\begin{{tikzpicture}}
\pgfplotsset{{bars/.style={{error bars/y dir=both, error bars/y explicit}}}}
\begin{{semilogyaxis}}[
  title={{{_latex(panel.title)}}}, xlabel={{$E_b/N_0$ (dB)}}, ylabel={{{RATES[panel.metric]}}},
  xmin={left:g}, xmax={right:g}, ymin={floor:.3e}, ymax={top:g}, grid=major, mark size=1.5pt,
  legend cell align=left,
  legend style={{at={{(0.5,-0.2)}}, anchor=north, draw=none, font=\footnotesize}}]"""
    for curve in panel.curves:
        yield from _curve(curve)
    for kind, text in panel.keys.items():
        yield from _plot(f"black, only marks, {_OWN_MARKS[kind]}", (), text)
    for line in panel.lines:
        # TeX cannot hold the height of a point that lies far outside the axes.
        yield from _plot(f"black, {_DASHES[line.dashes]}",
                         (f"({level:g},{rate:.5e})" for level, rate
                          in _drawn(line.levels, line.rates)
                          if rate > floor ** 2 * 1e-6 and level > left - 1), line.label)
    yield "\\end{semilogyaxis}\n\\end{tikzpicture}"


def pgfplots_chart(panels: Sequence[Panel]) -> str:
    head = r"% For \input, in a document with \usepackage{pgfplots} and \pgfplotsset{compat=1.16}."
    return "\n\n".join([head, *("\n".join(_picture(panel)) for panel in panels)]) + "\n"


EXPORTS = {".csv": csv_chart, ".tex": pgfplots_chart}
