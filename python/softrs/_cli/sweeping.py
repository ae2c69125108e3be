# SPDX-License-Identifier: GPL-3.0-or-later
"""Running a sweep from the command line, for `ber` and `paper`."""

from __future__ import annotations

import argparse
import sys
from concurrent.futures import BrokenExecutor
from pathlib import Path
from typing import Callable, Sequence

from .._files import check_outputs, refuse_to_overwrite
from .._sim import planning, results, workers
from .._sim.settings import Settings
from .._softrs import BadValueError
from .options import whole_number
from .streams import note


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("running")
    group.add_argument("--seed", type=whole_number(0, 2 ** 63),
                       help="picks the messages and the noise; the same seed gives the same "
                            "counts (default: 1)")
    group.add_argument("--jobs", type=whole_number(1, workers.MAX_JOBS),
                       default=workers.usual_jobs(),
                       help="processes at once (default: one a core, 8 at most)")
    group.add_argument("--mpi", action="store_true",
                       help="under mpiexec: rank 0 hands the work to the other ranks")
    existing = group.add_mutually_exclusive_group()
    existing.add_argument("--resume", action="store_true",
                          help="go on from the saved JSON file; it may be given more frames, "
                               "errors, levels or algorithms")
    existing.add_argument("--force", action="store_true", help="replace existing files")


def saved_results(arguments: argparse.Namespace, path: Path | None) -> results.Results | None:
    if arguments.resume and path and path.is_file() and path.stat().st_size:
        return planning.load_to_resume(path)
    return None


def _starting_point(arguments: argparse.Namespace, settings: Settings,
                    json_path: Path | None, others: Sequence[Path]) -> results.Results:
    paths = [json_path, *others] if json_path else list(others)
    check_outputs(paths)
    if arguments.resume and not json_path:
        raise BadValueError("--resume needs --json FILE, the result to go on from")
    if json_path and (saved := saved_results(arguments, json_path)):
        resumed = planning.resumed(json_path, saved, settings, note)
        if saved.software != resumed.software:
            note(f"{json_path} is from {saved.software}; new frames are decoded by "
                 f"{resumed.software}")
        return resumed
    if arguments.resume:
        note(f"{json_path} holds no run yet; starting one")
    for path in [] if arguments.force else paths:
        refuse_to_overwrite(path, "pass --resume to go on with a saved run, or --force to "
                                  "replace it")
    return results.Results(settings)


def measure(arguments: argparse.Namespace, settings: Settings, json_path: Path | None,
            other_outputs: Sequence[Path], finish: Callable[[results.Results], None]) -> int:
    """Runs the sweep, prints its table and calls `finish`; on MPI workers, only serves."""
    from tqdm import tqdm

    from .._sim import sweep
    from .._sim.reports import tables

    with workers.mpi_workers() if arguments.mpi else workers.local_workers(arguments.jobs) as pool:
        if pool is None:
            return 0
        measured = _starting_point(arguments, settings, json_path, other_outputs)
        bar = tqdm(total=100, initial=100 * sweep.progress(measured), leave=False, disable=None,
                   bar_format="{percentage:3.0f}%|{bar}| {elapsed}{postfix}")

        def changed() -> None:
            if json_path:
                measured.save(json_path)
            frames = max(point.counts.frames for point in measured.points)
            bar.set_postfix_str(f"{frames:,} frames at the deepest point", refresh=False)
            bar.n = 100 * sweep.progress(measured)
            bar.refresh()

        try:
            with bar:
                changed()
                sweep.run(measured, *pool, changed)
        except (KeyboardInterrupt, BrokenExecutor) as stop:
            print(tables.text_table(measured))
            why = "Stopped" if isinstance(stop, KeyboardInterrupt) else "A worker process died"
            advice = "Add --resume to the same command to go on." if json_path else ""
            print(f"{why}. {advice}", file=sys.stderr)
            return 130 if isinstance(stop, KeyboardInterrupt) else 1
    try:
        print(tables.text_table(measured), flush=True)
    finally:
        finish(measured)
    return 0
