# SPDX-License-Identifier: GPL-3.0-or-later
"""What each link gains over hard decoding: on its real signals with noise added, and on slips."""

import os

import numpy as np
from gnuradio import softrs

from captures import link_signals
from signals import add_noise
from transmitters import CONCATENATED, good, payloads_for, receive, sigma_at, signal, slipped

STEP_DB = 0.5


def half_lost_at(link, soft, known, algorithm, copies, first=-14):
    """The added noise, in dB over the signal's median magnitude, that loses half of the frames."""
    scale, shares, unknown = np.median(np.abs(soft)), [], 0
    levels = np.arange(first, 6, STEP_DB)
    for level in levels:
        rng, found = np.random.default_rng(abs(round(100 + 2 * level))), 0
        for _ in range(copies):
            frames = good(receive(link, add_noise(soft, scale * 10 ** (level / 20), rng),
                                  algorithm=algorithm))
            found += sum(data in known["listed"] for data in frames)
            unknown += sum(data not in known["clean"] for data in frames)
        shares.append(found / copies / len(known["listed"]))
        if shares[-1] < 0.5:
            break
    if len(shares) == 1:
        assert first > -60, "half are lost with no noise added"
        return half_lost_at(link, soft, known, algorithm, copies, first - 6)
    return np.interp(0.5, shares[:-3:-1], levels[len(shares) - 2:len(shares)][::-1]), unknown


def around(offsets, link, soft):
    """The frames at these offsets with a little on each side, as the rest only costs time."""
    size = len(signal(link, payloads_for(link, 1, np.random.default_rng(1))))
    kept = np.zeros(len(soft), bool)
    for offset in offsets:  # U482C's frames are twice as long when they are convolved
        kept[max(offset - 500, 0) // 2 * 2:(offset + 2 * size + 500) // 2 * 2] = True
    return soft[kept]


def real_signals():
    print("Added noise that loses half of a signal's listed frames, in dB over hard decoding's:\n")
    print(f"{'signal':<18}{'link':<19}{'listed':>7}{'found':>6}{'gain':>6}  not in the clean run")
    for name, link, soft, listed in link_signals():
        clean = good(receive(link, soft))
        soft = around(listed, link, soft)
        known = {"listed": list(listed.values()), "clean": clean}
        copies = max(30 // len(listed), 1)
        (hard, _), (ours, unknown) = (half_lost_at(link, soft, known, algorithm, copies)
                                      for algorithm in ("hard", "auto"))
        print(f"{name:<18}{link.name:<19}{len(listed):7}{len(clean):6}{ours - hard:6.1f}"
              f"{unknown:4}", flush=True)


def slips():
    print("\nA symbol dropped or repeated, or a half turn, in each of 2,000 frames:\n")
    for name, options, ebn0_db in (("ccsds", {}, 7), ("ax100", {}, 7), ("ccsds", CONCATENATED, 3),
                                   ("goes-hrit", {}, 3), ("usp", {}, 3)):
        link, rng = softrs.Link(name, **options), np.random.default_rng(1)
        payloads = payloads_for(link, 2000, rng)
        frames = signal(link, payloads).reshape(len(payloads), -1)
        first = {"ax100": 56, "usp": 128}.get(name, 64 if link.convolutional else 32)
        first += 48 if link.convolutional else 24
        soft = add_noise(np.concatenate([slipped(frame, first, rng) for frame in frames]),
                         sigma_at(link, ebn0_db), rng)
        for algorithm in ("hard", "auto"):
            found = set(good(receive(link, soft, algorithm=algorithm)))
            print(f"  {link!r}, {ebn0_db} dB, {algorithm}: {len(found & set(payloads)) / 20:.1f} % "
                  f"right, {len(found - set(payloads))} wrong", flush=True)


def main():
    slips()
    if os.environ.get("SOFTRS_TEST_DATA"):
        real_signals()
