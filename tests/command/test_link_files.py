# SPDX-License-Identifier: GPL-3.0-or-later
"""`softrs encode` and `softrs decode` with links: their flags, outputs and advice."""

import argparse
import fcntl
import json
import os
import pty
import re
import shlex
import struct
import subprocess
import termios
from pathlib import Path

import numpy as np
import pytest
from gnuradio import softrs
from gnuradio.softrs import _cli
from scipy.io import wavfile

from captures import folder
from commands import SOFTRS, execute, softrs_here
from signals import add_noise, ccsds_frame, random_words

pytestmark = pytest.mark.usefixtures("in_tmp")


def encode(flags, message, name="a.f32"):
    Path("sent").write_bytes(message)
    return softrs_here(f"encode sent --force -o {name}", *shlex.split(flags))[1]


def decode(flags, name="a.f32", **options):
    return softrs_here(f"decode {name}", *shlex.split(flags), **options)


def letters(count, rng):
    """A payload that every link can carry."""
    return rng.integers(ord("A"), ord("z"), count, np.uint8).tobytes()


@pytest.mark.parametrize("name", softrs.links())
def test_every_link_is_listed_and_round_trips(name, rng):
    assert re.search(rf"^{name} .* {softrs.Link(name).baud} ", softrs_here("links")[0].decode(),
                     re.M)
    assert "--baud" in softrs_here("links", name)[0].decode()
    message = b"".join(b"G" + letters(softrs.Link(name).max_payload - 1, rng) for _ in range(3))
    encode(f"--link {name.upper()} --ebn0 9", message, "a.soft")
    output, report = decode(f"--link {name}", "a.soft")
    assert output == message and "3 frames" in report


@pytest.mark.parametrize("flags, options", [
    ("--frame-size 114 --basis Conventional --convolutional nasa-dsn_uninverted --precoding NRZ-M",
     dict(frame_size=114, basis="conventional", convolutional="NASA-DSN uninverted",
          precoding="differential")),
    ("--frame_size 478 --interleave 2 --parity 16 --randomize long --marker 352EF853",
     dict(frame_size=478, interleave=2, parity=16, randomize="long", marker="352ef853")),
    ("--convolutional CCSDS --puncturing 5/6 --modulation qpsk --no-randomize",
     dict(convolutional="CCSDS", puncturing="5/6", modulation="qpsk", randomize=False))])
def test_the_flags_are_the_options_of_the_link(flags, options, rng):
    link = softrs.Link("ccsds", **options)
    payloads = [rng.bytes(link.max_payload) for _ in range(3)]
    encode(f"--link ccsds {flags} --format bits", b"".join(payloads), "a")
    assert Path("a").read_bytes() == link.transmit(payloads).tobytes()
    encode(f"--link ccsds {flags} --format bytes", b"".join(payloads), "a")
    assert Path("a").read_bytes() == np.packbits(link.transmit(payloads)).tobytes()
    assert decode(f"--link ccsds {flags}", "a")[0] == b"".join(payloads)


@pytest.mark.parametrize("ending", ["f64", "u8", "i16", "bits", "txt"])
def test_what_encode_writes_decode_reads(ending, rng):
    message = rng.bytes(223 * 3)
    encode("--link ccsds --ebn0 7", message, f"a.{ending}")
    output, report = decode("--link ccsds", f"a.{ending}")
    assert output == message and "holds" not in report


@pytest.mark.parametrize("flags", ["ccsds --code dvb-t", "ccsds --code ccsds-239 --n 100",
                                   "ax100 --code ccsds-239",
                                   "ccsds --code ccsds-223 --interleave 9"])
def test_a_framing_takes_any_code_of_bytes(flags, rng):
    encode(f"--framing {flags} --ebn0 7", message := rng.bytes(3000))
    assert decode(f"--framing {flags}")[0].startswith(message)


@pytest.mark.parametrize("line, words", [
    ("decode --link goes", "'goes' is unknown"), ("decode --link ccsds --code paper", "m = 6"),
    ("decode --convolutional CCSDS", "needs --link"),
    ("decode --output-format cadu", "pass --link"),
    ("decode --link ccsds --frame-size 224", "224"), ("decode --link ax100 --parity 20", "parity"),
    ("decode --link ax100 --start-time now", "kiss or json"), ("decode --max-load 1", "--link"),
    ("encode --link rs41 --frame-size 9", "264 or 462"), ("encode --sample-rate 8000", "WAV"),
    ("encode --link meteor-lrpt -o x.wav", "QPSK"), ("encode --link goes-hrit -o x.wav", "927000"),
    ("encode --link ax100 --input-format hex", "line 2, 'xyz'")])
