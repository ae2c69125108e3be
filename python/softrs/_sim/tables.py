# SPDX-License-Identifier: GPL-3.0-or-later
"""Results as a text table and as CSV."""

from __future__ import annotations

import csv
import io
from dataclasses import asdict

from .results import Results
from .theory import interval


def text_table(results: Results) -> str:
    settings = results.settings
    head = (f"{'Eb/N0':>7} | {'FRA':>10} | {'BE':>9} | {'FE':>7} | {'UE':>5} | {'BER':>9} | "
            f"{'FER':>9} | {'FER, 95 %':>18} | {'Mb/s':>6}")
    lines = [f"# {settings.title}, seed {settings.seed}"]
    for spec in settings.decoders:
        options = "".join(f", {name} = {value:.3g}" if isinstance(value, float)
                          else f", {name} = {value}" for name, value in spec.options.items())
        name = spec.name if spec.algorithm == "other" else spec.algorithm
        lines += ["#", f"# {name}{options}", "# " + head,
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
    lines += ["#", "# FRA frames, BE bit errors, FE frame errors, UE those of them undetected.",
              "# < marks a 95 % bound. Mb/s is message bits through the whole simulation."]
    if settings.of_link:
        lines.append("# hard is the classic receiver. A frame that was missed, or lost its "
                     "length, has half of its bits wrong.")
    return "\n".join(lines)


def csv_table(results: Results) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["algorithm", "ebn0_db", "frames", "frame_errors", "undetected_errors",
                     "bit_errors", "ber", "fer", "fer_low", "fer_high"])
    for spec in results.settings.decoders:
        for point in results.curve(spec.name):
            c = point.counts
            rates = (c.bit_errors / (c.frames * results.settings.message_bits),
                     c.frame_errors / c.frames, *interval(c.frame_errors, c.frames))
            writer.writerow([spec.name, point.ebn0_db, *asdict(c).values(),
                             *(f"{rate:.6g}" for rate in rates)])
    return text.getvalue()
