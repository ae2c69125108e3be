# SPDX-License-Identifier: GPL-3.0-or-later
import copy
import multiprocessing
import pickle
import re

import numpy as np
import pytest
from gnuradio import softrs
from scipy import special, stats

from graphs import through
from signals import lost, modulate, random_words, transmit

ALGORITHMS = ("auto", "hard", "gmd", "reduced", "wu", "gs", "kv")


def log_likelihoods(soft, m, sigma):
    """The paper's n x 2^m matrix."""
    points = modulate(np.arange(1 << m)[:, None], m).astype(float)
    return soft.reshape(*soft.shape[:-1], -1, m).astype(float) @ points.T / sigma ** 2


@pytest.mark.parametrize("m, sigma", [(2, 3.0), (3, 0.9), (6, 0.55), (8, 0.4), (8, 0.02)])
def test_eta_is_the_papers_difference_of_log_odds(m, sigma, rng):
    code = softrs.Code(3, 1, m)
    soft = rng.normal(rng.choice([-1, 1], (20, 3 * m)), sigma).astype(np.float32)
    logs = log_likelihoods(soft, m, sigma)
    ranked = -np.sort(-logs, axis=-1)
    first, second = (ranked[..., i] - special.logsumexp(np.delete(ranked, i, -1), axis=-1)
                     for i in (0, 1))
    symbols, eta = softrs.reliability(code, soft, sigma)
    assert (symbols == logs.argmax(axis=-1)).all()
    np.testing.assert_allclose(eta, first - second, rtol=1e-4, atol=1e-6)


def test_eta_with_estimated_noise_is_close_and_ignores_scale(ccsds, rng):
    _, soft = transmit(ccsds, 5.0, 20, rng)
    _, known = softrs.reliability(ccsds, soft, 0.4252)
    _, estimated = softrs.reliability(ccsds, soft)
    assert stats.spearmanr(known[0], estimated[0])[0] > 0.999
    assert estimated.mean() == pytest.approx(known.mean(), rel=0.05)
    for scale in (1e-30, 1e30):
        _, scaled = softrs.reliability(ccsds, soft * scale)
        np.testing.assert_allclose(scaled, estimated, 1e-3, 1e-4)


def test_eta_is_zero_for_silence_and_infinite_for_certainty():
    soft = [1, 0, np.nan, 1, np.inf, -np.inf, 3e38, 3e38]
    symbols, eta = softrs.reliability(softrs.Code.grs(range(4), [1] * 4, 2), soft, 1e-9)
    assert symbols.tolist() == [2, 1, 2, 3]
    assert eta[:3].tolist() == [0, 0, np.inf] and 1e38 < eta[3] < np.inf


def test_any_real_dtype_stride_and_batch_shape_decode_alike(short, rng):
    words, soft = transmit(short, 4.0, 24, rng)
    soft = np.rint(soft * 20)
    decoder = softrs.Decoder(short)
    forms = [soft.astype(dtype) for dtype in ("i1", "i8", "f2", ">f4", "f8", np.longdouble)]
    forms += [np.asfortranarray(soft), np.repeat(soft, 2, axis=1)[:, ::2], soft.tolist(),
              soft.astype(float) * 1e-200, soft.astype(float) * 1e200]
    for form in forms:
        assert (decoder.decode(form).codewords == words).all()
    result = decoder.decode(soft.reshape(2, 3, 4, -1))
    assert result.messages.shape == (2, 3, 4, 31) and result.stage.shape == (2, 3, 4)
    one = decoder.decode(soft[0])
    assert one.ok and one.corrected == (np.packbits(
        np.pad(soft[0].reshape(-1, 6) > 0, ((0, 0), (2, 0)))) != words[0]).sum()
    assert decoder.decode(soft[:0]).codewords.shape == (0, 63)
    assert short.encode(np.zeros((0, 31))).shape == (0, 63)


@pytest.mark.parametrize("algorithm", ["gmd", "reduced", "wu", "auto"])
def test_threads_change_no_result(short, rng, algorithm):
    _, soft = transmit(short, 4.0, 500, rng)
    one, four = (softrs.Decoder(short, algorithm, threads=t).decode(soft) for t in (1, 4))
    assert (one.codewords == four.codewords).all() and (one.stage == four.stage).all()


