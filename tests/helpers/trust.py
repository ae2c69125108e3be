# SPDX-License-Identifier: GPL-3.0-or-later
"""Our receiver against what was sent, and against the classic receiver."""

import bisect
from collections import Counter
from typing import NamedTuple

import numpy as np
from gnuradio import softrs

import classic
from limits import limit_of
from traffic import LAYOUTS, PAYLOADS, damaged_stream
from transmitters import CONCATENATED, FRAMED_LINKS, receive

# A case's place in the list seeds its streams, so links from later in the table come last.
_LATER_LINKS = FRAMED_LINKS[FRAMED_LINKS.index("3cat1") + 1:]
CASES = [*((name, {}) for name in FRAMED_LINKS if name not in _LATER_LINKS),
         ("ccsds", {"randomize": False}), ("ccsds", {"interleave": 4}), ("ccsds", CONCATENATED),
         ("ccsds", {"randomize": False, "frame_size": 100, **CONCATENATED}),
         ("ccsds", {"puncturing": "3/4", **CONCATENATED}), ("ccsds", {"precoding": "differential"}),
         ("ax100", {"randomize": False}), ("u482c", {"convolutional": "NASA-DSN uninverted"}),
         *((name, {}) for name in _LATER_LINKS)]


class Mishap(NamedTuple):
    outcome: str  # wrong or lost
    faults: str
    limit: str  # the entry of docs/limits.md that covers it, if any
    detail: str


class Comparison(NamedTuple):
    totals: Counter  # by the frame's faults, and "sent", "classic", "classic wrong" or "ours"
    mishaps: list
    outcomes: list  # for each frame: right, lost or missed (by both), and "+wrong" for each such


def _owner(sent, starts, offset, payload, reach):
    """The index of the frame near the offset that has this payload, or None; and the nearest."""
    at = bisect.bisect(starts, offset)
    near = sorted(range(max(at - 3, 0), min(at + 12, len(sent))),
                  key=lambda index: (abs(starts[index] - offset), -index))
    return next((index for index in near if sent[index].payload == payload
                 and abs(starts[index] - offset) < reach), None), near[0]


def _kind_of(frame):
    return frame.faults[0].kind if len(frame.faults) == 1 else \
        "two faults" if frame.faults else "none"


def _lost(sent, ours, theirs):
    """A repeated payload can be credited to its neighbour."""
    spare = ours - theirs
    for index in sorted(theirs - ours):
        twins = [near for near in (index - 1, index + 1)
                 if near in spare and sent[near].payload == sent[index].payload]
        spare -= set(twins[:1])
        if not twins:
            yield index


def compare(case, seed, count, **options):
    """One stream."""
    rng, link = np.random.default_rng([case, seed]), softrs.Link(CASES[case][0], **CASES[case][1])
    kind, layout = rng.choice(PAYLOADS), rng.choice(LAYOUTS)
    soft, sent = damaged_stream(link, kind, layout, count, rng)
    starts, mishaps, ours = [frame.start for frame in sent], [], set()
    frames, noted = receive(link, soft, **options), Counter()

    def note(outcome, index, detail):
        frame = sent[index]
        noted[outcome, index] += 1
        mishaps.append(Mishap(
            outcome, _kind_of(frame), limit_of(outcome, link, frame, sent[index - 1]),
            f"{link!r}, stream {case} {seed}, frame {index}: {kind} in {layout}, {detail}, "
            f"{frame.length:.0f} bytes, {frame.faults}"))

    # A frame that we mend after a splice can have the offset of the one before.
    for frame in filter(None, frames):
        index, nearest = _owner(sent, starts, frame.offset, frame.data, 4080 * link.interleave)
        if index is None or index in ours:
            note("wrong", nearest, f"{frame.stage} {frame.corrected} at "
                 f"{frame.offset - starts[nearest]}" + " again" * (index is not None))
        else:
            ours.add(index)
    classics = classic.receive(link, soft)
    theirs = {_owner(sent, starts, *found, 500 * link.interleave)[0] for found in classics} - {None}
    owners = [_owner(sent, starts, *found, 4080 * link.interleave) for found in classics]
    for index in _lost(sent, ours, theirs):
        reasons = [frame.reason for frame in frames if abs(frame.offset - starts[index]) < 99]
        note("lost", index, f"failed for {reasons}")
    totals = Counter((_kind_of(sent[nearest]), "classic wrong")
                     for index, nearest in owners if index is None)
    for index, name in enumerate(map(_kind_of, sent)):
        totals.update({(name, "sent"): 1, (name, "classic"): index in theirs,
                       (name, "ours"): index in ours})
    outcomes = [("right" if index in ours else "lost" if noted["lost", index] else "missed")
                + "+wrong" * noted["wrong", index] for index in range(count)]
    return Comparison(totals, mishaps, outcomes)
