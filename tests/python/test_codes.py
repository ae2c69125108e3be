# SPDX-License-Identifier: GPL-3.0-or-later
import pickle

import pytest
from gnuradio import softrs
from gnuradio.softrs import Code

from commands import softrs_command
from signals import add_noise, corrupt, modulate, random_words
from vectors import known_answers


def test_every_known_answer_encodes_and_decodes(data, rng):
    vectors = list(known_answers())
    assert len(vectors) >= 40
    for v in vectors:
        code = Code.preset(v["preset"], v["n"], interleave=v["interleave"])
        assert code.encode(v["message"]).tolist() == v["codeword"], v["id"]
        result = softrs.Decoder(code, "hard").decode_symbols(v["received"])
        assert result.ok and result.corrected == v.get("symbol_errors", 0), v["id"]
        soft = add_noise(modulate(v["codeword"], code.m, v["lsb_first"]), 0.25, rng)
        assert softrs.Decoder(code).decode(soft).messages.tolist() == v["message"], v["id"]


def test_rs41_words_are_as_they_lie_in_the_captured_frame(data):
    for v in known_answers():
        if "codeword_in_frame" in v:
            frame, word = bytes.fromhex(v["frame"]), v["codeword_in_frame"]
            sent = frame[8 + 24 * word:32 + 24 * word] + frame[56 + word::2]
            result = softrs.Decoder(Code.preset(v["preset"]), "hard").decode_symbols(sent)
            assert result.codewords.tolist() == v["codeword"]


@pytest.mark.parametrize("name, mother, dropped", [
    ("p25-facch", Code(54, 26, 6, 0x43), 9), ("p25-sacch", Code(58, 30, 6, 0x43), 6),
    ("vdl2-4", Code.preset("vdl2", 73), 2)])
def test_a_punctured_preset_is_its_mother_code_less_the_last_parity(name, mother, dropped, rng):
    words = random_words(mother, 20, rng)
    assert (Code.preset(name).encode(words[:, :mother.k]) == words[:, :-dropped]).all()


def test_ccsds_e8_has_the_generator_of_the_standard():
    half = bytes.fromhex("01a5691b9f6898654a")
    word = Code.preset("ccsds-239-conventional").encode([0] * 238 + [1])
    assert bytes(word[-17:]) == half + half[-2::-1]


@pytest.mark.parametrize("name", softrs.presets())
def test_every_preset_corrects_half_its_parity_and_survives_copying(name, rng):
    code = Code.preset(name, interleave=1)
    words = random_words(code, 20, rng)
    received = corrupt(code, words, (code.n - code.k) // 2, rng)
    assert (softrs.Decoder(code, "hard").decode_symbols(received).codewords == words).all()
    assert eval(repr(code)) == code == pickle.loads(pickle.dumps(code))


def test_interleaved_symbol_j_belongs_to_word_j_mod_depth(short, rng):
    code = Code(63, 31, interleave=3)
    frames = random_words(code, 4, rng)
    for word in range(3):
        assert (short.encode(frames[:, word:93:3]) == frames[:, word::3]).all()
    frames[0, :48] ^= 1
    frames[1, :48] ^= 1
    frames[1, 50] ^= 1  # the last word now has 17 errors
    result = softrs.Decoder(code, "hard").decode_symbols(frames)
    assert result.ok.tolist() == [True, False, True, True]
    assert result.corrected.tolist() == [48, 0, 0, 0] and (result.codewords[1] == frames[1]).all()


def test_a_generalised_code_holds_its_multipliers_times_a_polynomial():
    code = Code.grs([0, 1, 2, 3], [1, 1, 1, 2], 2, m=2)
    assert code.encode([0, 1]).tolist() == [0, 1, 2, 1]  # f(x) = x, and 2 * 3 = 1 in GF(4)
    assert eval(repr(code)) == code


@pytest.mark.parametrize("make, words", [
    (lambda: Code(70_000, 69_900), "n = 70,?000"), (lambda: Code(63, 63), "k = 63"),
    (lambda: Code(63, 0), "k = 0"), (lambda: Code(64, 31, m=6), "n = 64 is over 63"),
    (lambda: Code(63, 31, m=17), "m = 17"), (lambda: Code(63, 31, m=0), "m = 0"),
    (lambda: Code(255, 223, poly=0x11b), "0x11b is not a primitive"),
    (lambda: Code(63, 31, m=6, poly=0x11d), "0x11d"), (lambda: Code(63, 31, prim=3), "prim = 3"),
    (lambda: Code(63, 31, fcr=-1), "fcr = -1"), (lambda: Code(63, 31, basis="x"), "'x'"),
    (lambda: Code(63, 31, m=6, basis="dual"), "m = 6"), (lambda: Code(2 ** 40, 3), "n = 1099"),
    (lambda: Code(63, 31, interleave=256), "interleave = 256"),
    (lambda: Code.preset("ccsds"), '"ccsds"'), (lambda: Code.preset("dmr", 3), "n = 3"),
    (lambda: Code.grs([1, 2, 1], [1, 1, 1], 1), r"points\[2\] = 1"),
    (lambda: Code.grs([1, 2, 3], [1, 0, 1], 1), r"multipliers\[1\] = 0"),
    (lambda: Code.grs([1, 2, 3], [1, 1], 1), "3 points and 2 multipliers"),
])
def test_a_bad_code_is_refused_by_its_value(make, words):
    with pytest.raises(ValueError, match=words):
        make()


def test_the_command_lists_the_presets():
    lines = softrs_command("codes").stdout.splitlines()[1:]
    assert [line.split()[0] for line in lines] == list(softrs.presets())
    assert lines[0].split()[:7] == ["ccsds-223", "255", "223", "8", "0x187", "112", "11"]
