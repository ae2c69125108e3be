# SPDX-License-Identifier: GPL-3.0-or-later
"""The measurements behind the docs. Run them while the machine is otherwise idle."""

import argparse
import importlib
import platform
import re
import time
from pathlib import Path

import pytest
from gnuradio import gr, softrs

from bench import trust

PARTS = {
    "speed": "ratios to libfec: core, NumPy, flowgraphs, threads (the default)",
    "cost": "time per frame, memory, each stage's worth, growth with n, n - k and L",
    "wide_speed": "KP4 against libfec, and what a failure costs on longer wide codes",
    "links": "the receiver against cc_decoder: speed, failed frames, load, memory",
    "load": "the worst inputs under max_load, and a live source",
    "sample_cost": "the cost from samples against other demodulators",
    "demapper": "RS Soft Demapper against Constellation Soft Decoder",
    "television": "DVB-T against gr-dtv: the Es/N0 needed, and speed",
    "demodulators": "the Eb/N0 needed from samples; with SOFTRS_TEST_DATA, real recordings too",
    "neighbours": "the Eb/N0 needed beside other signals and impulses, and from filtered audio",
    "stock": "the same signals through gr-satellites' demodulators and hard decoding",
    "thresholds": "the Eb/N0 that each link needs, with the classic receiver and with ours",
    "curves": "the Eb/N0 for one frame lost in 1000; the plot goes to bench-figures/",
    "paper": "`softrs paper`, into bench-figures/",
    "parameters": "the paper's open questions; a plot goes to bench-figures/",
    "rare": "importance sampling: its intervals against theory and counting, its speed and reach",
    "sensitivity": "error rates of auto on bare codes, and false decodes of noise",
    "constellations": "the Eb/N0 that bare codes need on PSK and QAM, and with fading",
    "wide": "KP4's curves on BPSK and PAM4; the plots go to bench-figures/",
    "tones": "JT65 on 64-FSK: thresholds, fading, carriers, the cost of a failure",
    "offair": "real satellite frames and recordings; needs SOFTRS_TEST_DATA",
    "auto": "what --link auto finds in real recordings, and its time; needs SOFTRS_TEST_DATA",
    "gains": "slips, and the gain on each real signal; that needs SOFTRS_TEST_DATA",
    "trust": "damaged frames, and passes on a crowded band: wrong, and lost to a classic receiver",
    "noise": "long noise, as soft values on every link and as samples",
    "framing": "what finding a frame costs in sensitivity",
    "soak": "ten million frames through a flowgraph",
}


def processor():
    facts = Path("/proc/cpuinfo")
    found = facts.exists() and re.search(r"model name\s*: (.*)", facts.read_text())
    return found[1] if found else platform.processor() or platform.machine()


def main():
    parser = argparse.ArgumentParser(
        "./run bench", description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="*", default="speed", choices=["all", *PARTS],
                        metavar="PART", help="all: every part, in about two hours on two cores\n"
                        + "\n".join(f"{name}: {text}" for name, text in PARTS.items()))
    trust.add_options(parser)
    options = parser.parse_args()
    parts = options.parts
    print(f"gr-softrs {softrs.__version__}, GNU Radio {gr.version()}, {processor()}, "
          f"{softrs.simd()} kernels")
    for part in [parts] if isinstance(parts, str) else PARTS if "all" in parts else parts:
        print(f"\n==== {part} ====\n", flush=True)
        start = time.monotonic()
        try:
            importlib.import_module(f"bench.{part}").main(*[options] * (part == "trust"))
        except pytest.skip.Exception as reason:
            print(f"The rest of this part is left out: {reason}.")
        print(f"\n({time.monotonic() - start:.0f} s)", flush=True)


if __name__ == "__main__":
    main()
