# SPDX-License-Identifier: GPL-3.0-or-later
"""Results as a text table and as CSV."""

from __future__ import annotations

import csv
import io
from pathlib import Path

from .._files import write_atomically
from .results import DecoderSpec, Results
from .theory import interval


def _heading(spec: DecoderSpec, has_labels: bool) -> str:
    options = "".join(f", {name} = {value:.3g}" if isinstance(value, float)
                      else f", {name} = {value}" for name, value in spec.options.items())
    if spec.algorithm == "other":
        return spec.name
    is_label = has_labels and spec.name not in (spec.algorithm,
                                                spec.algorithm + spec.options_in_words)
    return f"{spec.name}: " * is_label + spec.algorithm + options


def _comment(text: str) -> str:
    return "# " + " ".join(text.splitlines())


def text_table(results: Results) -> str:
    settings = results.settings
    head = (f"{'Eb/N0':>7} | {'FRA':>10} | {'BE':>9} | {'FE':>7} | {'UE':>5} | {'BER':>9} | "
            f"{'FER':>9} | {'FER, 95 %':>18} | {'Mb/s':>6}"
            + f" | {'CE':>8} | {'CER':>9}" * settings.codewords)
    origin = "measured by a flowgraph" if settings.of_flowgraph else f"seed {settings.seed}"
    lines = [_comment(f"{settings.title}, {origin}")]
    for spec in settings.decoders:
        lines += ["#", _comment(_heading(spec, settings.may_be_of_flowgraph)), "# " + head,
                  "# " + "".join("|" if c == "|" else "-" for c in head)]
        for point in results.curve(spec.name):
            c = point.counts
            bits = c.frames * settings.message_bits
            low, high = interval(c.frame_errors, c.frames)
            fer = f"{c.frame_errors / c.frames:.2e}" if c.frame_errors else f"<{high:.2e}"
            ber = f"{c.bit_errors / bits:.2e}" if c.frame_errors else f"<{high:.2e}"
            speed = f"{bits / point.seconds / 1e6:.2f}" if point.seconds else "-"
            lines.append(f"  {point.ebn0_db:7.2f} | {c.frames:10} | {c.bit_errors:9} | "
                         f"{c.frame_errors:7} | {c.undetected_errors:5} | {ber:>9} | {fer:>9} | "
                         f"{low:.2e}, {high:.2e} | {speed:>6}")
            if settings.codewords:
                cer = f"{c.rate('cer', settings):.2e}" if c.frame_errors else fer
                lines[-1] += f" | {c.codeword_errors:8} | {cer:>9}"
    lines += ["#", "# FRA frames, BE bit errors, FE frame errors, UE those of them undetected.",
              "# < marks a 95 % bound. Mb/s is message bits through the whole simulation."]
    if settings.codewords:
        lines.append("# CE codeword errors. A frame that fails keeps its good codewords.")
    if settings.of_link:
        lines.append("# hard is the classic receiver. A frame that was missed, or lost its "
                     "length, has half of its bits wrong.")
    return "\n".join(lines)


def _as_text(label: str) -> str:
    """A spreadsheet would run it as a formula."""
    return "'" * label.startswith(tuple("=+-@\t\r")) + label


def csv_table(results: Results) -> str:
    settings, text = results.settings, io.StringIO()
    metrics = (*["cer"] * settings.codewords, "ber", "fer")
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["algorithm", "ebn0_db", *settings.counted, *metrics, "fer_low", "fer_high"])
    for spec in settings.decoders:
        for point in results.curve(spec.name):
            c = point.counts
            rates = (*(c.rate(metric, settings) for metric in metrics),
                     *interval(c.frame_errors, c.frames))
            writer.writerow([_as_text(spec.name), point.ebn0_db, *c.of(settings).values(),
                             *(f"{rate:.6g}" for rate in rates)])
    return text.getvalue()


def save(results: Results, path: Path) -> None:
    """As a table if the name ends in .csv, and else as a result file."""
    if path.suffix.lower() == ".csv":
        write_atomically(path, csv_table(results).encode())
    else:
        results.save(path)
