# SPDX-License-Identifier: GPL-3.0-or-later
"""Soft bits from any constellation, against brute force; and decoding behind them."""

import os
import sys

import numpy as np
import pytest
from gnuradio import digital, softrs

from commands import execute, thorough
from points import (POINTS, amplitude_at, bits_a_point, brute_force_llrs, complex_noise,
                    log_likelihoods, mapped)
from signals import lost, random_words, transmit


@pytest.mark.parametrize("bits", range(1, 9))
@pytest.mark.parametrize("scale", [1, 1e-4, 3e4])
def test_llrs_equal_brute_force_for_any_points_and_gains(bits, scale, rng):
    points, gains = complex_noise(1 << bits, scale, rng), complex_noise(3001, 1, rng)
    received = gains * rng.choice(points, 3001) + complex_noise(3001, 0.3 * scale, rng)
    for given in (gains, None):
        np.testing.assert_allclose(
            softrs.demap(received, points, 0.3 * scale, given),
            brute_force_llrs(received, points, 0.3 * scale, 1 if given is None else gains),
            atol=2e-3, rtol=1e-4)


@pytest.mark.parametrize("name", POINTS)
def test_the_named_constellations_are_gray_coded_with_a_power_of_one(name):
    np.testing.assert_allclose(softrs.constellation_points(name.upper()), POINTS[name], atol=1e-12)


@pytest.mark.parametrize("fading", [False, True])
@pytest.mark.parametrize("name, snr_db", [
    ("qpsk", 0), ("8psk", 5), ("pam4", 4), ("16qam", 6), ("16qam", 14), ("16qam", 35),
    ("64qam", 11), ("256qam", 20), ("256qam", 25)])
def test_an_estimated_noise_gives_the_true_scale(name, snr_db, fading, rng):
    count, noise = 20_500, 10 ** (-snr_db / 20)
    gains = complex_noise(count, 1, rng) if fading else np.ones(count)
    received = gains * rng.choice(POINTS[name], count) + complex_noise(count, noise, rng)
    scales = softrs.demap(received, name, None, gains) / softrs.demap(received, name, noise, gains)
    assert abs(scales.mean() - 1) < 0.04 and abs(scales - 1).max() < 0.3


def test_real_noise_on_a_real_constellation_gives_the_true_scale(rng):
    received = rng.choice([-1, 1], 20_000) + rng.normal(0, 0.7, 20_000)
    assert np.mean(softrs.demap(received, [-1, 1]) / received) == pytest.approx(2 / 0.49, rel=0.03)


@pytest.mark.parametrize("bad", [np.nan, np.inf, complex(1, -np.inf), 0, 1e30, 1e6])
def test_bad_points_change_no_other_llr(bad, rng):
    received = rng.choice(POINTS["16qam"], 4096) + complex_noise(4096, 0.2, rng)
    clean = softrs.demap(received, "16qam").reshape(-1, 4)
    received[500:600] = bad
    llrs = softrs.demap(received, "16qam").reshape(-1, 4)
    assert np.isfinite(llrs).all() and (bad == 1e6 or not llrs[500:600].any())
    np.testing.assert_allclose(*(np.delete(x, range(500, 600), 0) for x in (llrs, clean)), 0.05)


def test_zero_is_a_point_where_the_constellation_has_it_and_shapes_are_kept():
    assert np.array_equal(softrs.demap([[0, 1], [1, 0]], [0, 1]) > 0, [[0, 1], [1, 0]])
    assert softrs.demap(np.zeros((3, 0)), "qpsk").shape == (3, 0)


@pytest.mark.parametrize("constellation, reason", [
    ([1, -1, 1j], "3 points"), ([1], "1 points"), (range(512), "512 points"), ([], "0 points"),
    ([1, -1, 1j, 1], "points 0 and 3 are the same"), ([0, 0], "are the same"),
    ([1, np.nan], "point 1 is nan"), ([1e20, -1e20], "power"), ("17qam", "17qam"),
    (None, "None"), ([[1, 2], [3, 4]], "list of points"),
    (digital.constellation_calcdist([1, -1, 1j, -1j], [0, 1, 1, 2], 4, 1), "symbol map"),
    (digital.constellation_calcdist([1, -1, 1j, -1j], [], 4, 2), "dimensionality of 2")])
def test_a_constellation_that_cannot_work_is_refused_with_the_reason(constellation, reason):
    for use in (softrs.soft_demapper, lambda points: softrs.demap([1], points)):
        with pytest.raises((ValueError, TypeError), match=reason):
            use(constellation)


@pytest.mark.parametrize("options, reason", [
    ({"noise": 0}, "noise = 0"), ({"noise": -1}, "noise = -1"), ({"noise": np.nan}, "noise = nan"),
    ({"gains": [1, 2]}, "shape")])
def test_a_bad_noise_or_gain_is_refused(options, reason):
    with pytest.raises(ValueError, match=reason):
        softrs.demap([1, 1, 1], "qpsk", **options)


def test_every_instruction_set_gives_the_same_llrs():
    script = """import hashlib, numpy
from gnuradio import softrs
y, h = numpy.random.default_rng(1).normal(size=(2, 3001, 2)) @ [1, 1j]
print(hashlib.md5(softrs.demap(y, "64qam", None, h)).hexdigest())"""
    assert len({execute(sys.executable, "-c", script, env=dict(os.environ, SOFTRS_SIMD=cap)).stdout
                for cap in ("portable", "")}) == 1


