# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates by real decoding, against tables worked out from the theory."""

import numpy as np
import pytest
from gnuradio import softrs
from scipy import stats

from captures import offair_files
from commands import thorough
from signals import add_noise, corrupt, lost, modulate, random_words, sigma_of, transmit


def errors(code, words, soft, algorithm="auto", **options):
    return lost(softrs.Decoder(code, algorithm, threads=2, **options).decode(soft), words).sum()


@pytest.fixture(scope="module")
def frames_at_5_db():
    code = softrs.Code(63, 31, m=6, poly=0x43, fcr=1, prim=1)
    return code, *transmit(code, 5.0, 40_000, np.random.default_rng(2014))


@pytest.mark.parametrize("algorithm, options, expected", [
    ("hard", {}, 1.64e-1), ("wu", {"tau": 19}, 3.30e-2), ("gmd", {}, 5.4e-2),
    ("reduced", {"tau": 19, "L": 15}, 4.54e-2), ("reduced", {"tau": 19, "L": 25}, 2.27e-2),
    ("reduced", {"tau": 19, "L": 45}, 2.15e-2), ("kv", {}, 3.3e-2),
    ("kv", {"multiplicity_sum": 252}, 5.2e-3)])
def test_63_31_at_5_db_matches_the_reference_table(frames_at_5_db, algorithm, options, expected):
    short, words, soft = frames_at_5_db
    count = errors(short, words, soft, algorithm, **options)
    assert stats.binomtest(count, len(words), expected).pvalue > 1e-3


@pytest.mark.thorough
@pytest.mark.parametrize("code, effort, ebn0_db", [
    (softrs.Code(63, 31), "normal", 3.5), (softrs.Code(63, 31), "high", 3.0),
    (softrs.Code.preset("ccsds-223"), "normal", 4.85), (softrs.Code(255, 239), "normal", 5.25),
    (softrs.Code.preset("ccsds-223"), "high", 4.5)], ids=str)
def test_auto_loses_at_most_one_frame_in_1000_at_its_design_points(code, effort, ebn0_db, rng):
    words, soft = transmit(code, ebn0_db, 20_000, rng)
    assert errors(code, words, soft, effort=effort) <= 20


@pytest.mark.parametrize("modulation, ebn0_db", [("bpsk", 5.5), ("pam4", 9.1)])
def test_auto_loses_at_most_one_frame_of_kp4_in_100_at_its_design_points(modulation, ebn0_db):
    [point] = softrs.sweep(softrs.Code.preset("kp4"), ebn0_db, algorithm="auto", min_errors=0,
                           modulation=modulation, max_frames=4000)["auto"]
    assert point.frames == 4000 and point.frame_errors <= 40 and point.undetected_errors == 0


@pytest.mark.parametrize("ebn0_db, frames, most", [(5.0, 60_000, 1.6e-2), (5.5, 100_000, 1.2e-3)])
def test_graded_beats_the_papers_decoder_for_the_same_work(short, rng, ebn0_db, frames, most):
    words, soft = transmit(short, ebn0_db, frames, rng)
    count = errors(short, words, soft, "graded", conditions=250)
    assert stats.binomtest(count, frames, most, "greater").pvalue > 0.05
    assert count < 0.8 * errors(short, words, soft, "reduced", tau=19, L=25)


@pytest.mark.thorough
def test_auto_with_symbols_alone_beats_the_best_fixed_choice(short, rng):
    words, soft = transmit(short, 5.5, 60_000, rng)
    decoder = softrs.Decoder(short, effort="high", threads=2)
    assert lost(decoder.decode_symbols(*softrs.reliability(short, soft)), words).sum() <= 60


@pytest.mark.parametrize("n, k", [(255, 223), *thorough((255, 239), (63, 31))])
def test_noise_does_not_decode(n, k, rng):
    code = softrs.Code(n, k)
    for noise in (rng.standard_normal, rng.standard_cauchy):
        assert not softrs.Decoder(code, threads=2).decode(noise((500, n * code.m))).ok.any()


