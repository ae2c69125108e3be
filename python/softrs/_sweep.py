# SPDX-License-Identifier: GPL-3.0-or-later
"""Measuring error rates from Python, as `softrs ber` does."""

from __future__ import annotations

import io
import os
import warnings
from pathlib import Path
from typing import Any, Sequence

import numpy as np

from ._code import Code
from ._decoder import Decoder, decoder_options
from ._files import check_writable, refuse_to_overwrite
from ._link import Link, as_link
from ._sim import channels, planning, results, workers
from ._sim.halting import halting_threads

FilePath = str | os.PathLike[str]


class Sweep:
    """Measured error rates. It prints as a table, and a notebook shows it as a plot.

    `sweep[name]` is one decoder's curve: a NumPy record array by rising Eb/N0, with ebn0_db,
    frames, frame_errors, undetected_errors, bit_errors, fer and ber. If codewords were counted, it
    has codeword_errors and cer too.
    """

    def __init__(self, measured: results.Results) -> None:
        self._results = measured

    @property
    def algorithms(self) -> list[str]:
        return [spec.name for spec in self._results.settings.decoders]

    def __getitem__(self, name: str) -> np.recarray[Any, Any]:
        if name not in self.algorithms:
            raise KeyError(f"there is no curve {name!r}, only {self.algorithms}")
        settings = self._results.settings
        rates = ("fer", "ber", *["cer"] * settings.codewords)
        rows = [(p.ebn0_db, *p.counts.of(settings).values(),
                 *(p.counts.rate(rate, settings) for rate in rates))
                for p in self._results.curve(name)]
        columns = [("ebn0_db", float), *((count, np.int64) for count in settings.counted),
                   *((rate, float) for rate in rates)]
        return np.array(rows, columns).view(np.recarray)

    def save(self, path: FilePath) -> None:
        """Writes a result file, which `softrs plot` opens; or a table, if it ends in .csv."""
        from ._sim import tables
        tables.save(self._results, Path(path))

    def plot(self, path: FilePath | None = None, metric: str = "fer") -> Any:
        """Returns a Matplotlib figure, and saves it if given a path.

        metric is fer, ber, both, or cer if codewords were counted.
        """
        from ._sim import plots

        figure = plots.error_rate_figure([self._results], metric=metric)
        if path is not None:
            plots.save(figure, Path(path))
        return figure

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.plot().savefig(image, format="png")
        return image.getvalue()

    def __repr__(self) -> str:
        from ._sim import tables
        return tables.text_table(self._results)


def _sent_from(code_or_link: Code | Link | str,
               payload_bytes: int | None) -> Code | results.Traffic:
    if isinstance(code_or_link, Code):
        if payload_bytes is not None:
            raise ValueError(f"payload_bytes = {payload_bytes} is for a link; shorten the code")
        return code_or_link
    link = as_link(code_or_link)
    size = link.max_payload if payload_bytes is None else payload_bytes
    link.rate(size)  # refuses a size that the link cannot carry
    return results.Traffic(link, size)


def _starting_point(settings: results.Settings, path: Path | None, resume: bool) -> results.Results:
    if path is None:
        if resume:
            raise ValueError("resume needs json, the result file to go on from")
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
          burst_db: float | None = None, codewords: bool = False,
          min_errors: int = planning.USUAL_ERRORS, max_frames: int = planning.USUAL_FRAMES,
          payload_bytes: int | None = None, seed: int = 1, jobs: int | None = None,
          json: FilePath | None = None, resume: bool = False, **options: Any) -> Sweep:
    """Sends random messages at each Eb/N0, decodes them with each algorithm, and counts errors.

    A point ends at min_errors frame errors or at max_frames. The result file `json` is saved as
    the run goes. The options are the Decoder's; each goes to the algorithms that take it, and a
    list of values gives a curve for each.
    """
    from ._sim.sweep import run

    sent = _sent_from(code_or_link, payload_bytes)
    of_channel = channels.channel_options(
        channel, modulation=modulation, fade_length=fade_length, burst_length=burst_length,
        burst_share=burst_share, burst_db=burst_db)
    results.check_channel(sent, channel, of_channel, codewords)
    given = {name: value for name, value in options.items() if value is not None}
    decoder_options("graded", dict.fromkeys(given))  # refuses a name that is no option
    settings = results.Settings(
        sent, channel,
        planning.decoder_specs(sent, algorithm or planning.usual_algorithms(sent), given),
        planning.levels_from("ebn0_db =", ebn0_db),
        planning.count_from("min_errors", min_errors, 0),
        planning.count_from("max_frames", max_frames, 1),
        planning.count_from("seed", seed, 0, 2 ** 63), of_channel, bool(codewords))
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
