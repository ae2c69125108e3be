# SPDX-License-Identifier: GPL-3.0-or-later
"""`softrs encode` and `softrs decode`."""

import subprocess
from pathlib import Path

import numpy as np
import pytest
from gnuradio import softrs
from gnuradio.softrs._cli.files import guessing
from scipy.io import wavfile

from commands import SOFTRS, softrs_command, softrs_here
from signals import ax100_frame, ccsds_frame, transmit

pytestmark = pytest.mark.usefixtures("in_tmp")


def decode(flags, **options):
    done = softrs_command(f"decode {flags}", **{"input": b"", **options})
    return done.stdout, done.stderr.decode()


@pytest.mark.parametrize("flags, name", [
    ("", "a.f32"), ("", "a.i8"), ("", "a.npy"), ("--framing ccsds --interleave 2", "a.f32"),
    ("--framing ccsds --no-randomize", "a.i8"), ("--framing ax100", "a.npy"),
    ("--code fx25-32", "a.raw")])
def test_noisy_files_round_trip(flags, name, rng):
    message = rng.bytes(223 * 40)
    softrs_command(f"encode {flags} --ebn0 5.2 -o {name}", input=message)
    output, report = decode(f"{flags} {name}")
    assert output == message and "0 failed" in report and " 0 saved" not in report


def test_encode_writes_the_standard_frames(ccsds, rng):
    message = rng.integers(0, 256, 223, np.uint8)
    framed = softrs_command("encode --framing ccsds", input=message.tobytes()).stdout
    assert framed == ccsds_frame(ccsds.encode(message)).tobytes()
    word = softrs.Code.preset("ccsds-223-conventional", 42).encode(message[:10])
    framed = softrs_command("encode --framing ax100", input=message[:10].tobytes()).stdout
    assert framed == ax100_frame(word).tobytes()
    done = softrs_command("encode --format bytes", input=b"\1")
    assert done.stdout == ccsds.encode([1] + [0] * 222).tobytes() and b"222 zeros" in done.stderr


def test_the_summary_counts_each_outcome(ccsds, rng):
    _, soft = transmit(ccsds, 5, 30, rng)
    soft[-2:] = rng.standard_normal((2, 2040))
    np.save("a.npy", soft.astype(">f8"))
    hard = softrs.Decoder(ccsds, "hard").decode(soft).ok.sum()
    output, report = decode("a.npy")
    assert report.endswith(f"30 frames: {hard} by hard decoding, {28 - hard} saved by the soft "
                           "stages, 2 failed\n") and len(output) == 28 * 223
    assert len(decode("a.npy --keep-failed --threads 2")[0]) == 30 * 223


def test_hex_and_kiss():
    soft = softrs_command("encode --framing ax100", input=b"a\xc0\xdbz").stdout
    assert decode("--framing ax100 --output-format hex", input=soft)[0] == b"61c0db7a\n"
    assert decode("--framing ax100 --output-format kiss",
                  input=soft)[0] == b"\xc0\x00a\xdb\xdc\xdb\xddz\xc0"


@pytest.mark.parametrize("flags, right", [("--code dvb-t", True), ("--framing ccsds", True),
                                          ("--code ccsds-223", False)])
def test_inverted_and_cut_off_input_is_named(flags, right, rng):
    k = 188 if "dvb" in flags else 223
    message = rng.bytes(3 * k)
    soft = np.frombuffer(softrs_command(f"encode {flags}", input=message).stdout, np.float32)
    output, report = decode(flags, input=(-soft).tobytes()[:-4001])
    assert "inverted" in report and "[cut-off]" in report
    assert (output == message[:2 * k]) == right
    assert decode(f"{flags} --invert", input=(-soft).tobytes())[0] == message


def test_the_wrong_kind_of_file_is_named(ccsds, rng):
    _, soft = transmit(ccsds, 7, 3, rng)
    samples = (soft + 0.3j * rng.standard_normal(soft.shape)).astype(np.complex64)
    wavfile.write("a.wav", 48000, soft.ravel())
    np.save("complex.npy", samples)
    np.savez("a.npz", soft)
    for name in ("a.cfile", "unnamed"):
        samples.tofile(name)
    Path("bytes").write_bytes(rng.bytes(50_000))
    Path("empty").touch()
    for name, status, words in [
            ("a.wav", 2, "WAV"), ("complex.npy", 2, "complex"), ("a.cfile", 2, "complex"),
            ("a.npz", 2, ".npz"), ("missing", 2, "No such file"),
            ("unnamed", 1, "every second value"), ("bytes", 2, "pass --format"),
            ("bytes --format float32", 1, "vary wildly"),
            ("empty", 1, "from 0 soft bits")]:
        output, report = decode(name, status=status)
        assert not output and words in report, name


def test_no_file_is_replaced_unasked():
    Path("a").write_bytes(b"precious")
    assert b"--force" in softrs_command("encode -o a", input=b"x", status=2).stderr
    assert "input too" in softrs_command("encode a -o a --force", status=2).stderr
    assert b"m = 6" in softrs_command("encode --code 63,31", input=b"x", status=2).stderr
    assert Path("a").read_bytes() == b"precious"


def test_a_full_disk_and_a_closed_pipe(rng):
    softrs_command("encode -o a.f32", input=rng.bytes(223 * 1000))
    assert "No space" in decode("a.f32 -o /dev/full", status=2)[1]
    with open("/dev/full", "wb") as full:
        assert "No space" in decode("a.f32", stdout=full, status=2)[1]
    with subprocess.Popen([*SOFTRS, "decode", "a.f32"], stdout=subprocess.PIPE,
                          stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert process.stderr.read() == b""
    assert process.returncode == 141


def test_a_frame_comes_out_while_the_pipe_is_still_open():
    soft = softrs_command("encode --framing ax100", input=b"live").stdout
    with subprocess.Popen(["timeout", "600", *SOFTRS, "decode", "--framing", "ax100"],
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdin.write(soft)
        process.stdin.flush()
        assert process.stdout.read(4) == b"live"


def test_a_fault_of_ours_is_not_blamed_on_the_input(monkeypatch):
    monkeypatch.setattr(guessing, "suspicion", lambda soft: soft.reshape(7, 11, 13))
    np.ones(2040, np.float32).tofile("a")
    for inputs in ("a", "a a.f32"):
        assert "Traceback" in softrs_here(f"decode {inputs}", status=70)[1]
