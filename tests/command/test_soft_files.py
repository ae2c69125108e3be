# SPDX-License-Identifier: GPL-3.0-or-later
"""What `softrs decode` makes of each kind of input file, and of one that is cut wrongly."""

import io
import json
import re

import numpy as np
import pytest
from gnuradio import softrs
from gnuradio.softrs._cli import streams
from gnuradio.softrs._cli.files import guessing, text_values

from captures import folder
from commands import softrs_here
from payloads import messages_of
from signals import add_noise, ccsds_frame, modulate, random_words, transmit

pytestmark = pytest.mark.usefixtures("in_tmp")


@pytest.fixture
def sent(ccsds, rng):
    """Messages, and soft bits of which hard decoding gets nearly all."""
    words, soft = transmit(ccsds, 6.5, 8, rng)
    return words[:, :223].tobytes(), soft


def quantised(soft, unit, dtype, zero=0):
    limits = np.iinfo(dtype)
    return np.clip(np.rint(soft * unit) + zero, limits.min, limits.max).astype(dtype)


RAW = {
    "float64": lambda s: s.astype("<f8"),
    "big-endian float32": lambda s: s.astype(">f4"),
    "big-endian float64": lambda s: s.astype(">f8"),
    "int8": lambda s: quantised(s, 40, np.int8),
    "uint8": lambda s: quantised(s, 48, np.uint8, 128),
    "int16": lambda s: quantised(s, 5000, np.dtype("<i2")),
    "big-endian int16": lambda s: quantised(s, 30, np.dtype(">i2")),
    "bits": lambda s: (s > 0).astype(np.uint8),
    "bytes": lambda s: np.packbits(s > 0),
    "text": lambda s: np.frombuffer(" ".join(map(str, s.ravel())).encode(), np.uint8)}


@pytest.mark.parametrize("kind", RAW)
def test_each_raw_format_is_read_by_flag_and_by_an_announced_guess(kind, sent):
    RAW[kind](sent[1]).tofile("a")
    flags = f"--format {kind.split()[-1]}" + " --big-endian" * ("big" in kind)
    output, report = softrs_here(f"decode a {flags}")
    assert output == sent[0] and "reading" not in report and "[format]" not in report
    output, report = softrs_here("decode a")
    assert output == sent[0] and f"holds {kind};" in report


@pytest.mark.parametrize("name, kind, announced", [
    ("a.soft", "int8", False), ("a.s", "int8", False), ("a.U8", "uint8", False),
    ("a.i8", "uint8", True), ("a.f32", "big-endian float32", True), ("a.txt", "float64", True)])
def test_the_ending_counts_unless_the_values_contradict_it(name, kind, announced, sent):
    RAW[kind](sent[1]).tofile(name)
    output, report = softrs_here(f"decode {name}")
    assert output == sent[0] and ("holds" in report) == announced


@pytest.mark.parametrize("unit", [12, 32, 64, 100, 200])
@pytest.mark.parametrize("sigma", [0, 0.05, 0.1, 0.2, 0.4, 1])
def test_no_guess_is_wrong_at_any_gain_or_noise(unit, sigma, rng):
    for count in (400, 3000, 40_000):
        soft = add_noise(rng.choice(np.float32([-1, 1]), count), sigma, rng)
        files = {"int8": quantised(soft, unit, np.int8), "float32": soft * unit,
                 "uint8": quantised(soft, unit, np.uint8, 128), "float64": soft.astype(float),
                 "int16": quantised(soft, unit * unit, np.int16)}
        for name, values in files.items():
            guess = guessing.guess(values.tobytes())
            assert guess == (name, False) or (guess is None and "int" in name), (name, count)


def test_real_int8_captures_are_told_from_offset_ones(data):
    for entry in json.loads((folder() / "links/index.json").read_text())["files"]:
        values = np.load(folder() / "links" / entry["file"])
        assert guessing.guess(values.tobytes()) in (None, ("int8", False)), entry["file"]
        assert guessing.guess((values.view(np.uint8) ^ 128).tobytes()) in (None, ("uint8", False))


def test_a_format_in_doubt_is_asked_for_and_a_wrong_one_is_named(sent):
    (np.sign(sent[1]) * 32).astype(np.int8).tofile("clean")  # or offset bytes of -+96
    assert "pass --format" in softrs_here("decode clean", status=2)[1]
    assert "with --format int8" in softrs_here("decode clean --format int16", status=1)[1]
    RAW["uint8"](sent[1]).tofile("offset")
    report = softrs_here("decode offset --format int8", status=None)[1]
    assert re.search(r"\[format\].* uint8,", report)
    RAW["text"](sent[1]).tofile("text")
    report = softrs_here("decode text --format float32", status=1)[1]
    assert re.search(r"\[format\].* text,", report)
    assert "--format bytes" in softrs_here("decode offset --format bits", status=2)[1]


