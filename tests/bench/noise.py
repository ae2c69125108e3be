# SPDX-License-Identifier: GPL-3.0-or-later
"""An hour of Gaussian noise on every link, at the link's own rate."""

import time

import numpy as np
from gnuradio import softrs

from .soak import resident_megabytes

POOL, PIECE = 1 << 24, 1 << 20


def pieces_of_noise(count, rng):
    """Fresh signs on a pool of magnitudes: as good as new noise, and ten times cheaper."""
    pool = rng.standard_normal(POOL, np.float32).view(np.uint32)
    for done in range(0, count, PIECE):
        at = rng.integers(POOL - PIECE)
        signs = np.unpackbits(np.frombuffer(rng.bytes(PIECE // 8), np.uint8)).astype(np.uint32)
        yield (pool[at:at + PIECE] ^ signs << 31).view(np.float32)[:count - done]


def hour_of_noise(name):
    link = softrs.Link(name)
    receiver, frames, seconds, memory = softrs.Receiver(link), [], 0, []
    for piece in pieces_of_noise(int(3600 * link.values_per_second), np.random.default_rng(7)):
        start = time.process_time()
        frames += [frame.ok for frame in receiver.feed(piece)]
        seconds += time.process_time() - start
        memory.append(resident_megabytes())
    frames += [frame.ok for frame in receiver.finish()]
    print(f"{name:<18}{sum(frames):5}{len(frames) - sum(frames):8}{seconds:9.1f}"
          f"{memory[-1] - memory[len(memory) // 2]:12.1f}", flush=True)


def main():
    print(f"{'link':<18}{'good':>5}{'failed':>8}{'CPU s':>9}  MB grown in the second half")
    for name in softrs.links():
        hour_of_noise(name)