def test_flags_that_do_not_fit_are_refused(line, words):
    Path("in").write_text("00ff\nxyz\n")
    assert words in softrs_here(line, "in", status=2)[1]
    assert os.listdir() == ["in"]


def test_payloads_of_varying_length(rng):
    lines = "".join(rng.bytes(n).hex() + "\n" for n in (1, 219, 40, 45)) + "c0dbdcdd\n"
    for end, encoding in (("\r\n\r\n", "utf-8-sig"), ("\r", "ascii"), ("\r\n", "utf-16")):
        encode("--link usp --input-format hex", lines.replace("\n", end).encode(encoding))
        assert decode("--link usp --output-format hex")[0].decode() == lines
    kiss = decode("--link usp --output-format kiss --start-time now")[0]
    encode("--link ax100 --input-format kiss", kiss)
    assert decode("--link ax100 --output-format hex")[0].decode() == lines
    encode("--link ax100 --frame-size 2", b"abcde")
    assert decode("--link ax100 --output-format hex")[0] == b"6162\n6364\n65\n"
    assert "26 zeros" in encode("--link aausat4", bytes(92 + 5))


def test_cadus_json_and_times_describe_the_frames_that_were_sent(ccsds, rng):
    words = random_words(ccsds, 2, rng)
    damaged = words.copy()
    damaged[1, 50:53] ^= 1
    frames = list(map(ccsds_frame, damaged))
    gap = add_noise(np.zeros(4800, np.float32), 0.1, rng)
    np.concatenate([gap, frames[0], gap[:2728], -frames[1], gap]).tofile("a.f32")
    decode("--link ccsds -o a.cadu")
    assert Path("a.cadu").read_bytes() == b"".join(b"\x1a\xcf\xfc\x1d" + w.tobytes() for w in words)

    timed = "--link ccsds --baud 4800 --skip 100 --start-time 2001-09-09T03:46:40+02:00"
    decode(f"{timed} -o a.jsonl")
    first, second = map(json.loads, Path("a.jsonl").read_text().splitlines())
    assert (first["offset"], first["time"], first["corrected"]) == (4800, 1, 0)
    assert second.pop("esn0_db") > 10
    assert second == dict(offset=9600, time=2, utc="2001-09-09T01:46:42.000Z", ok=True, reason=None,
                          stage="hard", corrected=3, inverted=True,
                          data=words[1, :223].tobytes().hex())
    decode(f"{timed} -o a.kss")
    assert Path("a.kss").read_bytes().startswith(
        b"\xc0\x09" + (10 ** 12 + 1000).to_bytes(8, "big") + b"\xc0\xc0\x00")


def test_meteor_symbols_become_the_cadus_of_the_capture(data):
    [entry] = [entry for entry in json.loads((folder() / "links/index.json").read_text())["files"]
               if entry["file"] == "meteor_m2_2.npy"]
    np.load(folder() / "links" / entry["file"]).tofile("pass.soft")
    decode("--link meteor-lrpt-oqpsk -o pass.cadu", "pass.soft")
    cadus = np.fromfile("pass.cadu", np.uint8).reshape(-1, 1024)
    # The capture's last "frame" is the randomiser's own sequence: a dead carrier.
    *sent, idle = (frame["hex"] for frame in entry["frames"])
    assert idle.startswith("ff480ec0")
    assert [cadu[:896].tobytes().hex() for cadu in cadus] == ["1acffc1d" + data for data in sent]
    assert "with --link meteor-lrpt-oqpsk\n" in decode("--link meteor-lrpt", "pass.soft",
                                                       status=1)[1]


@pytest.mark.parametrize("link, unit", [("meteor-lrpt-oqpsk", 71), ("meteor-lrpt", 100),
                                        ("goes-hrit", 50)])
@pytest.mark.parametrize("sigma", [0.05, 0.3, 0.65])
def test_symbols_scaled_and_clipped_as_satdump_does_are_read_as_int8(link, unit, sigma, rng):
    payloads = [rng.bytes(892) for _ in range(4)]
    soft = add_noise(softrs.Link(link).transmit(payloads) * np.float32(2) - 1, sigma, rng)
    np.clip(soft * unit, -127, 127).astype(np.int8).tofile("pass.soft")
    output, report = decode(f"--link {link}", "pass.soft")
    assert output == b"".join(payloads) and "holds" not in report


