# SPDX-License-Identifier: GPL-3.0-or-later
"""Realistic payloads through faulty channels, against what was sent and the classic receiver."""

from functools import cache

import numpy as np
import pytest
from gnuradio import softrs

import classic
from bench.trust import print_changes, read_record, write_record
from limits import limit_of, over_their_ceilings
from signals import add_noise
from traffic import Fault, Sent, payloads_of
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


@cache
def _results(case):
    seeds, count = (1, 30) if _link(case).interleave > 2 else (6, 60)
    return [compare(case, seed, count, effort="low") for seed in range(seeds)]


@pytest.mark.parametrize("case", range(len(CASES)), ids=_name)
def test_outside_the_limits_no_frame_is_wrong_and_none_is_lost(case):
    results = _results(case)
    assert [mishap for result in results for mishap in result.mishaps if not mishap.limit] == []
    outcomes = [outcome for result in results for outcome in result.outcomes]
    assert outcomes.count("right") > len(outcomes) / 4
    classics = sum(count for result in results for (_, whose), count in result.totals.items()
                   if whose == "classic")
    assert classics > len(outcomes) / 4


def test_no_limit_excuses_more_frames_than_its_ceiling():
    results = [result for case in range(len(CASES)) for result in _results(case)]
    mishaps = [mishap for result in results for mishap in result.mishaps]
    frames = sum(len(result.outcomes) for result in results)
    assert over_their_ceilings(mishaps, frames) == {}
    assert over_their_ceilings(mishaps * 10, frames)


def test_a_limit_needs_a_fault():
    link, clean = softrs.Link("ccsds", randomize=False), Sent(bytes(223), length=255)
    hit = Sent(bytes(223), length=255, faults=[Fault("burst", 100, 4)])
    assert [limit_of("wrong", link, frame, clean) for frame in (clean, hit)] == [
        "", "fill without a randomiser"]


def test_a_recorded_run_shows_the_frames_that_changed(tmp_path, capsys):
    outcomes = _results(0)[0].outcomes
    index = outcomes.index("right")
    write_record(tmp_path / "run.tsv", {("ccsds", "0"): outcomes})
    print_changes(read_record(tmp_path / "run.tsv"),
                  {("ccsds", "0"): [*outcomes[:index], "lost+wrong", *outcomes[index + 1:]]})
    lines = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert [" ".join(line) for line in lines if "->" in line] == [
        f"ccsds, seed 0, frame {index}: right -> lost+wrong"]
    assert [int(now) - int(before) for _, before, now in lines[-3:]] == [-1, 1, 1]
