# SPDX-License-Identifier: GPL-3.0-or-later
"""Codes of 9 to 16 bits a symbol, on arrays."""

import pickle

import numpy as np
import pytest
from gnuradio import softrs
from gnuradio.softrs import Code, Decoder

from classic import wide_words
from signals import add_noise, corrupt, lost, modulate, random_words, transmit


@pytest.fixture
def kp4():
    return Code.preset("kp4")


def test_kr4_has_the_published_parity():
    word = Code(528, 514, m=10, poly=0x409, fcr=0).encode(range(1023, 509, -1))
    assert word.dtype == np.uint16
    assert word[514:517].tolist() == [451, 952, 674] and word[-1] == 191


@pytest.mark.parametrize("code", [Code.preset("1000base-t1"), Code(40, 30, m=16, fcr=5),
                                  Code(300, 280, m=12, prim=11)], ids=repr)
def test_every_call_keeps_all_bits_of_libfecs_words(code, rng):
    words = wide_words(code, rng.integers(0, 1 << code.m, (3, code.k)))
    words[0] = wide_words(code, np.full((1, code.k), (1 << code.m) - 1))
    clean, t = modulate(words, code.m, code.lsb_first), (code.n - code.k) // 2
    assert (code.bits(words) == (clean > 0)).all()
    for dtype in (">u2", "i4", "u8", "f4"):
        assert (code.encode(words[:, :code.k].astype(dtype)) == words).all()
    received, decoder = corrupt(code, words, t, rng), Decoder(code, threads=2)
    soft = add_noise(modulate(received, code.m, code.lsb_first), 0.1, rng)
    symbols, eta = softrs.reliability(code, soft)
    assert symbols.dtype == np.uint16 and (symbols == received).all()
    erased = corrupt(code, words, 2 * t, rng)
    for result in (decoder.decode(soft), decoder.decode(soft, llrs=True),
                   decoder.decode_symbols(symbols, eta),
                   Decoder(code, "hard").decode_symbols(erased, erasures=erased != words)):
        assert result and result.messages.dtype == np.uint16 and (result.codewords == words).all()
    assert decoder.list(symbols[1], eta[1])[0].tolist() == words[1].tolist()


def test_a_trace_has_positions_and_elements_past_a_byte(kp4, rng):
    decoder, [word] = Decoder(kp4, "reduced"), random_words(kp4, 1, rng)
    eta, received = np.arange(544, 0, -1), word.copy()
    received[-decoder.tau:] ^= 0x301
    trace = decoder.trace(received, eta)
    assert trace.positions.tolist() == list(range(543, 543 - decoder.L, -1))
    assert trace.points[-11:].tolist() == [0x409 - 1024, *(1 << i for i in range(9, -1, -1))]
    assert trace.syndrome[-1] == 0x301 * (decoder.tau % 2) and trace.q.max() > 255
    assert word.tolist() in trace.codewords.tolist()


def test_a_generalised_code_takes_points_past_a_byte_and_survives_copying():
    code = Code.grs([0, 1, 256, 511], [1, 1, 2, 1], 2, m=9, poly=0x211)
    assert code.encode([0, 1]).tolist() == [0, 1, 0x11, 511]  # f(x) = x, and x^9 = x^4 + 1
    assert eval(repr(code)) == code == pickle.loads(pickle.dumps(Decoder(code))).code


def test_the_default_is_auto_while_the_code_allows_it(kp4, rng):
    longest = Code(65_535, 65_503)
    words, soft = transmit(longest, 9.8, 1, rng)
    decoder = Decoder(longest)
    result = decoder.decode(soft)
    assert not lost(result, words).any() and result.corrected > 0
    assert (decoder.algorithm, Decoder(kp4).algorithm) == ("hard", "auto")


def test_pam4_at_a_level_that_hard_decoding_loses(kp4, rng):
    words = random_words(kp4, 10, rng)
    labels = kp4.bits(words).reshape(10, -1, 2) @ [2, 1]
    points = np.real(softrs.constellation_points("pam4"))[labels]
    sigma = softrs.noise_amplitude(9.5, kp4, real=True, constellation="pam4")
    assert sigma == pytest.approx((4 * 514 / 544 * 10 ** 0.95) ** -0.5)
    llrs = softrs.demap(rng.normal(points, sigma), "pam4", sigma * 2 ** 0.5)
    assert not lost(Decoder(kp4).decode(llrs, llrs=True), words).any()
    assert Decoder(kp4, "hard").decode(llrs).ok.sum() < 8


def test_nothing_is_wrapped_cut_or_guessed(kp4):
    decoder, message = Decoder(kp4, "hard"), np.arange(514, dtype=np.uint16)
    word, full = kp4.encode(message), Code(20, 10, m=16)
    for call, words in [
            (lambda: kp4.encode(message + 511), r"messages\[513\] = 1024, .* 0 to 1023$"),
            (lambda: kp4.encode(message.byteswap()), r"messages\[4\] = 1024.*byteswap"),
            (lambda: full.encode([65_536] * 10), "= 65536"),
            (lambda: full.encode(np.full(10, -1, np.int16)), "= -1"),
            (lambda: full.encode(np.full(10, np.inf, np.float16)), "= inf"),
            (lambda: Code(20, 10, m=12).encode(np.full(10, 4096, np.float16)), "= 4096"),
            (lambda: kp4.encode(message.tobytes()), "frombuffer"),
            (lambda: kp4.encode(bytes(514)), "frombuffer"),
            (lambda: kp4.bits(bytearray(2)), "frombuffer"),
            (lambda: decoder.decode_symbols(word.tobytes()), "frombuffer"),
            (lambda: decoder.decode_symbols(word.view(np.uint8)), r"\.view\('<u2'\)$"),
            (lambda: decoder.decode(np.unpackbits(word.view(np.uint8)) - 0.5), "not 16"),
            (lambda: decoder.decode_likelihoods(np.ones((544, 1024))), "1024 for m = 10"),
            (lambda: decoder.decode_powers([]), "1024 for m = 10"),
            (lambda: Code.grs([1, 2, 65_536], [1, 1, 1], 1), r"points\[2\] = 65536"),
            (lambda: Code.grs([1, 2, 259], [1, 1, 1], 1, m=8), r"points\[2\] = 259"),
            (lambda: Decoder(kp4, "kv"), "m = 10"),
            (lambda: softrs.Link("ccsds", code=full), "m = 16, but a link carries bytes")]:
        with pytest.raises((TypeError, ValueError), match=words):
            call()
    assert (kp4.encode(np.full(514, 200, np.uint8)) == kp4.encode([200] * 514)).all()