@pytest.mark.parametrize("algorithm", ["hard", "reduced", "kv"])
def test_the_likelihood_matrix_decodes_as_its_soft_bits_do(short, rng, algorithm):
    words, soft = transmit(short, 5.0, 600, rng)
    decoder = softrs.Decoder(short, algorithm)
    logs = log_likelihoods(soft, 6, 0.567)
    by_logs = decoder.decode_likelihoods(logs, log=True)
    assert (lost(by_logs, words) != lost(decoder.decode(soft), words)).sum() <= 6
    assert (by_logs.ok != decoder.decode_likelihoods(np.exp(logs) * 1e-60).ok).sum() <= 1


def test_kv_uses_second_choices_that_the_others_cannot_see(short, rng):
    words, _ = transmit(short, 5.0, 5, rng)
    matrix = np.eye(64)[words]
    matrix[:, :28] += 1.1 * np.eye(64)[words[:, :28] ^ 1]
    assert not softrs.Decoder(short, "reduced").decode_likelihoods(matrix).ok.any()
    result = softrs.Decoder(short, "kv", multiplicity_sum=252).decode_likelihoods(matrix)
    assert not lost(result, words).any()


def test_wu_and_gs_give_the_same_lists(short, rng):
    _, soft = transmit(short, 4.3, 60, rng)
    wu, gs = (softrs.Decoder(short, name, tau=19) for name in ("wu", "gs"))
    distances = set()
    for symbols, eta in zip(*softrs.reliability(short, soft)):
        found = wu.list(symbols, eta)
        assert found.tolist() == gs.list(symbols, eta).tolist()
        distances.add(int((found != symbols).sum()))
    assert {0, 16, 17, 18, 19} <= distances and max(distances) == 19


@pytest.mark.parametrize("name", softrs.presets())
def test_every_algorithm_has_working_defaults_for_every_preset(name, rng):
    code = softrs.Code.preset(name)
    words, soft = transmit(code, 9.5, 2, rng)
    for algorithm in ALGORITHMS if code.m <= 8 else set(ALGORITHMS) - {"gs", "kv"}:
        assert not lost(softrs.Decoder(code, algorithm).decode(soft), words).all()


@pytest.mark.parametrize("tau, L", [(16, 25), (33, 25), (19, 64), (19, -1), (19, 4), (24, 10),
                                    (20, 63), (2 ** 31 - 1, 5), (32, 63)])
def test_refused_parameters_come_with_a_pair_that_works(short, tau, L):
    with pytest.raises(ValueError, match=f"tau = {tau}|L = {L}") as refusal:
        softrs.Decoder(short, "reduced", tau=tau, L=L)
    advice = re.search(r"tau = (\d+) with L = (\d+) works$", str(refusal.value))
    assert softrs.Decoder(short, "reduced", tau=int(advice[1]), L=int(advice[2])).conditions


@pytest.mark.parametrize("options, words", [
    ({"algorithm": "best"}, '"best"'), ({"effort": "max"}, '"max"'), ({"tau": 19}, "option tau"),
    ({"max_false_accept": 0}, "= 0"), ({"max_false_accept": 2}, "= 2"),
    ({"max_false_accept": np.nan}, "nan"), ({"threads": 257}, "257"), ({"threads": 0}, "= 0"),
    ({"algorithm": "wu", "tau": 20}, "Johnson radius 19"),
    ({"algorithm": "kv", "multiplicity_sum": 10 ** 9}, "1000000000 is over the limits"),
])
def test_bad_options_are_refused_by_their_value(short, options, words):
    with pytest.raises(ValueError, match=words):
        softrs.Decoder(short, **options)


def test_bad_arrays_are_refused_by_their_value(short):
    decoder, good = softrs.Decoder(short), np.zeros((2, 63), int)
    for call, words in [
            (lambda: short.encode([64] * 31), r"messages\[0\] = 64"),
            (lambda: decoder.decode_symbols(good + 256), "= 256"),
            (lambda: decoder.decode_symbols(good - 1), "= -1"),
            (lambda: decoder.decode_symbols(good + 0.5), "= 0.5"),
            (lambda: decoder.decode_symbols(good, np.ones((3, 63))), r"\(3, 63\)"),
            (lambda: decoder.decode_symbols(good, erasures=[1, 5]), r"erasures has shape \(2,\)"),
            (lambda: decoder.decode(np.zeros(377)), r"\(377,\).*378"),
            (lambda: decoder.decode(np.zeros(378, complex)), "real part"),
            (lambda: decoder.decode_likelihoods(-np.ones((63, 64))), "log=True"),
            (lambda: decoder.list(good), "one frame"),
            (lambda: softrs.reliability(short, np.zeros(378), -1), "sigma = -1")]:
        with pytest.raises((TypeError, ValueError), match=words):
            call()