@pytest.mark.parametrize("change", [
    np.asfortranarray, lambda s: s > 0, lambda s: (s > 0).astype(np.uint8),
    lambda s: (s > 0).astype(np.int64), lambda s: np.asfortranarray(s.reshape(2, 4, -1) > 0),
    RAW["uint8"], RAW["bytes"], RAW["big-endian int16"], lambda s: s.astype(np.float16),
    lambda s: quantised(s, 5000, np.uint16, 32768), lambda s: RAW["uint8"](s).astype(float)])
def test_npy_files_of_any_type_and_order(change, sent):
    np.save("a.npy", change(sent[1]))
    assert softrs_here("decode a.npy")[0] == sent[0]


def test_wrapped_signs_in_an_unsigned_array_are_not_guessed_at(sent):
    np.save("a.npy", 2 * (sent[1] > 0).astype(np.uint8) - 1)
    assert "wraps" in softrs_here("decode a.npy", status=2)[1]
    assert softrs_here("decode a.npy --format int8")[0] == sent[0]


def rows(values, width, separator, form="{:.3f}"):
    return [separator.join(map(form.format, row)) for row in values.reshape(-1, width)]


TEXTS = {
    "one a line": lambda v: "\n".join(rows(v, 1, "")).encode(),
    "one line": lambda v: rows(v, len(v), ",")[0].encode(),
    "a list": lambda v: str(v.reshape(-1, 50).tolist()).encode(),
    "Windows": lambda v: "\r\n".join(["I,Q", *rows(v, 2, ","), "", ""]).encode("utf-8-sig"),
    "UTF-16": lambda v: "\r\n".join(["Pass 12", "", *rows(v, 4, "\t")]).encode("utf-16"),
    "UTF-16, unmarked": lambda v: "\n".join(rows(v, 4, " ")).encode("utf-16-be"),
    "UTF-32": lambda v: "\n".join(rows(v, 4, " ")).encode("utf-32"),
    "old Mac": lambda v: "\r".join(["# señal", *rows(v, 5, " ", "{:+.3e}")]).encode("latin-1"),
    "German": lambda v: "\n".join(["sep=;", *rows(v, 2, ";")]).replace(".", ",").encode(),
    "German column": lambda v: "\n".join(rows(v, 1, "")).replace(".", ",").encode(),
    "quoted": lambda v: "\n".join(rows(v, 2, ",", '"{:.3f}"')).replace("-", "\u2212").encode(),
    "indexed": lambda v: (",0\n" + "".join(f"{i},{x}\n" for i, x in enumerate(v))).encode(),
    "time last": lambda v: "".join(f"{x},{i / 9600}\n" for i, x in enumerate(v)).encode(),
    "labelled": lambda v: ("at,soft\n" + "".join(f"15:09:26,{x}\n" for x in v)).encode(),
    "numbered columns": lambda v: "\n".join(["0,1,2,3", *rows(v, 4, ",")]).encode()}


def read_text(data, step):
    chunks = (data[at:at + step] for at in range(0, len(data), step))
    return np.concatenate(list(text_values.read(chunks, data, "a.txt")))


@pytest.mark.parametrize("kind", TEXTS)
def test_text_gives_its_numbers_however_it_was_saved_or_arrives(kind, rng):
    values = rng.standard_normal(2000).round(3)
    for step in (7, 1000, streams.CHUNK_BYTES):
        assert read_text(TEXTS[kind](values), step) == pytest.approx(values, abs=1e-3)
    assert guessing.guess(TEXTS[kind](values)) == ("text", False)


def test_whole_numbers_and_runs_of_bits_in_text(sent):
    pairs = quantised(sent[1], 30, np.int8).reshape(-1, 2)
    bits = (sent[1] > 0).astype(int)
    for values, form, separator in ((pairs, "%d", ","), (bits, "%d", ""), (bits, "%.1f", ";"),
                                    (RAW["uint8"](sent[1]), "%d", " ")):
        np.savetxt("a.csv", values, form, separator, header="soft bits")
        assert softrs_here("decode a.csv")[0] == sent[0]