@pytest.mark.parametrize("sent, tried, silence", [
    ("--link usp", "--link ax100", 0), ("--link goes-hrit", "", 0),
    ("--link ccsds --frame-size 300 --interleave 3 --basis conventional --randomize none "
     "--convolutional NASA-DSN --precoding differential", "--link ccsds", 0),
    ("--link ccsds --frame-size 239 --parity 16 --convolutional CCSDS --puncturing 3/4",
     "--link ccsds", 0),
    ("--code dvb-t", "--link ccsds", 0), ("--link ax100", "--link ccsds", 600_000)])
def test_when_nothing_decodes_settings_that_work_are_named(sent, tried, silence, rng):
    encode(f"{sent} --ebn0 7", message := rng.bytes(223 * (400 if silence else 20)))
    noise = rng.standard_normal(silence, np.float32).tobytes()
    Path("a.f32").write_bytes(noise + Path("a.f32").read_bytes() + noise)
    output, report = decode(tried, status=1)
    [flags] = re.findall(r"frames with (--[^,\n]*)", report)
    assert not output and decode(flags)[0].startswith(message)


def test_a_forgotten_link_is_suggested_before_the_input_ends(rng):
    encode("--link goes-hrit", rng.bytes(892 * 14))
    report = decode("--algorithm hard", status=1)[1]
    assert report.startswith("softrs: [bare]") and report.count("[bare]") == 1


def test_noise_gets_no_advice(rng):
    rng.standard_normal(60_000, np.float32).tofile("a.f32")
    report = decode("--link ccsds", status=1)[1]
    assert "[no-link]" in report and "--link" not in report


def test_markers_without_a_frame_point_to_a_weak_signal(rng):
    encode("--link ccsds --ebn0 3", rng.bytes(2230))
    report = decode("--link ccsds --effort low", status=1)[1]
    assert re.search(r"\[no-link\].* --link ccsds,", report)


def test_the_receivers_hints_are_shown():
    encode("--link ccsds --no-randomize", b"temperature=20 " * 60)
    assert "randomiser off" in decode("--link ccsds")[1]


def test_a_terminal_shows_progress(rng):
    encode("--link ccsds", rng.bytes(2230))
    reader, writer = pty.openpty()
    fcntl.ioctl(writer, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    subprocess.run([*SOFTRS, "decode", "a.f32", "--link", "ccsds", "-o", "b"], stderr=writer,
                   check=True, timeout=600)
    assert re.search(rb"\d+%.*10 frames", os.read(reader, 1 << 16), re.S)
    os.close(reader)
    os.close(writer)


@pytest.mark.parametrize("flags, baud", [("--link fx25", 1200),
                                         ("--link fx25-g3ruh --sample-rate 44100", 9600)])
def test_direwolf_reads_the_audio_of_fx25(flags, baud):
    header = bytes(c << 1 for c in b"APRS  0N0CALL") + b"\x61\x03\xf0"
    texts = [f"packet {n} " * n for n in (1, 5, 14)]
    encode(f"{flags} --input-format hex --ebn0 20",
           "\n".join((header + text.encode()).hex() for text in texts).encode(), "a.wav")
    heard = execute("atest", "-d", "x", "-B", baud, "a.wav", errors="replace").stdout
    assert all(f"N0CALL>APRS:{text.strip()}" in heard for text in texts)
    assert heard.count("FEC complete") >= 3


def test_a_wav_file_has_the_rate_and_length_asked_for():
    for count in (1, 11):
        encode("--link ax100 --baud 1200 --sample-rate 22050", bytes(223 * count), f"{count}.wav")
    (rate, short), (_, long) = wavfile.read("1.wav"), wavfile.read("11.wav")
    assert rate == 22050 and short.dtype == np.int16
    assert len(long) - len(short) == pytest.approx(10 * 262 * 8 * 22050 / 1200, abs=1)


def test_every_flag_says_what_it_does():
    [commands] = [a for a in _cli.make_parser()._actions
                  if isinstance(a, argparse._SubParsersAction)]
    for name, parser in commands.choices.items():
        for action in parser._actions:
            assert len(re.sub(r"\(default.*", "", action.help).split()) >= 3, (name, action.dest)
    assert "garbage marked good" in " ".join(commands.choices["decode"].format_help().split())


def test_metops_signal_with_the_wrong_convention_is_named(rng):
    link = softrs.Link("ccsds", convolutional="NASA-DSN", puncturing="3/4", modulation="qpsk",
                       interleave=4)
    np.float32(2.0 * link.transmit([rng.bytes(892) for _ in range(8)]) - 1).tofile("a.f32")
    _, notes = softrs_here("decode a.f32 --link ccsds --convolutional CCSDS --puncturing 3/4 "
                           "--modulation qpsk --interleave 4", status=1)
    assert re.search(r"\[other-settings\].* --link metop-ahrpt", notes)
