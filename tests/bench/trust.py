# SPDX-License-Identifier: GPL-3.0-or-later
"""Damaged frames, as soft values and as samples: those that come out wrong, or only we lose."""

from collections import Counter
from multiprocessing import Pool
from pathlib import Path

from gnuradio import softrs

import scenes
from limits import over_their_ceilings
from trust import CASES, compare

FRAMES, FRAMES_A_SCENE = 100, 10  # in a stream of soft values, and of samples


def add_options(parser):
    add = parser.add_argument_group("options of trust").add_argument
    add("--record", type=Path, default=Path("bench-figures/trust.tsv"), metavar="FILE",
        help="where each frame's outcome goes (%(default)s)")
    add("--against", type=Path, metavar="FILE", help="an earlier record, to list what has changed")
    add("--first-seed", type=int, default=80_000, metavar="N", help="(%(default)s)")
    add("--seeds", type=int, default=220, metavar="N", help="streams a link (%(default)s)")
    add("--scenes", type=int, default=150, metavar="N",
        help="passes a link, from samples (%(default)s)")
    add("--jobs", type=int, metavar="N", help="processes (one for each core)")


def streams(first_seed, seeds):
    """The classic receiver is slow on the weather links, so those get fewer."""
    for case, (name, _) in enumerate(CASES):
        is_weather = softrs.Link(name).baud >= 72000
        share = 20 if name.endswith("80k") else 10 if is_weather else 1
        yield from ((case, first_seed + seed) for seed in range(0, seeds, share))


def run(stream):
    return compare(*stream, FRAMES, effort="low")


def write_record(path, record):
    """A line for each stream: its link, its seed, and the outcome of each frame."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("".join("\t".join([*key, *record[key]]) + "\n" for key in record))


def read_record(path):
    lines = (line.split("\t") for line in path.read_text().splitlines())
    return {(link, seed): outcomes for link, seed, *outcomes in lines}


def print_changes(before, now):
    frames = [(key, index, *pair) for key in now if key in before
              for index, pair in enumerate(zip(before[key], now[key]))]
    print(f"\nOf the {len(frames)} frames that both runs have, these changed:\n")
    for (link, seed), index, old, new in frames:
        if old != new:
            print(f"{link}, seed {seed}, frame {index}: {old} -> {new}")
    print(f"\n{'':6}{'before':>9}{'now':>9}")
    for outcome in ("right", "wrong", "lost"):
        print(f"{outcome:6}" + "".join(f"{sum(frame[at].count(outcome) for frame in frames):9}"
                                       for at in (2, 3)))


def print_totals(totals, mishaps):
    totals.update((m.faults, m.outcome + " within" * bool(m.limit)) for m in mishaps)
    columns = ("sent", "classic", "classic wrong", "ours", "wrong", "lost", "wrong within",
               "lost within")
    print(f"{'fault':<16}" + "".join(f"{column:>14}" for column in columns))
    faults = sorted({fault for fault, _ in totals})
    for name, rows in [*((fault, [fault]) for fault in faults), ("all", faults)]:
        print(f"{name:<16}" + "".join(f"{sum(totals[row, column] for row in rows):14}"
                                      for column in columns))
    print(f"\nWithin the limits:\n\n{'wrong':>6}{'lost':>6}")
    within = Counter((m.limit, m.outcome) for m in mishaps)
    for limit in sorted({m.limit for m in mishaps} - {""}):
        print(f"{within[limit, 'wrong']:6}{within[limit, 'lost']:6}  {limit}")
    outside = [f"{m.outcome}: {m.detail}" for m in mishaps if not m.limit]
    print("\nOutside them:\n", *outside, sep="\n")
    for (limit, outcome), count in over_their_ceilings(
            mishaps, sum(totals[fault, "sent"] for fault in faults)).items():
        print(f"Over the ceiling: {count} {outcome}, under {limit or 'no limit'}")


def run_scene(scene):
    return scenes.compare(*scene, FRAMES_A_SCENE)


def from_samples(options):
    chosen = [(case, options.first_seed + seed) for case in range(len(scenes.LINKS))
              for seed in range(options.scenes)]
    with Pool(options.jobs) as pool:
        outcomes = pool.map(run_scene, chosen, chunksize=4)
    columns = ("sent", "classic", "ours", "wrong", "lost")
    print(f"{'from samples':<22}" + "".join(f"{column:>9}" for column in columns))
    for name in [*sorted({outcome.trouble for outcome in outcomes}), "all"]:
        total = sum((o.counts for o in outcomes if name in (o.trouble, "all")), Counter())
        print(f"{name:<22}" + "".join(f"{total[column]:9}" for column in columns))
    for _, counts, detail in outcomes:
        if counts["lost"] or counts["wrong"]:
            print(f"{counts['lost']} lost, {counts['wrong']} wrong: {detail}")


def from_soft_values(options):
    before = options.against and read_record(options.against)
    chosen = list(streams(options.first_seed, options.seeds))
    totals, mishaps, record = Counter(), [], {}
    with Pool(options.jobs) as pool:
        for (case, seed), result in zip(chosen, pool.imap(run, chosen, chunksize=8)):
            totals += result.totals
            mishaps += result.mishaps
            record[f"{CASES[case][0]} {CASES[case][1] or ''}".strip(), str(seed)] = result.outcomes
    write_record(options.record, record)
    print_totals(totals, mishaps)
    if options.against:
        print_changes(before, record)


def main(options):
    if options.seeds:
        from_soft_values(options)
    if options.scenes:
        print()
        from_samples(options)