def test_a_word_among_the_numbers_is_named_with_its_line():
    with pytest.raises(ValueError, match="line 3003: 'oops'"):
        read_text(b"soft\r\n\r\n" + b"-0.5\r\n" * 3000 + b"oops\r\n1\r\n", 999)
    with pytest.raises(ValueError, match="line 2: '#N/A'"):
        read_text(b"I,Q\n-0.5,#N/A\n" + b"-0.5,1\n" * 30, 999)
    with pytest.raises(ValueError, match="line 2: 'n/a'"):
        read_text(b"index,soft\n0,n/a\n" + b"".join(b"%d,-1\n" % i for i in range(1, 30)), 999)
    text = io.BytesIO()
    np.savetxt(text, np.full(100, 1 + 2j))
    with pytest.raises(ValueError, match="no line of numbers"):
        read_text(text.getvalue(), 999)


def test_an_empty_cell_is_named_and_values_of_one_sign_give_no_frame(sent, capsys):
    read_text(b"-0.5,1\n" * 30 + b"-0.5,\n" + b"-0.5,1\n" * 30, 999)
    assert "line 31" in capsys.readouterr().err
    np.savetxt("a.txt", np.abs(sent[1]))
    assert "[one-sign]" in softrs_here("decode a.txt", status=1)[1]


@pytest.mark.parametrize("frames", [2, 4, 40])
@pytest.mark.parametrize("cut", [8, 24, 3, 800, 2032, 1976])
def test_a_stream_that_starts_inside_a_codeword_is_named(frames, cut, ccsds, rng):
    words, soft = transmit(ccsds, 7, frames + (cut > 24 or cut == 3), rng)
    soft.ravel()[cut:].tofile("a")
    output, report = softrs_here("decode a", status=(1, 2))
    assert "[misaligned]" in report and f"--skip {2040 - cut}" in report
    assert not output or frames < 40
    assert softrs_here(f"decode a --skip {2040 - cut}")[0] == words[1:, :223].tobytes()


@pytest.mark.parametrize("flags, code", [("--code 63,31", softrs.Code(63, 31)), (
    "--interleave 4", softrs.Code.preset("ccsds-223", interleave=4))])
def test_a_slip_stops_the_run_and_keeps_the_frames_before_it(flags, code, rng):
    words, soft = transmit(code, 6, 300, rng)
    np.delete(soft, np.arange(code.m) + 200 * soft.shape[1]).tofile("a")
    output, report = softrs_here(f"decode a {flags}", status=2)
    messages = words[:, :code.k * code.interleave]
    assert "[misaligned]" in report and messages[:200].tobytes().startswith(output)
    assert len(output) > messages[:190].size


def slipped_at(soft, at, bits, rng):
    """With bits lost, or if `bits` is positive, added."""
    return np.concatenate([soft.ravel()[:at], rng.choice(np.float32([-1, 1]), max(bits, 0)),
                           soft.ravel()[at + max(-bits, 0):]])


@pytest.mark.parametrize("frame", [45, 46, 47, 48, 49])
@pytest.mark.parametrize("symbols", [-1, -2, -9, 1, 5])
@pytest.mark.parametrize("flags, code", [("", softrs.Code.preset("ccsds-223")),
                                         ("--code 63,31", softrs.Code(63, 31))])
