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
from transmitters import CONCATENATED, receive

CASES = [*((name, {}) for name in softrs.links()),
         ("ccsds", {"randomize": False}), ("ccsds", {"interleave": 4}), ("ccsds", CONCATENATED),
         ("ccsds", {"randomize": False, "frame_size": 100, **CONCATENATED}),
         ("ccsds", {"puncturing": "3/4", **CONCATENATED}), ("ccsds", {"precoding": "differential"}),
         ("ax100", {"randomize": False}), ("u482c", {"convolutional": "NASA-DSN uninverted"})]


class Mishap(NamedTuple):
    outcome: str  # wrong or lost
    faults: str
    limit: str  # the entry of docs/limits.md that covers it, if any
    detail: str


def _owner(sent, starts, offset, payload, reach):
    """The index of the frame near the offset that has this payload, or None; and the nearest."""
    at = bisect.bisect(starts, offset)
    near = sorted(range(max(at - 3, 0), min(at + 12, len(sent))),
                  key=lambda index: (abs(starts[index] - offset), -index))
    return next((index for index in near if sent[index].payload == payload
                 and abs(starts[index] - offset) < reach), None), near[0]


def compare(case, seed, count, **options):
    """One stream. Counts its frames by their faults, and lists the mishaps."""
    rng, link = np.random.default_rng([case, seed]), softrs.Link(CASES[case][0], **CASES[case][1])
    kind, layout = rng.choice(PAYLOADS), rng.choice(LAYOUTS)
    soft, sent = damaged_stream(link, kind, layout, count, rng)
    starts, mishaps, ours = [frame.start for frame in sent], [], Counter()
    frames = receive(link, soft, **options)

    def note(outcome, index, detail):
        faults = sent[index].faults
        mishaps.append(Mishap(
            outcome, faults[0].kind if len(faults) == 1 else "two faults" if faults else "none",
            limit_of(outcome, link, sent[index], sent[index - 1]),
            f"{link!r}, stream {case} {seed}, frame {index}: {kind} in {layout}, {detail}, "
            f"{sent[index].length:.0f} bytes, {faults}"))

    for frame in filter(None, frames):
        index, nearest = _owner(sent, starts, frame.offset, frame.data, 4080 * link.interleave)
        ours[index] += 1
        if index is None or ours[index] > 1:
            note("wrong", nearest, f"{frame.stage} {frame.corrected} at {frame.offset - starts[nearest]}"
                 + " again" * (index is not None))
    theirs = {_owner(sent, starts, *found, 500 * link.interleave)[0] for found in classic.receive(link, soft)} - {None}
    spare = set(ours) - theirs - {None}  # a repeated payload can be credited to its neighbour
    for index in sorted(theirs - set(ours)):
        twins = {i for i in spare & {index - 1, index + 1} if sent[i].payload == sent[index].payload}
        if twins:
            spare.remove(min(twins))
            continue
        reasons = [getattr(f, "reason", "?") for f in frames if abs(f.offset - starts[index]) < 99]
        note("lost", index, f"failed for {reasons}")
    totals = Counter()
    for index, frame in enumerate(sent):
        name = frame.faults[0].kind if len(frame.faults) == 1 else \
            "two faults" if frame.faults else "none"
        totals.update({(name, "sent"): 1, (name, "classic"): index in theirs,
                       (name, "ours"): index in ours})
    return totals, mishaps
