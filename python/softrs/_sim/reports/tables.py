# SPDX-License-Identifier: GPL-3.0-or-later
"""Results as a text table and as CSV."""

from __future__ import annotations

import csv
import io
import math
from pathlib import Path
from typing import Any

from ..._decoder import PARAMETERS
from ..._files import write_atomically
from ..counts import RELIABLE_ERRORS, RELIABLE_SHARE, Counts
from ..results import Point, Results
from ..settings import DecoderSpec, Settings

_WIDTHS = {"Eb/N0": 7, "FRA": 10, "BE": 9, "FE": 7, "UE": 5, "EFE": 7, "Heaviest": 8, "BER": 9,
           "FER": 9, "FER, 95 %": 18, "Mb/s": 6, "CE": 8, "CER": 9, "List": 6, "Work": 9}


def numbers_of(counts: Counts, settings: Settings) -> dict[str, Any]:
    """What a point has beyond its counts and rates, by the names of the columns."""
    numbers: dict[str, Any] = {}
    if settings.importance:
        numbers.update(effective_errors=counts.weights.effective_errors,
                       heaviest_share=counts.weights.heaviest_share,
                       reliable=counts.weights.are_reliable)
    if settings.work:
        numbers.update(list_size=counts.total_list_size / counts.frames,
                       work=counts.total_work / counts.frames)
    return numbers


def _heading(spec: DecoderSpec, has_labels: bool) -> str:
    options = "".join(f", {name} = {value:.3g}" if isinstance(value, float)
                      else f", {name} = {value}" for name, value in spec.options.items())
    if spec.algorithm == "other":
        return spec.name
    is_label = has_labels and not spec.is_named_by_options
    return f"{spec.name}: " * is_label + spec.algorithm + options


def _comment(text: str) -> str:
    return "# " + " ".join(text.splitlines())


def _columns(s: Settings) -> list[str]:
    """The counts of wrong bits and words under tilted noise would say nothing of the true."""
    counts = ("FE", "EFE", "Heaviest") if s.importance else ("BE", "FE", "UE")
    return ["Eb/N0", "FRA", *counts, "BER", "FER", "FER, 95 %", "Mb/s",
            *["CE", "CER"][s.importance:] * s.codewords, *["List", "Work"] * s.work]


def _cells(point: Point, s: Settings) -> dict[str, Any]:
    c, fer = point.counts, s.estimate(point.counts)

    def rate(metric: str) -> str:
        if math.isnan(fer.rate):
            return "-"
        return f"{s.estimate(c, metric).rate:.2e}" if fer.rate else f"<{fer.high:.2e}"

    speed = c.frames * s.message_bits / point.seconds / 1e6 if point.seconds else None
    return {"Eb/N0": f"{point.ebn0_db:.2f}", "FRA": c.frames, "BE": c.bit_errors,
            "FE": c.frame_errors, "UE": c.undetected_errors, "CE": c.codeword_errors,
            "EFE": f"{c.weights.effective_errors:.0f}",
            "Heaviest": f"{100 * c.weights.heaviest_share:.1f} %" if c.weights.total else "-",
            "BER": rate("ber"), "FER": rate("fer"), "CER": s.codewords and rate("cer"),
            "FER, 95 %": "unreliable" if math.isnan(fer.low) else f"{fer.low:.2e}, {fer.high:.2e}",
            "Mb/s": "-" if speed is None else f"{speed:.2f}",
            "List": f"{c.total_list_size / c.frames:.4f}", "Work": f"{c.total_work / c.frames:.0f}"}


def _notes(s: Settings) -> list[str]:
    if s.importance:
        return ["Importance sampling: of FRA frames under tilted noise, FE were lost. The rates "
                "weigh them.",
                "EFE is as many frames of equal weight, and Heaviest is one frame's share of it.",
                f"Under {RELIABLE_ERRORS} EFE, or over {100 * RELIABLE_SHARE:g} % on one frame, a "
                "rate can be far off, and has no interval.",
                "Nor has one that lacks the miscorrections that theory expects, or is too low for "
                "auto.",
                "Mb/s is message bits through the whole simulation."]
    return ["FRA frames, BE bit errors, FE frame errors, UE those of them undetected.",
            "< marks a 95 % bound. Mb/s is message bits through the whole simulation.",
            *["CE codeword errors. A frame that fails keeps its good codewords."] * s.codewords,
            *["List and Work are a frame's means: codewords found, and the decoder's own count of "
              "its work."] * s.work,
            *["hard is the classic receiver. A frame that was missed, or lost its length, has half "
              "of its bits wrong."] * s.of_link]


def text_table(results: Results) -> str:
    settings = results.settings
    columns = _columns(settings)
    head = " | ".join(name.rjust(_WIDTHS[name]) for name in columns)
    origin = "measured by a flowgraph" if settings.of_flowgraph else f"seed {settings.seed}"
    origin += ", importance sampling" * settings.importance
    lines = [_comment(f"{settings.title}, {origin}")]
    for spec in settings.decoders:
        lines += ["#", _comment(_heading(spec, settings.may_be_of_flowgraph)), "# " + head,
                  "# " + "".join("|" if c == "|" else "-" for c in head)]
        for cells in (_cells(point, settings) for point in results.curve(spec.name)):
            lines.append("  " + " | ".join(f"{cells[name]:>{_WIDTHS[name]}}" for name in columns))
    return "\n".join([*lines, "#", *map(_comment, _notes(settings))])


def as_text(label: str) -> str:
    """A spreadsheet would run it as a formula."""
    return "'" * label.startswith(tuple("=+-@\t\r")) + label


def as_cell(number: float) -> str:
    return "" if math.isnan(number) else f"{number:.6g}"


def _parameter_columns(s: Settings) -> tuple[str, ...]:
    """A table of one reduced decoder with the paper's tau_L, s and ell has its columns of 1.0."""
    reduced = [spec for spec in s.decoders if "tau_L" in spec.options]
    if len(reduced) == 1 and s.format_version < 4 and reduced[0].has_usual_parameters(s.code):
        return ()
    return ("tau", "L", *PARAMETERS) * bool(reduced)


def csv_table(results: Results) -> str:
    settings, text = results.settings, io.StringIO()
    metrics = (*["cer"] * settings.codewords, "ber", "fer")
    parameters = _parameter_columns(settings)
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["algorithm", "ebn0_db", *settings.counted, *metrics, "fer_low", "fer_high",
                     *numbers_of(Counts(1), settings), *parameters])
    for spec in settings.decoders:
        for point in results.curve(spec.name):
            c = point.counts
            numbers = (*(settings.estimate(c, metric).rate for metric in metrics),
                       *settings.estimate(c)[1:], *numbers_of(c, settings).values())
            writer.writerow([as_text(spec.name), point.ebn0_db, *settings.counts_of(c).values(),
                             *map(as_cell, numbers),
                             *(spec.options.get(name, "") for name in parameters)])
    return text.getvalue()


def save(results: Results, path: Path) -> None:
    """As a table if the name ends in .csv, and else as a result file."""
    if path.suffix.lower() == ".csv":
        write_atomically(path, csv_table(results).encode())
    else:
        results.save(path)
