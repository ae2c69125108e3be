# SPDX-License-Identifier: GPL-3.0-or-later
"""Decoding M-ary FSK from likelihoods and from tone powers."""

import numpy as np
import pytest
from gnuradio import softrs
from scipy import stats

from commands import thorough
from signals import lost
from tones import log_likelihoods, send_tones

JT65 = softrs.Code.preset("jt65")


@pytest.mark.parametrize("effort, ebn0_db, frames", [
    ("low", 4.85, 2000), *thorough(("normal", 4.45, 800), ("high", 4.05, 120))])
def test_jt65_loses_at_most_a_tenth_at_its_design_points(effort, ebn0_db, frames, rng):
    words, powers = send_tones(JT65, ebn0_db, frames, rng)
    decoder = softrs.Decoder(JT65, effort=effort, threads=2)
    result = decoder.decode_likelihoods(log_likelihoods(JT65, ebn0_db, powers), log=True)
    assert (lost(result, words) == ~result.ok).all()
    assert stats.binomtest(int((~result.ok).sum()), frames, 0.1, "greater").pvalue > 0.05


# The guard rightly doubts the two shortest codes: what kv finds there, it finds in noise too.
@pytest.mark.parametrize("code, ebn0_db, guard", [
    (JT65, 4.5, None), (softrs.Code(63, 51), 3, None), (softrs.Code(15, 9), 3, None),
    (softrs.Code(127, 31), 4, None), (softrs.Code.preset("ccsds-223", n=80), 2.7, None),
    (softrs.Code(255, 239), 2.8, None), (softrs.Code(15, 4), 4, 1), (softrs.Code(7, 3), 3, 1)],
    ids=str)
def test_auto_gets_the_frames_that_kv_gets(code, ebn0_db, guard, rng):
    words, powers = send_tones(code, ebn0_db, 300 if code.m < 8 else 100, rng)
    logs = log_likelihoods(code, ebn0_db, powers)
    by_kv = softrs.Decoder(code, "kv").decode_likelihoods(logs, log=True)
    unguarded = softrs.Decoder(code, effort="low", max_false_accept=1)
    by_auto = unguarded.decode_likelihoods(logs, log=True)
    assert (by_kv.stage == "kv").sum() > 10

    def likelihood(result):
        return np.take_along_axis(logs, result.codewords[..., None], -1).sum(axis=(1, 2))

    assert (by_auto.ok & (likelihood(by_auto) >= likelihood(by_kv) - 1e-3))[by_kv.ok].all()
    guarded = softrs.Decoder(code, effort="low", max_false_accept=guard)
    assert lost(guarded.decode_likelihoods(logs, log=True), words).sum() <= lost(by_kv, words).sum()


@pytest.mark.parametrize("path, ebn0_db", [
    ({}, 4.95), ({"fading": True}, 4.95), ({"carrier_db": 2}, 5.1), ({"carrier_db": 30}, 5.1)])
def test_powers_of_any_scale_come_close_to_likelihoods_on_any_path(path, ebn0_db, rng):
    words, powers = send_tones(JT65, ebn0_db, 1000, rng, **path)
    scales = 10 ** rng.uniform(-25, 25, (len(words), 1, 1))
    result = softrs.Decoder(JT65, effort="low", threads=2).decode_powers(powers * scales)
    assert (lost(result, words) == ~result.ok).all() and result.ok.mean() > 0.9


@pytest.mark.parametrize("carrier_db", [None, 3])
def test_false_decodes_of_tones_stay_under_the_bound(carrier_db, rng):
    code, bound = softrs.Code(15, 4), 0.05
    _, powers = send_tones(code, -np.inf, 2000, rng, carrier_db=carrier_db)
    result = softrs.Decoder(code, effort="low", max_false_accept=bound,
                            threads=2).decode_powers(powers)
    assert bound / 10 < result.ok.mean() < bound