@pytest.mark.thorough
@pytest.mark.parametrize("bound", [0.3, 0.03])
def test_false_decodes_of_a_short_code_stay_under_the_bound(bound, rng):
    code = softrs.Code(15, 7)
    decoder = softrs.Decoder(code, max_false_accept=bound, threads=2)
    for noise in (rng.standard_normal((10_000, 60)), rng.standard_cauchy((10_000, 60))):
        result = decoder.decode(noise)
        assert 0 < (result.ok & (result.stage != "hard")).sum() < bound * len(noise)
    result = decoder.decode_symbols(*softrs.reliability(code, noise))
    assert (result.ok & (result.stage != "hard")).sum() < bound * len(noise)


def test_the_default_guard_is_the_hard_decoders_own_rate_where_that_is_higher(ccsds):
    assert softrs.Decoder(ccsds).max_false_accept == 1e-6
    assert softrs.Decoder(softrs.Code(7, 5)).max_false_accept == pytest.approx((1 + 7 * 7) / 64)


@pytest.mark.parametrize("n, k, m", [(7, 5, 3), (63, 31, 6), *thorough(
    (7, 3, 3), (15, 11, 4), (12, 9, 8), (31, 27, 5), (24, 16, 6), (255, 251, 8))])
def test_auto_is_never_worse_than_hard(n, k, m, rng):
    code, t = softrs.Code(n, k, m), (n - k) // 2
    for ebn0_db, bursts, strength in [(0, 0, 1), (3, 0, 1), (6, 0, 1), (7, 1, 1), (7, 1, 3),
                                      (10, t, 1), (10, t, 3), (20, t, 1)]:
        words = random_words(code, 2000 if n < 60 else 150, rng)
        hit = corrupt(code, words, bursts, rng)
        gain = np.repeat(np.where(hit != words, strength, 1), m, axis=1)
        soft = add_noise(modulate(hit, m) * gain, sigma_of(n, k, ebn0_db), rng)
        assert errors(code, words, soft) <= errors(code, words, soft, "hard"), (ebn0_db, bursts)


@pytest.mark.parametrize("effort", ["low", "normal"])
def test_without_its_guard_auto_finds_all_that_reduced_does(short, rng, effort):
    words, soft = transmit(short, 4.5, 1500, rng)
    symbols, eta = softrs.reliability(short, soft)
    auto = softrs.Decoder(short, effort=effort, max_false_accept=1)
    saved = softrs.Decoder(short, "reduced").decode_symbols(symbols, eta).stage == "reduced"
    assert saved.sum() > 300
    for word, received, weights in zip(words[saved], symbols[saved], eta[saved]):
        assert (auto.list(received, weights) == word).all(axis=1).any()


def test_auto_beats_reduced_against_confident_bursts(ccsds, rng):
    words = random_words(ccsds, 300, rng)
    soft = add_noise(modulate(corrupt(ccsds, words, 10, rng)), sigma_of(255, 223, 6), rng)
    assert errors(ccsds, words, soft) < errors(ccsds, words, soft, "reduced") / 1.5


def test_scale_loses_no_frame(ccsds, rng):
    words, soft = transmit(ccsds, 4.3, 300, rng)
    decoder = softrs.Decoder(ccsds, threads=2)
    expected = lost(decoder.decode(soft), words)
    assert 0 < expected.sum() < 30
    for scale in (1e-30, 1e30):
        assert (lost(decoder.decode(soft * np.float32(scale)), words) == expected).all()


def test_auto_recovers_97_percent_off_the_air_and_no_wrong_word(data):
    recovered = []
    for _, code, arrays in offair_files():
        result = softrs.Decoder(code, threads=2).decode(arrays["soft"])
        missed = lost(result, arrays["codeword"])
        recovered.extend(~missed)
        assert code.n - code.k < 16 or not (missed & result.ok).any()
        hard = softrs.Decoder(code, "hard").decode(arrays["soft"])
        assert (~lost(hard, arrays["codeword"]) == arrays["hard_ok"]).all()
    assert len(recovered) == 3932 and np.mean(recovered) >= 0.97