def test_the_noise_amplitude_counts_a_constellations_bits_and_power(short):
    plain = softrs.noise_amplitude(5, short)
    assert softrs.noise_amplitude(5, short, constellation="16qam") == pytest.approx(plain / 2)
    stock = digital.constellation_qpsk()
    power = np.mean(np.abs(stock.points()) ** 2)
    assert softrs.noise_amplitude(5, short, 4, constellation=stock) == pytest.approx(
        2 * plain * (power / 2) ** 0.5)


def through_points(code, words, name, ebn0_db, rng):
    noise = amplitude_at(ebn0_db, code, POINTS[name])
    sent = mapped(code.bits(words), POINTS[name])
    return sent + complex_noise(len(sent), noise, rng), noise


def rows_of(llrs, code):
    width = code.n * code.m * code.interleave
    return llrs[:len(llrs) // width * width].reshape(-1, width)


@pytest.mark.parametrize("code, name, ebn0_db, frames", [
    (softrs.Code(63, 31), "8psk", 3.3, 400), (softrs.Code(63, 31), "64qam", 6.8, 400),
    (softrs.Code(255, 223), "16qam", 7.6, 150), *thorough((softrs.Code(15, 9), "16qam", 6, 3000))],
    ids=str)
def test_auto_does_as_well_from_likelihoods_as_from_bits(code, name, ebn0_db, frames, rng):
    words = random_words(code, frames, rng)
    received, noise = through_points(code, words, name, ebn0_db, rng)
    each = log_likelihoods(received, POINTS[name], noise).reshape(frames, code.n, -1,
                                                                  len(POINTS[name]))
    logs = each[:, :, 0] if each.shape[2] == 1 else \
        (each[:, :, 0, :, None] + each[:, :, 1, None, :]).reshape(frames, code.n, -1)
    decoder = softrs.Decoder(code, threads=2)
    llrs = rows_of(softrs.demap(received, name, noise), code)
    from_bits = lost(decoder.decode(llrs), words).sum()
    assert 0 < from_bits < frames / 5
    for result in (decoder.decode_likelihoods(logs, log=True),
                   decoder.decode_likelihoods(np.exp(logs))):
        assert lost(result, words).sum() <= from_bits + 2 * from_bits ** 0.5


@pytest.mark.parametrize("code, name, ebn0_db", [
    (softrs.Code(63, 31), "16qam", 4.6), (softrs.Code(63, 31), "64qam", 7.2),
    (softrs.Code(63, 31), "pam4", 9), (softrs.Code(63, 31, interleave=2), "256qam", 12),
    (softrs.Code.preset("jt65"), "16qam", 8), (softrs.Code(31, 15, lsb_first=True), "64qam", 10),
    *thorough((softrs.Code(255, 223), "256qam", 16), (softrs.Code(255, 127), "16qam", 6))], ids=str)
def test_with_the_transmitter_off_qam_gives_no_frame(code, name, ebn0_db, rng):
    noise = amplitude_at(ebn0_db, code, POINTS[name])
    count = 150 * code.n * code.m * code.interleave // bits_a_point(POINTS[name])
    llrs = rows_of(softrs.demap(complex_noise(count, noise, rng), name), code)
    decoder = softrs.Decoder(code, effort="low", threads=2)
    assert not decoder.decode(llrs).ok.any()
    assert not decoder.decode_symbols(*softrs.reliability(code, llrs, 2 ** 0.5)).ok.any()
    bits = code.bits(np.arange(1 << code.m)[:, None]).astype(np.float32)
    logs = llrs[:20].reshape(20, -1, code.m) @ bits.T
    assert not decoder.decode_likelihoods(logs, log=True).ok.any()


@pytest.mark.parametrize("name", ["16qam", "64qam"])
@pytest.mark.parametrize("n, k, bound", [(15, 7, 0.03), (31, 19, 0.01)])
def test_a_loose_bound_holds_on_qam_too(n, k, bound, name, rng):
    code = softrs.Code(n, k)
    llrs = rows_of(softrs.demap(complex_noise(1500 * n, 0.3, rng), name), code)
    result = softrs.Decoder(code, effort="low", max_false_accept=bound, threads=2).decode(llrs)
    assert np.mean(result.ok & (result.stage != "hard")) < bound


@pytest.mark.parametrize("message", [b"\0", b"\x15", b"\x3f", b"HELLO, WORLD. "], ids=repr)
@pytest.mark.parametrize("name, ebn0_db", [("qpsk", 3.3), ("16qam", 6.5), ("64qam", 9)])
def test_constant_messages_and_text_still_need_and_get_soft_decoding(short, name, ebn0_db, message,
                                                                     rng):
    words = short.encode(np.resize(np.frombuffer(message, np.uint8) & 63, (1, 31))).repeat(200, 0)
    received, _ = through_points(short, words, name, ebn0_db, rng)
    result = softrs.Decoder(short, threads=2).decode(rows_of(softrs.demap(received, name), short))
    assert lost(result, words).sum() <= 2 and (result.stage != "hard").sum() > 10


def test_true_llrs_serve_kv_as_well_as_an_estimate_does_on_bpsk_and_better_on_qam(short, rng):
    kv = softrs.Decoder(short, "kv")
    words, soft = transmit(short, 4.5, 1000, rng)
    assert lost(kv.decode(2 * soft / 0.36, llrs=True), words).sum() == pytest.approx(
        lost(kv.decode(soft), words).sum(), rel=0.15)
    llrs = rows_of(softrs.demap(through_points(short, words, "64qam", 11, rng)[0], "64qam"), short)
    assert lost(kv.decode(llrs, llrs=True), words).sum() < lost(kv.decode(llrs), words).sum() * 0.8
