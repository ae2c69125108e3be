# SPDX-License-Identifier: GPL-3.0-or-later
"""Cuts a sweep into chunks, and adds up their counts in an order that no scheduling changes."""

from __future__ import annotations

from collections import deque
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from typing import Any, Callable

from .._code import Code, is_wide
from .chunks import Chunk, Outcome
from .results import Point, Results, Tilt
from .settings import Settings, Traffic
from .signals import bare, flowgraph, streams
from .signals.channels import SAMPLE_CHANNELS, frame_samples, gives_llrs

_SAMPLE_WEIGHTS = {"fsk": 16, "afsk": 64}  # by which samples take more memory than soft values
# Below this rate, a soft decoder's weighted point takes so many frames however precise it looks, to
# give its rarer ways of failing a chance to show.
_DEEP_RATE, _DEEP_FRAMES = 1e-4, 50_000


def run_chunk(chunk: Chunk) -> Outcome:
    if isinstance(chunk.sent, Traffic):
        return streams.run_link(chunk, chunk.sent)
    if chunk.tilt is not None:
        from . import importance
        return importance.run_code(chunk, chunk.sent)
    in_arrays = (chunk.channel == "gfsk" or chunk.codewords or chunk.work or is_wide(chunk.sent)
                 or gives_llrs(chunk.channel, chunk.channel_options))
    return (bare.run_code if in_arrays else flowgraph.run_code)(chunk, chunk.sent)


def run_pilots(chunk: Chunk, code: Code) -> Tilt:
    from . import importance
    return importance.find_tilt(chunk, code)


def chunk_frames(settings: Settings, first_frame: int) -> int:
    """Chunks start small, as few frames may do, and grow to a few million samples.

    Saved results resume by this rule, so it belongs to their format version.
    """
    if isinstance(settings.sent, Traffic):
        # A link's lost frame costs far more than a bare code's.
        smallest, samples = 64, round(settings.message_bits / settings.sent.rate)
        if settings.channel in SAMPLE_CHANNELS:
            samples *= _SAMPLE_WEIGHTS.get(settings.sent.link.waveform, _SAMPLE_WEIGHTS["fsk"])
    else:
        smallest, samples = 256, frame_samples(settings.sent, settings.channel)
    largest = max(8_000_000 // samples, 1)
    return min(max(first_frame // 2, smallest), largest, settings.max_frames - first_frame)


def _is_too_short(settings: Settings, point: Point) -> bool:
    frames = point.counts.frames
    return (settings.importance and frames < _DEEP_FRAMES
            and point.counts.weights.total < _DEEP_RATE * frames
            and any(spec.name == point.algorithm and spec.algorithm != "hard"
                    for spec in settings.decoders))


def is_complete(settings: Settings, point: Point) -> bool:
    enough_errors = 0 < settings.min_errors <= settings.errors(point.counts)
    return (enough_errors and not _is_too_short(settings, point)
            or point.counts.frames >= settings.max_frames)


def progress(results: Results) -> float:
    """The share of the sweep that is done, with every point counting alike."""
    s = results.settings
    return sum(min(1, max(p.counts.frames / s.max_frames,
                          s.errors(p.counts) / s.min_errors if s.min_errors else 0))
               for p in results.points) / len(results.points)


class _Level:
    """Points of one Eb/N0 that share their noise. Each stops when it has enough."""

    def __init__(self, settings: Settings, points: list[Point]) -> None:
        self.settings, self.ebn0_db = settings, points[0].ebn0_db
        self.points = {p.algorithm: p for p in points}
        self.under_way: deque[tuple[Chunk, Future[Any]]] = deque()
        self.next_frame = min((p.counts.frames for p in self.open_points()), default=0)

    @property
    def tilt(self) -> Tilt | None:
        return next(iter(self.points.values())).tilt

    @property
    def needs_pilots(self) -> bool:
        return self.settings.importance and self.tilt is None

    def open_points(self) -> list[Point]:
        return [p for p in self.points.values() if not is_complete(self.settings, p)]

    def wants_work(self) -> bool:
        return (bool(self.open_points()) and self.next_frame < self.settings.max_frames
                and not (self.needs_pilots and self.under_way))

    def submit(self, executor: Executor) -> None:
        s = self.settings
        # After a resumed run's limits were raised, some points can be ahead. They join later.
        counts = {p.algorithm: p.counts.frames for p in self.open_points()}
        self.next_frame = max(self.next_frame, min(counts.values()))
        decoders = tuple(d for d in s.decoders
                         if d.name in counts and counts[d.name] <= self.next_frame)
        ahead = [count - self.next_frame for count in counts.values() if count > self.next_frame]
        chunk = Chunk(s.sent, s.channel, decoders, self.ebn0_db, s.seed, self.next_frame,
                      min([chunk_frames(s, self.next_frame), *ahead]), s.channel_options,
                      s.codewords, s.work, self.tilt)
        if self.needs_pilots:
            self.under_way.append((chunk, executor.submit(run_pilots, chunk, s.code)))
            return
        self.under_way.append((chunk, executor.submit(run_chunk, chunk)))
        self.next_frame += chunk.frames

    def collect(self) -> None:
        """Takes finished chunks in order. What was run ahead of a point's end is left out."""
        while self.under_way and self.under_way[0][1].done():
            chunk, future = self.under_way.popleft()
            if self.needs_pilots:
                self.points[chunk.decoders[0].name].tilt = future.result()
                continue
            all_counts, seconds = future.result()
            for spec, counts in zip(chunk.decoders, all_counts):
                point = self.points[spec.name]
                if not is_complete(self.settings, point):
                    point.counts.add(counts)
                    point.seconds += seconds


def run(results: Results, executor: Executor, jobs: int, changed: Callable[[], None]) -> None:
    """Goes on from the counts in `results` until every point is complete."""
    s = results.settings
    # Under importance sampling each decoder has noise of its own.
    levels = [_Level(s, points) for points in (
        [[point] for point in results.points] if s.importance else
        [[p for p in results.points if p.ebn0_db == ebn0_db] for ebn0_db in s.ebn0_db])]
    while any(level.open_points() for level in levels):
        running = [f for level in levels for _, f in level.under_way if not f.done()]
        hungry = [level for level in levels
                  if level.wants_work() and len(level.under_way) < 2 * jobs]
        if hungry and len(running) < jobs:
            min(hungry, key=lambda level: len(level.under_way)).submit(executor)
        elif not any(level.under_way and level.under_way[0][1].done() for level in levels):
            wait(running, return_when=FIRST_COMPLETED)
        ready = [level for level in levels if level.under_way and level.under_way[0][1].done()]
        for level in ready:
            level.collect()
        if ready:
            changed()
