# SPDX-License-Identifier: GPL-3.0-or-later
"""Run a flowgraph, and show hard and soft decoding side by side."""

from __future__ import annotations

import argparse

from .. import _softrs
from .._code import Code
from .._sim.settings import DecoderSpec

_FRAMES = 5000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    pass


def run(arguments: argparse.Namespace) -> int:
    from .._sim.chunks import Chunk
    from .._sim.sweep import run_chunk

    decoders = tuple(DecoderSpec(name, name, {}) for name in ("hard", "reduced", "auto"))
    print(f"gr-softrs {_softrs.version()}, using the {_softrs.simd()} kernels\n\n"
          "random source > RS encoder > BPSK > Gaussian noise > decoders > error counters\n\n"
          f"Frames lost out of {_FRAMES}, with the same noise for each decoder:\n\n"
          f"{'code':<18}{'Eb/N0':>8}" + "".join(f"{spec.name:>10}" for spec in decoders))
    for name, code, levels in (("RS(63,31)", Code(63, 31), (4.0, 5.0, 5.5)),
                               ("CCSDS (255,223)", Code.preset("ccsds-223"), (5.0, 5.5))):
        for ebn0_db in levels:
            counts, _ = run_chunk(Chunk(code, "awgn", decoders, ebn0_db, 1, 0, _FRAMES))
            print(f"{name:<18}{ebn0_db:5.1f} dB" + "".join(f"{c.frame_errors:10}" for c in counts),
                  flush=True)
    print("\nhard slices the soft bits first, reduced is the list decoder of Mohamed, Nielsen and\n"
          "Bossert, and auto is the default.")
    return 0
