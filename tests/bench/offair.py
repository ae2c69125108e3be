# SPDX-License-Identifier: GPL-3.0-or-later
"""Real satellite frames, and whole recordings with noise added."""

import os

import numpy as np
from gnuradio import softrs

from captures import RECORDINGS, offair_files, receiver, recording
from graphs import deframe
from signals import add_noise, lost


def frames():
    files = list(offair_files())
    total = sum(len(arrays["soft"]) for _, _, arrays in files)
    print(f"{total} frames:\n\n{'decoder':<14}{'recovered':>10}{'share':>8}{'wrong':>7}")
    for algorithm, effort in (("hard", None), ("gmd", None), ("reduced", None), ("kv", None),
                              ("auto", "low"), ("auto", "normal"), ("auto", "high")):
        good, wrong = 0, []
        for _, code, arrays in files:
            result = softrs.Decoder(code, algorithm, effort=effort).decode(arrays["soft"])
            missed = lost(result, arrays["codeword"])
            good += (~missed).sum()
            wrong += [code.n - code.k] * (missed & result.ok).sum()
        print(f"{algorithm + ' ' + (effort or ''):<14}{good:10}{good / total:8.1%}{len(wrong):7}"
              + (f"  with n - k in {sorted(set(wrong))}" if wrong else ""), flush=True)


def failed_frames():
    print("\nFrames that failed hard decoding as received, at effort normal and high:\n")
    for entry, code, arrays in offair_files("failed"):
        results = [softrs.Decoder(code, effort=effort).decode(arrays["soft"])
                   for effort in ("normal", "high")]
        for i, note in enumerate(entry["notes"]):
            known = arrays["truth_known"][i]
            verdicts = ["failed" if not r.ok[i] else "decoded" if not known
                        else "WRONG" if lost(r, arrays["codeword"])[i] else "right"
                        for r in results]
            truth = f"{note['byte_errors']} byte errors" if known else "truth unknown"
            print(f"  {entry['file']:<32}{truth:<17}{verdicts[0]:<9}{verdicts[1]}")


def noisy_recordings(trials=20):
    levels = (0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8)
    print(f"\nFrames from {trials} runs, hard / auto, by RMS of the noise over the recording's:\n")
    print(f"{'recording':<19}{'sent':>5}" + "".join(f"{level:>9}" for level in levels) + "  false")
    for name in RECORDINGS:
        entry, audio = recording(name)
        row, false = [], 0
        for level in levels:
            found = {"hard": 0, "auto": 0}
            for trial in range(trials):
                noisy = add_noise(audio, level * audio.std(), np.random.default_rng(trial))
                for algorithm in found:
                    out, _ = deframe(noisy, *receiver(entry, algorithm=algorithm))
                    right = sum(frame.hex() in entry["frames"] for frame in out.payloads())
                    found[algorithm] += right
                    false += len(out) - right
            row.append(f"{found['hard']}/{found['auto']}")
        print(f"{name:<19}{trials * len(entry['frames']):5}" + "".join(f"{c:>9}" for c in row)
              + f"{false:7}", flush=True)


def main():
    if not os.environ.get("SOFTRS_TEST_DATA"):
        print("This needs SOFTRS_TEST_DATA.")
        return
    frames()
    failed_frames()
    noisy_recordings()
