# SPDX-License-Identifier: GPL-3.0-or-later
"""The measurements behind the docs. Run them while the machine is otherwise idle."""

import argparse
import importlib

PARTS = {
    "speed": "ratios to libfec: core, NumPy, flowgraphs, threads (the default)",
    "cost": "time per frame, memory, each stage's worth, growth with n, n - k and L",
    "sensitivity": "error rates of auto, and false decodes of noise",
    "tones": "JT65 on 64-FSK: thresholds, fading, carriers, the cost of a failure",
    "offair": "real satellite frames and recordings; needs SOFTRS_TEST_DATA",
    "links": "the receiver against cc_decoder: speed, failed frames, load, memory",
    "gains": "slips, and the gain on each real signal; that needs SOFTRS_TEST_DATA",
    "thresholds": "the Eb/N0 that each link needs, with the classic receiver and with ours",
    "framing": "what finding a frame costs in sensitivity",
    "trust": "a million damaged frames: wrong, and lost against the classic receiver",
    "load": "the worst inputs under max_load, and a live source",
    "noise": "an hour of noise on every link",
    "soak": "ten million frames through a flowgraph",
}

parser = argparse.ArgumentParser(
    "./run bench", description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
parser.add_argument("parts", nargs="*", default="speed", choices=PARTS, metavar="PART",
                    help="\n".join(f"{name}: {text}" for name, text in PARTS.items()))
parts = parser.parse_args().parts
for part in [parts] if isinstance(parts, str) else parts:
    importlib.import_module(f"bench.{part}").main()
