# SPDX-License-Identifier: GPL-3.0-or-later
"""An hour of Gaussian noise: as soft values on every link, and as samples."""

import time
from multiprocessing import Pool

import numpy as np
from gnuradio import softrs

import radios

from .demodulators import AO40, AX100, BY70, FX25
from .soak import resident_megabytes

POOL, PIECE = 1 << 24, 1 << 20
FAST_BAUD, FAST_VALUES = 50_000, 1 << 24  # an hour of a faster link would take too long
SAMPLED = [(AX100, "iq"), (AX100, "audio"), (FX25, "audio"), (BY70, "iq"), (AO40, "audio"),
           (softrs.Link("ngham"), "audio"), (softrs.Link("il2p"), "audio"),
           (softrs.Link("il2p", waveform="dbpsk", baud=300), "audio")]


def pieces_of_noise(count, rng):
    """Fresh signs on a pool of magnitudes: as good as new noise, and ten times cheaper."""
    pool = rng.standard_normal(POOL, np.float32).view(np.uint32)
    for done in range(0, count, PIECE):
        at = rng.integers(POOL - PIECE)
        signs = np.unpackbits(np.frombuffer(rng.bytes(PIECE // 8), np.uint8)).astype(np.uint32)
        yield (pool[at:at + PIECE] ^ signs << 31).view(np.float32)[:count - done]


def listen(title, receiver, pieces):
    frames, seconds, memory = [], 0, []
    for piece in pieces:
        start = time.process_time()
        frames += [frame.ok for frame in receiver.feed(piece)]
        seconds += time.process_time() - start
        memory.append(resident_megabytes())
    frames += [frame.ok for frame in receiver.finish()]
    return (f"{title:<18}{sum(frames):5}{len(frames) - sum(frames):8}{seconds:9.1f}"
            f"{memory[-1] - memory[len(memory) // 2]:12.1f}")


def soft_values(name):
    link = softrs.Link(name)
    count = FAST_VALUES if link.baud > FAST_BAUD else int(3600 * link.values_per_second)
    return listen(name, softrs.Receiver(name), pieces_of_noise(count, np.random.default_rng(7)))


def samples(number):
    link, kind = SAMPLED[number]
    pieces = (piece.view(np.complex64)
              for piece in pieces_of_noise(2 * 3600 * 48000, np.random.default_rng(7)))
    if kind == "audio":
        pieces = (iq.real if link._is_psk else radios.discriminated(iq, 5) for iq in pieces)
    return listen(f"{link.name}, {kind}", softrs.Receiver(link, input=kind, sample_rate=48000),
                  pieces)


def main():
    print(f"{'link':<18}{'good':>5}{'failed':>8}{'CPU s':>9}  MB grown in the second half")
    with Pool() as pool:
        for measure, cases in ((soft_values, softrs.links()), (samples, range(len(SAMPLED)))):
            for line in pool.imap(measure, cases):
                print(line, flush=True)
