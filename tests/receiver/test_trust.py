# SPDX-License-Identifier: GPL-3.0-or-later
"""Realistic payloads through faulty channels, against what was sent and the classic receiver."""

import numpy as np
import pytest
from gnuradio import softrs

import classic
from signals import add_noise
from traffic import payloads_of
from transmitters import signal
from trust import CASES, compare


def _link(case):
    return softrs.Link(CASES[case][0], **CASES[case][1])


def _name(case):
    return repr(_link(case))


@pytest.mark.parametrize("case", range(len(CASES)), ids=_name)
def test_the_classic_receiver_gets_every_frame_of_a_good_signal(case, rng):
    link = _link(case)
    payloads = payloads_of("text", link, 4, rng)
    soft = add_noise(np.append(signal(link, payloads), np.zeros(400)), 0.2, rng)
    assert {payload for _, payload in classic.receive(link, -soft)} >= set(payloads[1:])


@pytest.mark.parametrize("case", range(len(CASES)), ids=_name)
def test_outside_the_limits_no_frame_is_wrong_and_none_is_lost(case):
    seeds, count = (1, 30) if _link(case).interleave > 2 else (6, 60)
    results = [compare(case, seed, count, effort="low") for seed in range(seeds)]
    assert [mishap for _, mishaps in results for mishap in mishaps if not mishap.limit] == []
    assert sum(number for totals, _ in results for (_, whose), number in totals.items()
               if whose == "classic") > seeds * count / 4
