# SPDX-License-Identifier: GPL-3.0-or-later
"""All of Algorithm 1's parameters, and its trace, against the paper's own formulas."""

import math
import pickle
import re

import numpy as np
import pytest
from gnuradio import softrs

from signals import transmit

NAMES = ("tau", "L", "tau_L", "s", "ell")


class Field:
    def __init__(self, code):
        values = np.arange(1 << code.m)
        self.times, shifted = np.zeros((len(values),) * 2, int), values
        for bit in range(code.m):
            self.times ^= np.outer(values >> bit & 1, shifted)
            shifted = shifted << 1 ^ (shifted >> code.m - 1) * code.poly

    def product(self, *polynomials):
        total = np.ones(1, int)
        for factor in polynomials:
            total = self.sum(*(np.append([0] * i, self.times[c, total])
                               for i, c in enumerate(factor)))
        return total

    def sum(self, *polynomials):
        width = max(map(len, polynomials))
        return np.bitwise_xor.reduce([np.pad(p, (0, width - len(p))).astype(int)
                                      for p in polynomials])

    def at(self, polynomial, x):
        value = 0
        for coefficient in polynomial[::-1]:
            value = self.times[value, x] ^ coefficient
        return value


def degree(polynomial):
    return np.flatnonzero(polynomial).max(initial=-1000)


def hard_failures(code, ebn0_db, count):
    words, soft = transmit(code, ebn0_db, 40 * count, np.random.default_rng(5))
    lost = ~softrs.Decoder(code, "hard").decode(soft).ok
    return list(zip(words[lost], *softrs.reliability(code, soft[lost])))[:count]


@pytest.mark.parametrize("code, ebn0_db, choice", [
    (softrs.Code(63, 31), 4.5, dict(tau=19, L=25, tau_L=12, s=4, ell=10)),
    (softrs.Code(15, 7), 3.5, dict(tau=5, L=8, tau_L=4, s=3)),
    (softrs.Code(31, 21, fcr=0), 4.5, {})])
def test_a_trace_has_each_step_as_the_paper_defines_it(code, ebn0_db, choice):
    decoder, gf, d = softrs.Decoder(code, "reduced", **choice), Field(code), code.n - code.k + 1
    found = 0
    for sent, symbols, eta in hard_failures(code, ebn0_db, 12):
        trace = decoder.trace(symbols, eta)
        assert trace.codewords.tolist() == decoder.list(symbols, eta).tolist()
        wrong = np.flatnonzero(sent != symbols)
        locator = gf.product(*([x, 1] for x in trace.points[wrong]))
        for solution in (locator, trace.h1):  # of the key equation
            assert degree(gf.product(solution, trace.syndrome)[:d - 1]) < degree(solution)
        assert trace.positions.tolist() == np.argsort(eta, kind="stable")[:decoder.L].tolist()
        w1, w2 = decoder.tau - degree(trace.h1), decoder.tau - d + degree(trace.h1)
        assert len(trace.q) == decoder.ell + 1 and trace.q.any()
        assert all(degree(row) + j * w1 + (decoder.ell - j) * w2 < decoder.s * decoder.tau_L
                   for j, row in enumerate(trace.q))

        def q_of(a, b):
            return gf.sum(*(gf.product(row, *[a] * j, *[b] * (decoder.ell - j))
                            for j, row in enumerate(trace.q)))

        through = q_of(trace.h2, trace.h1)
        assert not gf.at(through, trace.points[trace.positions]).any()
        assert not any(q_of(a, b).any() for a, b in trace.roots)
        caught = np.isin(wrong, trace.positions).sum()
        if decoder.s * (caught - decoder.tau_L) + decoder.ell * (decoder.tau - len(wrong)) >= 0:
            made = [gf.sum(gf.product(a, trace.h1), gf.product(b, trace.h2))
                    for a, b in trace.roots]
            assert any(np.array_equal(np.trim_zeros(p, "b"), locator) for p in made)
            assert sent.tolist() in trace.codewords.tolist()
            found += 1
    assert found >= 3


