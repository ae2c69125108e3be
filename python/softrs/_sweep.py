# SPDX-License-Identifier: GPL-3.0-or-later
"""Measuring error rates from Python, as `softrs ber` does."""

from __future__ import annotations

import io
import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from pathlib import Path
from typing import Any, Sequence

import numpy as np

from ._code import Code
from ._decoder import decoder_options
from ._files import check_writable, refuse_to_overwrite
from ._link import Link, as_link
from ._sim import planning, results, workers

FilePath = str | os.PathLike[str]


class Sweep:
    """Measured error rates. It prints as a table, and a notebook shows it as a plot.

    `sweep[name]` is one decoder's curve: a NumPy record array by rising Eb/N0, with ebn0_db,
    frames, frame_errors, undetected_errors, bit_errors, fer and ber.
    """

    def __init__(self, measured: results.Results) -> None:
        self._results = measured

    @property
    def algorithms(self) -> list[str]:
        return [spec.name for spec in self._results.settings.decoders]

    def __getitem__(self, name: str) -> np.recarray[Any, Any]:
        if name not in self.algorithms:
            raise KeyError(f"there is no curve {name!r}, only {self.algorithms}")
        bits = self._results.settings.message_bits
        rows = [(p.ebn0_db, *asdict(p.counts).values(), p.counts.frame_errors / p.counts.frames,
                 p.counts.bit_errors / (p.counts.frames * bits)) for p in self._results.curve(name)]
        columns = [("ebn0_db", float), *((count, np.int64) for count in asdict(results.Counts())),
                   ("fer", float), ("ber", float)]
        return np.array(rows, columns).view(np.recarray)

    def save(self, path: FilePath) -> None:
        """Writes a result file, which `softrs plot` opens."""
        self._results.save(Path(path))

    def plot(self, path: FilePath | None = None, metric: str = "fer") -> Any:
        """Returns a Matplotlib figure, and saves it if given a path. metric is fer, ber or both."""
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
        return planning.resumed(path, results.load(path), settings)
    refuse_to_overwrite(path, "pass resume=True to go on with it, or name another file")
    return results.Results(settings)


def sweep(code_or_link: Code | Link | str, ebn0_db: planning.Levels, *,
          algorithm: str | Sequence[str] | None = None, channel: str = "awgn",
          min_errors: int = planning.USUAL_ERRORS, max_frames: int = planning.USUAL_FRAMES,
          payload_bytes: int | None = None, seed: int = 1, jobs: int | None = None,
          json: FilePath | None = None, resume: bool = False, **options: Any) -> Sweep:
    """Sends random messages at each Eb/N0, decodes them with each algorithm, and counts errors.

    A point ends at min_errors frame errors or at max_frames. The result file `json` is saved as
    the run goes. The options are the Decoder's; each goes to the algorithms that take it.
    """
    from ._sim.sweep import run

    sent = _sent_from(code_or_link, payload_bytes)
    results.check_channel(sent, channel)
    asked = algorithm or planning.usual_algorithms(sent)
    names = list(dict.fromkeys(name.strip() for name in (
        asked.split(",") if isinstance(asked, str) else asked)))
    given = {name: value for name, value in options.items() if value is not None}
    decoder_options("graded", given)  # refuses a name that is no option
    settings = results.Settings(
        sent, channel, tuple(planning.decoder_spec(sent, name, share) for name, share
                             in zip(names, planning.share_options(given, names))),
        planning.levels_from("ebn0_db =", ebn0_db),
        planning.count_from("min_errors", min_errors, 0),
        planning.count_from("max_frames", max_frames, 1),
        planning.count_from("seed", seed, 0, 2 ** 63))
    jobs = planning.count_from("jobs", workers.usual_jobs() if jobs is None else jobs, 1,
                               workers.MAX_JOBS)
    path = None if json is None else Path(json)
    measured = _starting_point(settings, path, resume)

    def save() -> None:
        if path:
            measured.save(path)

    # Threads, as a new process would run the caller's script again from its top.
    with ThreadPoolExecutor(jobs) as pool:
        run(measured, pool, jobs, save)
    save()
    return Sweep(measured)
