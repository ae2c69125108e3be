# SPDX-License-Identifier: GPL-3.0-or-later
"""What `--link auto` finds in real recordings, and its processor time against a told decode."""

import os
import resource

import numpy as np

import captures
from commands import SOFTRS, execute

ROUNDS = 3


def decode(path, *flags):
    """The distinct frames, the notes, and the least seconds that the whole command took."""
    def spent():
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    seconds = []
    for _ in range(ROUNDS):
        start = spent()
        done = execute(*SOFTRS, "decode", "--output-format", "hex", path, *flags)
        seconds.append(spent() - start)
    return set(done.stdout.split()), done.stderr, min(seconds)


def main():
    if not os.environ.get("SOFTRS_TEST_DATA"):
        print("SOFTRS_TEST_DATA is not set")
        return
    print(f"{'recording':<26}{'frames: told':>12}{'auto':>6}{'seconds: told':>15}{'auto':>6}")
    times = []
    for name, link, *_ in captures.sample_recordings():
        path = captures.folder() / "samples" / name
        told, _, told_seconds = decode(path, "--link", link.name, *(
            f"--{key.replace('_', '-')}={value}" for key, value in link.options.items()))
        frames, notes, seconds = decode(path, "--link", "auto")
        times.append((told_seconds, seconds))
        print(f"{name:<26}{len(told):12}{len(frames & told):6}{told_seconds:15.2f}{seconds:6.2f}  "
              + notes.partition("found ")[2].splitlines()[0], flush=True)
    told, auto = np.transpose(times)
    print(f"\nauto takes {np.mean(auto / told):.2f} times as long on average, "
          f"{auto.sum() / told.sum():.2f} in total, and {np.max(auto / told):.2f} at worst")