def test_a_trace_ends_where_the_decoder_does(short):
    decoder, (sent, symbols, eta) = softrs.Decoder(short, "reduced"), hard_failures(short, 5, 1)[0]
    assert decoder.trace(symbols, eta).q.size
    trace = decoder.trace(sent, eta)
    assert trace.syndrome.tolist() == [0] * 32 and trace.h1.tolist() == [1]
    assert not (trace.positions.size or trace.q.size or trace.roots)
    assert trace.codewords.tolist() == [sent.tolist()]
    assert not decoder.trace(np.zeros(63), np.zeros(63)).codewords.size
    for other in ("graded", "wu"):
        assert softrs.Decoder(short, other).trace(symbols, eta).q.any()
    with pytest.raises(ValueError, match='"kv" has no trace'):
        softrs.Decoder(short, "kv").trace(symbols, eta)


def test_results_give_the_size_of_the_list_and_the_work():
    code = softrs.Code(15, 9)
    _, soft = transmit(code, 2, 300, np.random.default_rng(1))
    decoder, (symbols, eta) = softrs.Decoder(code, "reduced"), softrs.reliability(code, soft)
    result = decoder.decode_symbols(symbols, eta)
    assert result.list_size.tolist() == [len(decoder.list(*frame)) for frame in zip(symbols, eta)]
    assert set(result.list_size) >= {0, 1, 2}
    assert result.work[result.stage == "hard"].max() < result.work[result.stage == "reduced"].min()
    curve = softrs.sweep(code, [2, 30], algorithm="reduced", work=True, max_frames=3000,
                         min_errors=0)["reduced"]
    assert curve.work == pytest.approx([result.work.mean(), 0], rel=0.2)
    assert curve.list_size == pytest.approx([result.list_size.mean(), 1], rel=0.1)


def test_a_choice_is_taken_just_if_q_must_exist_and_else_one_that_works_is_named(short):
    rng, taken = np.random.default_rng(3), 0
    for tau, L, tau_L, s, ell in rng.integers((17, 10, 5, 1, 1), (20, 50, 22, 8, 16), (400, 5)):
        choice = dict(zip(NAMES, map(int, (tau, L, tau_L, s, ell))))
        unknowns = sum(s * tau_L - j * (2 * tau - 33) for j in range(ell + 1))
        if tau_L <= min(tau, L) and unknowns > L * math.comb(s + 1, 2):
            decoder = pickle.loads(pickle.dumps(softrs.Decoder(short, "reduced", **choice)))
            assert {name: getattr(decoder, name) for name in NAMES} == choice
            taken += 1
            continue
        with pytest.raises(ValueError, match=f"tau_L = {tau_L}") as refusal:
            softrs.Decoder(short, "reduced", **choice)
        advice = re.findall(r"(\w+) = (\d+)", str(refusal.value).rpartition(";")[2])
        assert softrs.Decoder(short, "reduced", **{**choice, **{k: int(v) for k, v in advice}}).s
    assert 50 < taken < 350


def test_the_values_in_use_make_the_same_decoder(short):
    for L in range(6, 64):
        usual = softrs.Decoder(short, "reduced", tau=19, L=L)
        for names in (NAMES, NAMES[:3], ("tau", "L", "s"), ("tau", "L", "s", "ell")):
            given = {name: getattr(usual, name) for name in names}
            assert repr(softrs.Decoder(short, "reduced", **given)) == repr(usual)


@pytest.mark.parametrize("choice, words", [
    (dict(s=2 ** 31 - 1), "s = 2147483647 must"), (dict(ell=-1), "ell = -1"), (dict(s=0), "s = 0"),
    (dict(s=30), "over the limits"), (dict(ell=3), "any s and ell = 3"),
    (dict(tau=9, s=4), "tau = 9")])
def test_a_choice_out_of_range_is_named(short, choice, words):
    with pytest.raises(ValueError, match=words):
        softrs.Decoder(short, "reduced", **choice)


def test_only_the_reduced_decoder_of_a_bare_code_takes_them(short):
    with pytest.raises(ValueError, match='"wu" has no option s'):
        softrs.Decoder(short, "wu", s=4)
    with pytest.raises(ValueError, match="ell = 9 is for a bare code"):
        softrs.Receiver("ccsds", "reduced", ell=9)


def test_the_block_takes_them_and_keeps_them_through_a_change_of_l(short):
    block = softrs.reduced_list_decoder(short, 19, 25, s=6)
    block.set_L(24)
    with pytest.raises(ValueError, match="need not exist"):
        block.set_parameters(19, 25, 12, 3, 8)
    assert (block.L(), block.s()) == (24, 6)
    block.set_parameters(19, 25, ell=10)
    assert [getattr(block, name)() for name in NAMES] == [19, 25, 12, 4, 10]
