# SPDX-License-Identifier: GPL-3.0-or-later
"""A million damaged frames: those that come out wrong, and those that only we lose."""

from collections import Counter
from multiprocessing import Pool

from gnuradio import softrs

from trust import CASES, compare

FRAMES, STREAMS, FIRST_SEED = 100, 440, 60_000


def streams():
    """The classic receiver is slow on the weather links, so those get fewer."""
    for case, (name, _) in enumerate(CASES):
        is_weather = softrs.Link(name).baud >= 72000
        share = 20 if name.endswith("80k") else 10 if is_weather else 1
        yield from ((case, FIRST_SEED + seed) for seed in range(0, STREAMS, share))


def run(stream):
    return compare(*stream, FRAMES, effort="low")


def main():
    totals, mishaps = Counter(), []
    with Pool() as pool:
        for counts, more in pool.imap(run, streams(), chunksize=8):
            totals += counts
            mishaps += more
    totals.update((m.faults, m.outcome + " within" * bool(m.limit)) for m in mishaps)
    columns = ("sent", "classic", "ours", "wrong", "lost", "wrong within", "lost within")
    print(f"{'fault':<16}" + "".join(f"{column:>13}" for column in columns))
    faults = sorted({fault for fault, _ in totals})
    for name, rows in [*((fault, [fault]) for fault in faults), ("all", faults)]:
        print(f"{name:<16}" + "".join(f"{sum(totals[row, column] for row in rows):13}"
                                      for column in columns))
    print(f"\nWithin the limits:\n\n{'wrong':>6}{'lost':>6}")
    within = Counter((m.limit, m.outcome) for m in mishaps)
    for limit in sorted({m.limit for m in mishaps} - {""}):
        print(f"{within[limit, 'wrong']:6}{within[limit, 'lost']:6}  {limit}")
    outside = [f"{m.outcome}: {m.detail}" for m in mishaps if not m.limit]
    print("\nOutside them:\n", *outside, sep="\n")
