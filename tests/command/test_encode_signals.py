# SPDX-License-Identifier: GPL-3.0-or-later
"""`softrs encode`: the transmitter's settings, files of payloads, and outputs that fail."""

import os
import resource
from functools import partial
from pathlib import Path

import numpy as np
import pytest
import soundfile
from gnuradio import softrs
from gnuradio.softrs._cli import encode, make_parser

from bursts import pdus_of, sent_by
from commands import interrupt, live, softrs_command, softrs_here
from graphs import wait_until

pytestmark = pytest.mark.usefixtures("in_tmp")
PAYLOADS = [bytes.fromhex("cafebabe" * 9), bytes.fromhex("deadbeef")]
LINES = "".join(payload.hex() + "\n" for payload in PAYLOADS)


def frames_in(name, flags="--link ax100"):
    lines, _ = softrs_here(f"decode {name} {flags} --output-format hex")
    return [bytes.fromhex(line) for line in lines.decode().split()]


@pytest.mark.parametrize("options, settings", [
    ({}, {"gap": 0, "amplitude": 1}),
    ({"deviation": 3000}, {"preamble": 40, "tail": 0, "ramp": 3, "gap": 50, "bt": 0.3,
                           "frequency": -2000, "amplitude": 0.5}),
    ({"waveform": "afsk", "baud": 1200, "deviation": 2500}, {"gap": 5, "bt": 1, "amplitude": 1}),
    ({"waveform": "psk", "modulation": "oqpsk"}, {"gap": 5, "rolloff": 0.6, "amplitude": 0.9})])
def test_with_the_same_settings_it_writes_what_the_block_sends(options, settings):
    Path("p.hex").write_text(LINES)
    flags = " ".join(f"--{name} {value}" for name, value in {**options, **settings}.items())
    softrs_here(f"encode p.hex --link ax100 -o a.cf32 {flags}")
    iq, _ = sent_by(softrs.transmitter(softrs.Link("ax100", **options), 48000, **settings),
                    pdus_of(PAYLOADS))
    assert np.allclose(np.fromfile("a.cf32", np.complex64), iq, atol=1e-6)


@pytest.mark.parametrize("name, kind, flags, level", [
    ("a.cf32", "f4", "", 1), ("a.cf32", "f4", "--waveform psk", 1), ("a.cs16", "i2", "", 8192),
    ("a.cs8", "i1", "--amplitude 90%", 115)])
def test_the_level_of_a_file(name, kind, flags, level):
    Path("p.hex").write_text(LINES)
    softrs_here(f"encode p.hex --link ax100 -o {name} {flags}")
    assert np.sqrt(2 * np.mean(np.float64(np.fromfile(name, kind)) ** 2)) == \
        pytest.approx(level, rel=0.01)


@pytest.mark.parametrize("flags, words", [
    ("-o a.ogg --sample-rate 240000", "ogg encoder does not take 240000"),
    ("-o a.flac --iq --sample-rate 1e6", "flac encoder does not take 1000000"),
    ("-o a.f32 --ramp 0", "--ramp 0 is for a WAV file"), ("-o a.wav --rolloff 0.5", "takes bt"),
    ("-o a.cs8 --amplitude 2", "would be clipped"), ("-o a.wav --bt nan", "bt = nan"),
    ("-o a.wav --sample-rate 1e7 --ebn0 9", "limit for FM audio")])
def test_what_cannot_be_written_is_refused_before_the_output_is_made(flags, words):
    Path("sent").write_text("hello")
    assert words in softrs_here(f"encode sent --link ax100 {flags}", status=2)[1]
    assert os.listdir() == ["sent"]


@pytest.mark.parametrize("text, encoding", [(LINES, "ascii"), (LINES.upper(), "utf-16"),
                                            (LINES.replace("\n", "\r\n"), "utf-8-sig")])
def test_a_file_of_hex_is_payloads_however_few_of_its_digits_are_decimal(text, encoding):
    Path("tx.hex").write_bytes(text.encode(encoding))
    softrs_here("encode tx.hex --link ax100 -o a.f32")
    assert frames_in("a.f32") == PAYLOADS


@pytest.mark.parametrize("name, text, flag", [
    ("tx.txt", LINES, "hex"), ("tx.hex", ":00000001FF\n", "hex"), ("tx.hex", "# a\nca\n", "hex"),
    ("tx.kss", "text", "kiss"), ("letter.txt", "Dear all\n", None)])
def test_a_file_that_is_sent_as_it_is_against_its_looks_gets_a_note(name, text, flag):
    Path(name).write_text(text)
    _, notes = softrs_here(f"encode {name} --link ax100 -o a.f32")
    assert f"--input-format {flag}" in notes if flag else "--input-format" not in notes
    assert frames_in("a.f32") == [text.encode()]


@pytest.mark.parametrize("flags, advice", [("", "--channels iq"), ("--frequency 1000", ""),
                                           ("--ebn0 15", "")])
def test_bpsk_in_a_sound_file_decodes_or_comes_with_the_flag_that_it_needs(flags, advice, rng):
    Path("sent").write_bytes(sent := rng.bytes(892))
    _, notes = softrs_here(f"encode sent --link goes-hrit --iq -o a.wav {flags}")
    assert ("--channels iq" in notes) == bool(advice)
    assert frames_in("a.wav", f"--link goes-hrit {advice}") == [sent]


@pytest.mark.parametrize("ending", ["flac", "ogg"])
@pytest.mark.parametrize("size, flags", [(1, "--preamble 0 --tail 0"), (9000, "")])
def test_a_full_disk_is_named_even_if_only_the_last_write_meets_it(ending, size, flags):
    Path("sent").write_bytes(bytes(size))
    with pytest.raises(OSError, match="No space left"):
        arguments = make_parser().parse_args(
            f"encode sent --link ax100 --format {ending} -o /dev/full {flags}".split())
        encode.run(arguments)


def test_a_file_that_cannot_grow_gives_the_cause_and_no_traceback():
    limit = partial(resource.setrlimit, resource.RLIMIT_FSIZE, (9000, 9000))
    done = softrs_command("encode --link ax100 -o a.ogg", input=bytes(2230), status=2,
                          preexec_fn=limit)
    assert done.stderr == b"softrs encode: File too large\n"


def test_flac_has_its_length_in_a_file_and_also_goes_to_a_pipe():
    Path("p.hex").write_text(LINES)
    softrs_here("encode p.hex --link ax100 -o a.flac")
    assert soundfile.info("a.flac").frames == 5 * (8 + 512 + 8 * (2 * 39 + 40) + 4400 + 8)
    Path("b.flac").write_bytes(softrs_command("encode p.hex --link ax100 --format flac",
                                              input=b"").stdout)
    assert frames_in("b.flac") == PAYLOADS


def test_ctrl_c_stops_a_compressed_file_quietly():
    process = live("encode --link ax100 --baud 100 -o a.flac", bytes(60000))
    wait_until(lambda: Path("a.flac").exists() and Path("a.flac").stat().st_size > 10000)
    assert interrupt(process) == (130, b"", "")