def test_a_wrong_shape_is_refused_with_the_way_out(ccsds):
    decoder, word = softrs.Decoder(ccsds), ccsds.encode(range(223))
    for call, words in [
            (lambda: ccsds.encode(b"hello"), r"shorten the code to n = 37"),
            (lambda: ccsds.encode("hello"), r"text\.encode"),
            (lambda: ccsds.encode(bytes(446)), r"reshape\(-1, 223\)"),
            (lambda: decoder.decode(word.tobytes()), "decode_symbols"),
            (lambda: decoder.decode(word), "decode_symbols"),
            (lambda: decoder.decode(modulate(word[:100])), "n = 100"),
            (lambda: decoder.decode_symbols(modulate(word)), r"decode\(\)"),
            (lambda: decoder.decode_symbols(word[:100]), "n = 100"),
            (lambda: decoder.decode_symbols(word, erasures=[1, 2, 3]), r"mask.*np\.isin")]:
        with pytest.raises((TypeError, ValueError), match=words):
            call()


def test_a_result_is_true_only_if_every_frame_decoded(ccsds, rng):
    decoder, good = softrs.Decoder(ccsds, "hard"), transmit(ccsds, 9, 1, rng)[1][0]
    noise = rng.standard_normal(2040)
    assert [bool(decoder.decode(soft)) for soft in (good, noise, [good, good], [good, noise])] == [
        True, False, True, False]


def test_soft_bits_that_cannot_be_negative_get_a_warning(ccsds):
    bits, decoder = np.unpackbits(ccsds.encode(range(223))), softrs.Decoder(ccsds)
    for soft in (2 * bits - 1, bits, bits > 0, 1.0 * (2 * bits - 1), 1.0 * bits, 0.1 + 0.8 * bits):
        for call in (decoder.decode, lambda soft: softrs.reliability(ccsds, soft)):
            with pytest.warns(RuntimeWarning, match=r"2\.0 \* bits - 1") as caught:
                call(soft)
            assert caught[0].filename == __file__
    assert decoder.decode(np.linspace(0.5, 1.5, 2040)).messages.tolist() == [255] * 223


def test_a_decoder_pickles_with_its_options(short, rng):
    _, soft = transmit(short, 4.0, 50, rng)
    decoder = softrs.Decoder(short, "reduced", tau=18, threads=2)
    for other in (pickle.loads(pickle.dumps(decoder)), copy.deepcopy(decoder)):
        assert (other.tau, other.threads, other.code) == (18, 2, short)
        assert (other.decode(soft).codewords == decoder.decode(soft).codewords).all()


def test_threaded_decoders_work_and_end_in_a_forked_child(short, rng):
    words, soft = transmit(short, 6.0, 50, rng)
    made = [softrs.Decoder(short, threads=2), softrs.Decoder(short, threads=2),
            softrs.soft_decoder_fb(short, threads=2)]

    def child():
        assert (made[0].decode(soft).codewords == words).all()
        assert np.array_equal(through(soft, made[2])[0], words[:, :31].ravel())
        made.clear()

    process = multiprocessing.get_context("fork").Process(target=child, daemon=True)
    process.start()
    process.join(60)
    assert process.exitcode == 0


def test_the_environment_caps_the_kernels(monkeypatch):
    monkeypatch.setenv("SOFTRS_SIMD", "portable")
    assert softrs.simd() == "portable"
    monkeypatch.setenv("SOFTRS_SIMD", "sse9")
    with pytest.raises(ValueError, match="sse9"):
        softrs.Code(63, 31)


def test_every_L_that_can_reach_tau_works_and_keeps_the_papers_guarantee(short, rng):
    for L in range(6, 64):
        decoder = softrs.Decoder(short, "reduced", tau=19, L=L)
        least = int((5 * L) ** 0.5) + 1
        assert decoder.tau_L == least + (L in (16, 24, 33, 38, 39, 44, 50, 51, 56, 57, 62, 63))
        word = random_words(short, 1, rng)[0]
        places = rng.permutation(63)
        wrong = np.append(places[:decoder.tau_L], places[::-1][:19 - decoder.tau_L])
        received = word ^ np.isin(np.arange(63), wrong) * rng.integers(1, 64, 63)
        assert word.tolist() in decoder.list(received, 1.0 + np.argsort(places)).tolist(), L


def test_bits_unpacked_as_bytes_are_told_the_way(short):
    with pytest.raises(ValueError, match=r"504.*code\.bits\(\)"):
        softrs.Decoder(short).decode(2.0 * np.unpackbits(short.encode(np.arange(31))) - 1)
