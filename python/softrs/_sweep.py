# SPDX-License-Identifier: GPL-3.0-or-later
"""Measuring error rates from Python, as `softrs ber` does."""

from __future__ import annotations

import io
import warnings
from pathlib import Path
from typing import Any, Sequence

import numpy as np

from ._code import Code
from ._decoder import Decoder, check_option_names
from ._files import FilePath, check_writable, refuse_to_overwrite
from ._link import Link
from ._sim import planning, results, workers
from ._sim.counts import Counts
from ._sim.halting import halting_threads
from ._sim.settings import Settings, check_channel
from ._sim.signals import channels
from ._softrs import BadValueError


class Sweep:
    """Measured error rates. It prints as a table, and a notebook shows it as a plot.

    `sweep[name]` is one decoder's curve: a NumPy record array by rising Eb/N0, with ebn0_db,
    frames, frame_errors, undetected_errors, bit_errors, fer and ber. With `codewords` it has
    codeword_errors and cer too; with `work`, a frame's mean list_size and work. With `importance`
    the counts are those under the tilted noise, and the rates are weighted. It then has
    effective_errors, heaviest_share, reliable, and the 95 % interval fer_low to fer_high, which is
    NaN for an unreliable point.
    """

    def __init__(self, measured: results.Results) -> None:
        self._results = measured

    @property
    def algorithms(self) -> list[str]:
        return [spec.name for spec in self._results.settings.decoders]

    def __getitem__(self, name: str) -> np.recarray[Any, Any]:
        if name not in self.algorithms:
            raise KeyError(f"there is no curve {name!r}, only {self.algorithms}")
        from ._sim.reports.tables import numbers_of

        s = self._results.settings
        rates = ("fer", "ber", *["cer"] * s.codewords)
        ends = ("fer_low", "fer_high") * s.importance
        rows = [(p.ebn0_db, *s.counts_of(p.counts).values(),
                 *(s.estimate(p.counts, rate).rate for rate in rates),
                 *s.estimate(p.counts)[1:] * s.importance, *numbers_of(p.counts, s).values())
                for p in self._results.curve(name)]
        columns = [("ebn0_db", float), *((count, np.int64) for count in s.counted),
                   *((rate, float) for rate in (*rates, *ends)),
                   *((other, bool if other == "reliable" else float)
                     for other in numbers_of(Counts(1), s))]
        return np.array(rows, columns).view(np.recarray)

    def save(self, path: FilePath) -> None:
        """Writes a result file, which `softrs plot` opens; or a table, if it ends in .csv."""
        from ._sim.reports import tables
        tables.save(self._results, Path(path))

    def plot(self, path: FilePath | None = None, metric: str = "fer", *,
             labels: Sequence[str] = (), title: str | None = None,
             without: str | Sequence[str] = ()) -> Any:
        """Returns a Matplotlib figure. Given a path, it writes an image, .csv or pgfplots' .tex.

        metric is fer, ber, both, or cer if codewords were counted. `labels` names each curve, and
        `without` leaves out any of the bounds hard, ml, limit and uncoded.
        """
        from ._sim.reports import charts, plots

        layout = charts.Layout(metric, [labels] if isinstance(labels, str) else list(labels), title,
                               without.split(",") if isinstance(without, str) else without)
        if path is not None:
            plots.plot_error_rates([self._results], Path(path), layout)
        return plots.error_rate_figure([self._results], layout)

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.plot().savefig(image, format="png")
        return image.getvalue()

    def __repr__(self) -> str:
        from ._sim.reports import tables
        return tables.text_table(self._results)


def _starting_point(settings: Settings, path: Path | None, resume: bool) -> results.Results:
    if path is None:
        if resume:
            raise BadValueError("resume needs json, the result file to go on from")
        return results.Results(settings)
    check_writable(path)
    if resume and path.is_file() and path.stat().st_size:
        return planning.resumed(path, planning.load_to_resume(path), settings, warnings.warn)
    refuse_to_overwrite(path, "pass resume=True to go on with it, or name another file")
    return results.Results(settings)


def sweep(code_or_link: Code | Link | str, ebn0_db: planning.Levels, *,
          algorithm: str | Decoder | Sequence[str | Decoder] | None = None, channel: str = "awgn",
          modulation: str | None = None, fade_length: int | None = None,
          burst_length: int | None = None, burst_share: float | None = None,
          burst_db: float | None = None, codewords: bool = False, work: bool = False,
          importance: bool = False, precision: float | None = None,
          min_errors: int | None = None, max_frames: int | None = None,
          payload_bytes: int | None = None, seed: int = 1, jobs: int | None = None,
          json: FilePath | None = None, resume: bool = False, **options: Any) -> Sweep:
    """Sends random messages at each Eb/N0, decodes them with each algorithm, and counts errors.

    A point ends at min_errors frame errors (100), or at those that a `precision` such as 0.1 takes,
    or at max_frames (20,000). With `importance`, the noise is tilted and the lost frames are
    weighed, to a precision of 0.1 or 200,000 frames. The result file `json` is saved as the run
    goes. The options are the Decoder's; each goes to the algorithms that take it, and a list of
    values gives a curve for each.
    """
    from ._sim.sweep import run

    sent = planning.sent_from(code_or_link, payload_bytes)
    of_channel = channels.channel_options(
        channel, modulation=modulation, fade_length=fade_length, burst_length=burst_length,
        burst_share=burst_share, burst_db=burst_db)
    check_channel(sent, channel, of_channel, codewords, work, importance)
    given = {name: value for name, value in options.items() if value is not None}
    check_option_names(given)
    settings = Settings(
        sent, channel,
        planning.decoder_specs(sent, algorithm or planning.usual_algorithms(sent), given),
        planning.levels_from("ebn0_db =", ebn0_db),
        *planning.limits_from(min_errors, precision, max_frames, importance),
        planning.count_from("seed", seed, 0, 2 ** 63), of_channel, bool(codewords),
        work=bool(work), importance=bool(importance))
    planning.check_depth(settings)
    jobs = planning.count_from("jobs", workers.usual_jobs() if jobs is None else jobs, 1,
                               workers.MAX_JOBS)
    path = None if json is None else Path(json)
    measured = _starting_point(settings, path, resume)

    def save() -> None:
        if path:
            Sweep(measured).save(path)

    # Threads, as a new process would run the caller's script again from its top.
    with halting_threads(jobs) as pool:
        run(measured, pool, jobs, save)
    save()
    return Sweep(measured)