def test_a_slip_in_the_last_frames_gives_no_shifted_message(flags, code, symbols, frame, rng):
    for place in (0, 3, code.n // 2, code.n - 10):
        words, soft = transmit(code, 9, 50, rng)
        slipped_at(soft, code.m * (frame * code.n + place), code.m * symbols, rng).tofile("a")
        # After a loss the last frame is cut off, so only those before it can come out shifted.
        shifts_a_frame = frame < (48 if symbols < 0 else 49)
        output, report = softrs_here(f"decode a {flags} --effort low",
                                     status=2 if shifts_a_frame else (0, 2))
        messages = words[:, :code.k]
        assert messages.tobytes().startswith(output) and len(output) >= messages[:frame - 4].size
        assert "[misaligned]" in report or not shifts_a_frame


@pytest.mark.parametrize("bits", [-8, -24, 8, 24])
@pytest.mark.parametrize("end", [0, 3, 1000])
def test_a_slip_is_noticed_near_the_end_of_a_file_that_is_cut_anywhere(bits, end, ccsds, rng):
    words, soft = transmit(ccsds, 9, 42, rng)
    slipped_at(soft, 2040 * 36 + 1000, bits, rng)[:2040 * 40 + end].tofile("a")
    output, report = softrs_here("decode a --effort low", status=2)
    assert "[misaligned]" in report and words[:36, :223].tobytes().startswith(output)


@pytest.mark.parametrize("symbols", [-9, -1, 1, 3])
@pytest.mark.parametrize("frame", [0, 30])
@pytest.mark.parametrize("kind", ["text", "counter", "sparse"])
def test_a_shift_is_measured_among_messages_that_are_much_alike(kind, frame, symbols, ccsds, rng):
    sent = messages_of(kind, ccsds, 120, rng)
    soft = add_noise(modulate(ccsds.encode(sent)), 0.36, rng)
    slipped_at(soft, 2040 * frame, 8 * symbols, rng).tofile("a")
    output, report = softrs_here("decode a --effort low --no-identify", status=2)
    assert f"--skip {8 * symbols % 2040};" in report
    assert sent.tobytes().startswith(output) and len(output) >= 223 * (frame - 6)


@pytest.mark.parametrize("cut", [8, 72, 2032])
def test_copies_of_a_frame_that_fit_two_ways_are_named(cut, ccsds, rng):
    sent = messages_of("beacon", ccsds, 12, rng)
    add_noise(modulate(ccsds.encode(sent)), 0.36, rng).ravel()[cut:].tofile("a")
    assert re.search(rf"\[two-starts\].*--skip {2040 - cut} ", softrs_here("decode a")[1])
    output, report = softrs_here(f"decode a --skip {2040 - cut}")
    assert output == sent[1:].tobytes() and "--skip" not in report


@pytest.mark.parametrize("frames, value", [(slice(None), 0), (15, -1)], ids=["erased", "stuck"])
@pytest.mark.parametrize("end", [slice(80), slice(-80, None)], ids=["start", "end"])
def test_a_dropout_beside_frames_of_zeros_is_no_misalignment(frames, value, end, ccsds, rng):
    sent = np.zeros((40, 223), np.uint8)
    sent[[3, 15, 38]] = rng.integers(1, 256, (3, 223))
    soft = add_noise(modulate(ccsds.encode(sent)), 0.3, rng).reshape(40, -1)
    soft[frames, end] = value
    soft.tofile("a")
    assert softrs_here("decode a")[0] == sent.tobytes()


@pytest.mark.parametrize("frame", [5, 17])
def test_shifted_messages_are_held_back_when_frames_arrive_one_by_one(frame, ccsds, rng,
                                                                      monkeypatch):
    monkeypatch.setattr(streams, "CHUNK_BYTES", 4 * 2040)
    words, soft = transmit(ccsds, 9, 20, rng)
    slipped_at(soft, 2040 * frame + 1000, -8, rng).tofile("a.f32")
    output, _ = softrs_here("decode a.f32 --effort low", status=2)
    assert output == words[:frame, :223].tobytes()


@pytest.mark.parametrize("kind", ["random", "one header"])
@pytest.mark.parametrize("end", [-40, -16, -8, 0, 8, 16, 40, 1001])
def test_a_noisy_file_that_is_cut_off_near_a_codewords_end_is_no_misalignment(kind, end, ccsds,
                                                                              rng):
    for place in (0, 1, -2, -1):
        messages = rng.integers(0, 256, (9, 223), np.uint8)
        if kind == "one header":
            messages[:, :6] = messages[0, :6]
        soft = add_noise(modulate(ccsds.encode(messages)), 0.35, rng)
        whole = 8 - (end < 0)
        soft.reshape(9, 255, 8)[whole - 1, place, :3] *= -1
        soft.ravel()[:8 * 2040 + end].tofile("a")
        assert softrs_here("decode a")[0] == messages[:whole].tobytes()


@pytest.mark.parametrize("frames", [1, 2, 30])
def test_a_framed_file_decoded_as_bare_names_its_link(frames, ccsds, rng):
    np.concatenate(list(map(ccsds_frame, random_words(ccsds, frames, rng)))).tofile("a")
    assert "--link ccsds" in softrs_here("decode a", status=(1, 2))[1]


def test_damage_at_the_ends_of_codewords_is_no_misalignment(ccsds, rng):
    for words in (random_words(ccsds, 200, rng), random_words(ccsds, 1, rng).repeat(200, axis=0)):
        for place in (slice(0, 1), slice(0, 16), slice(-16, None)):
            for every in (1, 2, 50):
                damaged = words.copy()
                damaged[::every, place] ^= 0xff
                modulate(damaged).tofile("a")
                assert softrs_here("decode a")[0] == words[:, :223].tobytes()


@pytest.mark.parametrize("n, k, level", [(7, 5, 2), (15, 9, 2), (63, 31, 3.75)])
def test_heavy_noise_is_no_misalignment(n, k, level, rng):
    transmit(softrs.Code(n, k), level, 8000, rng)[1].tofile("a")
    report = softrs_here(f"decode a --code {n},{k} --algorithm hard", status=None)[1]
    assert "8000 frames" in report and not re.search(r"\[(misaligned|other-settings)\]", report)
