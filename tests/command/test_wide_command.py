# SPDX-License-Identifier: GPL-3.0-or-later
"""Codes of 9 to 16 bits a symbol, in files and in sweeps."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from gnuradio import softrs
from gnuradio.softrs import _softrs
from gnuradio.softrs._cli.usual_levels import usual_levels
from gnuradio.softrs._sim import ml_bound, planning, results, tilts
from gnuradio.softrs._sim.signals import channels
from scipy import stats

from classic import wide_words
from commands import softrs_command, softrs_here
from signals import corrupt, modulate

pytestmark = pytest.mark.usefixtures("in_tmp")


@pytest.fixture
def kp4():
    return softrs.Code.preset("kp4")


@pytest.fixture
def words(kp4, rng):
    return wide_words(kp4, rng.integers(0, 1024, (6, 514))).astype("<u2")


def test_encode_writes_libfecs_words(words):
    words[:, :514].tofile("low")
    words[:, :514].byteswap().tofile("high")
    Path("lines").write_text("\n".join(word[:514].tobytes().hex() for word in words))
    for flags in ("low", "high --big-endian", "lines --input-format hex"):
        assert softrs_here(f"encode {flags} --code kp4 --format bytes")[0] == words.tobytes()
    assert softrs_here("encode low --code KP4")[0] == modulate(words, 10, True).tobytes()
    words[0, :500].tofile("part")
    assert "with 14 zeros" in softrs_here("encode part --code kp4")[1]


def test_decode_reads_symbols_and_soft_bits_however_they_were_saved(kp4, words, rng):
    received = corrupt(kp4, words, 9, rng)
    received.tofile("low")
    received.byteswap().tofile("high")
    np.save("low.npy", received)
    np.save("columns.npy", np.asfortranarray(received.astype(">u2")))
    Path("a.hex").write_text("\n".join(word.byteswap().tobytes().hex() for word in received))
    modulate(received, 10, True).tofile("soft")
    for flags in ("low", "low --format bytes", "high", "high --format bytes --big-endian",
                  "low.npy", "columns.npy", "a.hex --big-endian", "soft"):
        assert softrs_here(f"decode {flags} --code kp4")[0] == words[:, :514].tobytes(), flags
    for flags in ("soft", "low --format bytes"):
        assert "--code kp4" in softrs_here(f"decode {flags} --code 544,514", status=1)[1]
    assert "--format bytes" in softrs_here("decode low --code kp4 --format int16", status=1)[1]


def test_a_bad_file_is_named_and_nothing_is_lost(words):
    messages, hit = words[:, :514], words.copy()
    hit[4, 7] = 1024
    for data, flags, frames, text in [
            (words.tobytes() + b"\x05", "", 6, "odd number of bytes, 6529"),
            (hit.tobytes(), "", 4, "1024 (0x400) at byte 4366"),
            (words.byteswap().tobytes(), "", 0, "pass --big-endian"),
            (words.tobytes(), "--big-endian", 0, "leave out --big-endian")]:
        Path("a").write_bytes(data)
        output, notes = softrs_here(f"decode a --code kp4 --format bytes {flags}", status=2)
        assert output == messages[:frames].tobytes() and text in notes
        assert ("--big-endian" in notes) == (not frames)
        Path("kept").write_text("precious")
        assert text in softrs_here(f"encode a --code kp4 -o kept --force {flags}", status=2)[1]
        if not frames:
            softrs_here(f"decode a --code kp4 --format bytes -o kept --force {flags}", status=2)
        assert Path("kept").read_text() == "precious"
    piped = softrs_command("encode --code kp4 --format bytes", input=messages.tobytes() + b"\x05",
                           status=2)
    assert piped.stdout == words.tobytes() and b"odd number" in piped.stderr
    Path("lines").write_text("0102\n010203\n")
    assert "payload 2 has an odd" in softrs_here("encode lines --code kp4 --input-format hex",
                                                 status=2)[1]


def test_swapped_bytes_that_fit_the_field_are_found_by_decoding(rng):
    wide_words(softrs.Code(40, 30, m=16), rng.integers(0, 1 << 16, (9, 30))).byteswap().tofile("a")
    notes = softrs_here("decode a --code 40,30 --m 16 --format bytes", status=1)[1]
    assert re.search(r"\[format\].* 9 frames .*--format bytes --big-endian", notes)


def test_one_symbol_repeated_proves_no_setting():
    np.full(5 * 511, 0x123, "<u2").tofile("a")  # a codeword, whose two bytes differ
    assert "[no-link]" in softrs_here("decode a --code 511,481 --format int8", status=1)[1]


def test_a_late_start_is_named_and_gives_no_shifted_message(rng):
    words = wide_words(softrs.Code(511, 481), rng.integers(0, 512, (12, 481)))
    modulate(words, 9).ravel()[2 * 9:].tofile("a")
    output, notes = softrs_here("decode a --code 511,481", status=2)
    assert not output and f"--skip {509 * 9}" in notes
    assert softrs_here(f"decode a --code 511,481 --skip {509 * 9}")[0] == words[1:, :481].tobytes()


def test_the_longest_code_needs_no_flag_but_its_size(rng):
    Path("sent").write_bytes(rng.bytes(2 * 2 * 65_503))
    softrs_here("encode sent --code 65535,65503 --ebn0 9.8 -o a.i8")
    assert softrs_here("decode a.i8 --code 65535,65503")[0] == Path("sent").read_bytes()
    assert planning.usual_algorithms(softrs.Code(65_535, 65_503)) == "hard"


@pytest.mark.parametrize("line", ["decode --link ccsds --code kp4", "ber --channel fsk --code kp4",
                                  "encode --framing ccsds --code 60,40 --m 10",
                                  "decode --link wide.yml"])
def test_what_stays_with_bytes_says_so(line):
    Path("wide.yml").write_text("marker: 1acffc1d\ncode: kp4\n")
    assert "m = 10" in softrs_here(line, status=2)[1]


def test_the_theory_of_the_longest_code_is_the_binomial_tail():
    code = softrs.Code(65_535, 65_503)
    [row] = softrs.bounds(code, 10.5)
    wrong = -np.expm1(16 * stats.norm.logcdf((2 * 65_503 / 65_535 * 10 ** 1.05) ** 0.5))
    assert row.hard_fer == pytest.approx(stats.binom.sf(16, 65_535, wrong), rel=1e-6, abs=0)
    assert np.isnan(row.ml_fer)


def test_the_weights_of_a_long_code_are_bounded_closely():
    exact, most = ml_bound.log_mean_weights(300, 280, 9), ml_bound.log_most_weights(300, 280, 9)
    assert (exact <= most + 1e-9).all()
    assert most[40:] - exact[40:] == pytest.approx(0, abs=0.05)


@pytest.mark.parametrize("name, options, level", [
    ("kp4", {}, 6.1), ("1000base-t1", {"modulation": "pam4"}, 9.2),
    ("kr4", {"channel": "rayleigh"}, 22.5)])
def test_counted_frames_and_bits_agree_with_theory(name, options, level):
    code = softrs.Code.preset(name)
    [point] = softrs.sweep(code, level, algorithm="hard", min_errors=0, max_frames=700,
                           json="a.json", **options)["hard"]
    [exact] = softrs.bounds(code, level, **options)
    assert 0.2 < exact.hard_fer < 0.8
    assert (point.fer, point.ber) == pytest.approx((exact.hard_fer, exact.hard_ber), rel=0.2)
    assert results.load(Path("a.json")).settings.code == code
    assert json.loads(Path("a.json").read_text())["format_version"] == 4


def test_importance_sampling_reaches_the_rates_of_ethernet(kp4):
    [point] = softrs.sweep(kp4, 12.2, algorithm="hard", modulation="pam4", importance=True,
                           precision=0.2)["hard"]
    [exact] = softrs.bounds(kp4, 12.2, modulation="pam4").hard_fer
    assert exact < 1e-14 and point.fer_low < exact < point.fer_high


def test_the_tallies_of_a_pilot_hold_every_bit_of_a_long_word():
    code = softrs.Code(10_000, 9_980, m=16)
    plain = tilts.Tilts(code, "bpsk", 9)
    *_, tallies = _softrs.tilted_noise(
        code, plain.points, plain.sigma, plain.by_bin(np.zeros(tilts.SHAPES)).reshape(1, -1),
        np.zeros(160_000, np.uint8), 1, 0, 1, True)
    assert tallies.sum(axis=2).tolist() == [[160_000, 10_000]]


def test_the_usual_levels_span_the_waterfall(kp4):
    for code in (kp4, softrs.Code(65_535, 65_135)):
        levels = planning.levels_from("", usual_levels(code, "awgn", channels.PLAIN, False))
        rates = softrs.bounds(code, levels).hard_fer
        assert len(levels) <= 15 and np.count_nonzero((rates > 1e-4) & (rates < 0.99)) >= 4
