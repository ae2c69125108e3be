# SPDX-License-Identifier: GPL-3.0-or-later
"""`softrs decode` and `softrs encode` with recordings, in the forms in which users have them."""

import json
import shlex
import tarfile
from pathlib import Path

import numpy as np
import pytest
import soundfile
from gnuradio import softrs

import radios
from commands import interrupt, live, softrs_command, softrs_here
from short_pass import AX100, RAW, SENT, audio, columns, iq

pytestmark = pytest.mark.usefixtures("in_tmp")


def decoded(name, flags="--link ax100", status=0):
    frames, notes = softrs_here("decode --output-format hex", name, *shlex.split(flags),
                                status=status)
    return [bytes.fromhex(line) for line in frames.decode().split()], notes


@pytest.mark.parametrize("name, subtype", [
    ("a.wav", "PCM_16"), ("a.wav", "PCM_U8"), ("a.wav", "PCM_24"), ("a.wav", "FLOAT"),
    ("a.ogg", "VORBIS"), ("a.flac", "PCM_16")])
@pytest.mark.parametrize("layout", ["mono", "twice", "left", "right", "iq"])
def test_sound_files_decode_by_what_they_hold(name, subtype, layout):
    one = audio(44100) / 2
    rows = {"mono": one, "twice": np.c_[one, one], "left": np.c_[one, 0 * one],
            "right": np.c_[0 * one, one], "iq": columns(iq(44100, offset=0.4)) / 2}[layout]
    silence = np.zeros((70000, *rows.shape[1:]))
    soundfile.write(name, np.concatenate([silence, rows]), 44100, subtype)
    assert decoded(name)[0] == SENT


@pytest.mark.parametrize("kind", RAW)
def test_raw_iq_decodes_by_its_ending_or_its_flag(kind):
    RAW[kind](columns(iq(240000, offset=0.9))).tofile(f"a.{kind}")
    assert decoded(f"a.{kind}", "--link ax100 --sample-rate 240e3")[0] == SENT
    assert "pass --sample-rate" in decoded(f"a.{kind}", status=2)[1]
    Path(f"a.{kind}").rename("a.dat")
    assert decoded("a.dat", f"--link ax100 --sample-rate 240k --format {kind}")[0] == SENT


@pytest.mark.parametrize("name, kind", [
    ("gqrx_20260314_150926_437500000_96000_fc.raw", "cf32"), ("g001_437.5M_96k.cu8", "cu8"),
    ("2026-03-14_15-09-26_96000SPS_437500000Hz.s16", "cs16"), ("pass_96ksps.cs8", "cs8")])
def test_the_rate_and_format_come_from_a_recorders_file_name(name, kind):
    RAW[kind](columns(iq(96000, offset=0.3))).tofile(name)
    assert decoded(name)[0] == SENT


def test_a_frequency_on_the_air_is_taken_from_the_centre_in_the_name():
    name = "baseband_437500000Hz_15-09-26_14-03-2026.wav"
    soundfile.write(name, columns(iq(192000, offset=-5)), 192000)
    assert decoded(name, "--link ax100 --frequency 437.452M")[0] == SENT
    assert decoded(name, "--link ax100 --frequency -48e3")[0] == SENT
    assert "--frequency 300000 lies outside" in decoded(name, "--link ax100 --frequency 3e5", 2)[1]


def test_sigmf_gives_format_rate_and_time():
    np.int16(columns(iq(offset=0.25)) * 30000).astype(">i2").tofile("a.sigmf-data")
    Path("a.sigmf-meta").write_text(json.dumps({
        "global": {"core:datatype": "ci16_be", "core:sample_rate": 48000},
        "captures": [{"core:datetime": "2026-03-14T15:09:26.5Z"}]}))
    with tarfile.open("a.sigmf", "w") as archive:
        archive.add("a.sigmf-meta", "a/a.sigmf-meta")
        archive.add("a.sigmf-data", "a/a.sigmf-data")
    for name in ("a.sigmf-meta", "a.sigmf-data", "a.sigmf"):
        lines, _ = softrs_here("decode --link ax100 --output-format json", name)
        frames = [json.loads(line) for line in lines.splitlines()]
        assert [bytes.fromhex(frame["data"]) for frame in frames] == SENT
        assert frames[0]["utc"].startswith("2026-03-14T15:09:26.")
        assert frames[1]["time"] == pytest.approx(frames[1]["offset"] / 48000, abs=1e-5)
        assert frames[1]["frequency_offset"] == pytest.approx(2400, abs=50)
        assert frames[1]["ebn0_db"] == pytest.approx(16, abs=1.5)
    Path("a.sigmf-meta").write_text("{}")
    assert "lacks 'global'" in decoded("a.sigmf-data", status=2)[1]


@pytest.mark.parametrize("name", ["a.wav", "a.ogg", "a.flac"])
def test_a_cut_off_file_gives_the_frames_before_the_cut(name):
    soundfile.write(name, np.tile(audio(), 4) / 2, 48000)
    whole = Path(name).read_bytes()
    Path(name).write_bytes(whole[:len(whole) * 5 // 8 | 1])
    assert decoded(name)[0][:6] == 2 * SENT
    Path(name).write_bytes(whole[:20])
    assert "cannot be read" in decoded(name, status=2)[1]


def test_a_wav_file_whose_recorder_was_killed_is_read_to_its_end():
    soundfile.write("a.wav", audio(), 48000)
    data = bytearray(Path("a.wav").read_bytes())
    data[4:8], data[40:44] = (36).to_bytes(4, "little"), bytes(4)
    Path("a.wav").write_bytes(data)
    assert decoded("a.wav")[0] == SENT


@pytest.mark.parametrize("name", ["a.wav", "a.ogg", "a.flac"])
def test_a_sound_file_can_come_through_a_pipe(name):
    soundfile.write(name, audio() / 2, 48000)
    assert softrs_command("decode --link ax100",
                          input=Path(name).read_bytes()).stdout == b"".join(SENT)


@pytest.mark.parametrize("flags, data", [
    ("--format cu8 --sample-rate 240e3", lambda: RAW["cu8"](columns(iq(240000)))),
    ("--sample-rate 240e3", lambda: RAW["cu8"](columns(iq(240000)))),
    ("--format s16 --sample-rate 48e3", lambda: np.int16(audio() * 20000))])
def test_a_live_pipe_gives_frames_as_they_come_and_the_rest_on_ctrl_c(flags, data):
    process = live(f"decode --link ax100 --output-format hex {flags}", data().tobytes() * 4)
    first = process.stdout.readline()
    status, rest, notes = interrupt(process)
    assert [bytes.fromhex(line) for line in (first + rest).decode().split()] == 4 * SENT
    assert status == 130 and "12 frames" in notes


def test_a_slow_pipe_of_soft_bits_is_decoded_without_its_format(rng):
    soft = np.tile(AX100.transmit(SENT) * 64.0 - 32, 8)
    process = live("decode --link ax100 --output-format hex",
                   np.int8(soft + rng.normal(0, 14, len(soft))).tobytes())
    first = process.stdout.readline()
    status, rest, notes = interrupt(process)
    assert [bytes.fromhex(line) for line in (first + rest).decode().split()] == 8 * SENT
    assert status == 130 and "int8" in notes


@pytest.mark.parametrize("make, flags, advice", [
    (lambda: columns(iq(240000, offset=6.25)), "--link ax100", "--frequency 60"),
    (lambda: columns(iq(240000, softrs.Link("ax100", baud=4800), offset=-8.35)), "--link ax100",
     "--baud 4800 --waveform fsk --frequency -"),
    (lambda: audio(240000, softrs.Link("ax100", baud=1200)), "--link ax100", "--baud 1200"),
    (lambda: audio(240000), "--link usp", "with --link ax100"),
    (lambda: np.c_[np.roll(audio(240000), 999)[::-1], audio(240000)], "--link ax100",
     "--channels right")])
def test_when_nothing_decodes_it_names_what_works(make, flags, advice):
    soundfile.write("a.wav", make(), 240000)
    frames, notes = decoded("a.wav", flags, status=1)
    assert not frames and advice in notes
    better = notes.split(" frames with ")[1].splitlines()[0]
    assert decoded("a.wav", f"{flags} {better}")[0] == SENT


@pytest.mark.parametrize("flags", [
    "--convolutional CCSDS --precoding differential --frame-size 114 --basis conventional",
    "--convolutional NASA-DSN --interleave 2 --frame-size 446 --waveform fsk --baud 4800"])
def test_it_names_the_options_of_a_ccsds_recording(flags, rng):
    Path("sent.bin").write_bytes(sent := rng.bytes(8 * (114 if "114" in flags else 446)))
    softrs_here(f"encode sent.bin --link ccsds {flags} --ebn0 9 --iq -o a.wav")
    notes = decoded("a.wav", "--link ccsds" + " --baud 4800" * ("4800" in flags), status=1)[1]
    assert b"".join(decoded("a.wav", notes.split(" frames with ")[1].splitlines()[0])[0]) == sent


@pytest.mark.parametrize("seed", range(4))
def test_a_weak_signal_at_another_baud_rate_is_not_sent_to_another_frequency(seed):
    Path("sent").write_bytes(np.random.default_rng(seed).bytes(4460))
    softrs_here("encode sent --link ax100 --ebn0 4.6 --iq --frequency 5000 -o a.wav")
    assert " --link ax100 --baud 9600 --waveform fsk\n" in decoded(
        "a.wav", "--link ax100 --baud 4800", 1)[1]


def test_noise_gets_no_false_advice(rng):
    soundfile.write("a.wav", rng.normal(0, 0.1, (48000, 2)), 48000)
    assert "[no-link]" in decoded("a.wav", status=1)[1]


@pytest.mark.parametrize("flags, message", [
    ("--link ax100 --baud 38400", "48000 is too low for FSK at 38400 baud"),
    ("", "pass its --link"), ("--link ax100 --frequency 1500", "FM receiver's audio"),
    ("--link ax100 --skip 3", "--skip"), ("--link ax100 --plot a.doc", "no image format"),
    ("--link goes-hrit", "too low for PSK"), ("--link meteor-lrpt --waveform fsk", "two symbols")])
def test_what_cannot_work_is_refused_with_the_reason(flags, message):
    soundfile.write("a.wav", audio(), 48000)
    Path("kept").write_text("frames")
    assert message in decoded("a.wav", f"{flags} -o kept --force", status=2)[1]
    assert Path("kept").read_text() == "frames"


def test_the_plot_marks_each_kind_of_frame(rng):
    payloads = [rng.bytes(200) for _ in range(4)]
    samples = np.concatenate([radios.fsk_pass(AX100, payloads, level, rng)
                              for level in (12, 4.7, 2.8)])
    soundfile.write("a$_{.wav", columns(samples) / 20, 48000)
    _, notes = decoded("a$_{.wav", "--link ax100 --plot a.svg")
    assert "4 by hard decoding, 4 saved by the soft stages, 4 failed" in notes
    for text in ("hard decoding: 4", "saved by the soft stages: 4", "failed: 4", "a$_{.wav"):
        assert text in Path("a.svg").read_text()


@pytest.mark.parametrize("link", softrs.links())
def test_what_encode_writes_for_any_link_decodes(link, rng):
    first = b"G" if link == "dvb-s" else b"\xf0"  # MPEG's sync byte; RS41's long type
    sent = first + bytes(rng.integers(0, 0x7e, softrs.Link(link).max_payload - 1).tolist())
    Path("sent").write_bytes(sent)
    rate = max(48000, 3 * softrs.Link(link).baud)
    for name, flags in (("a.cs8", ""), ("a.wav", ""), ("b.wav", "--iq --frequency 2000")):
        if name != "a.wav" or rate == 48000:
            softrs_here(f"encode sent --link {link} --ebn0 22 --sample-rate {rate} -o {name} "
                        f"{flags}")
            assert decoded(name, f"--link {link} --sample-rate {rate}")[0] == [sent]


@pytest.mark.parametrize("flags", ["-o a.ogg", "-o a.flac", "-o a.wav --waveform psk",
                                   "-o a.wav --waveform afsk --baud 1200",
                                   "-o a.cu8 --waveform fsk --sample-rate 48000"])
def test_encode_writes_what_the_ending_and_the_waveform_mean(flags):
    Path("p.hex").write_text("".join(payload.hex() + "\n" for payload in SENT))
    softrs_here(f"encode p.hex --link ax100 {flags}")
    _, name, *settings = flags.split()
    assert decoded(name, " ".join(["--link ax100", *settings]))[0] == SENT


def test_encodes_noise_has_the_eb_n0_asked_for():
    Path("sent").write_bytes(bytes(range(223)) * 12)
    for flags in ("-o a.cf32", "-o b.cf32 --waveform psk", "-o a.wav --waveform psk"):
        softrs_here(f"encode sent --link ax100 --ebn0 8 {flags}")
        lines, _ = softrs_here(f"decode --link ax100 --output-format json --sample-rate 48000 "
                               f"{flags[3:]}")
        assert np.mean([json.loads(line)["ebn0_db"]
                        for line in lines.splitlines()]) == pytest.approx(8, abs=0.4)


def test_endings_of_payload_files_count_with_a_link_and_get_a_note_without():
    Path("p.kss").write_bytes(b"".join(b"\xc0\0" + payload + b"\xc0"
                                       for payload in SENT) + b"\xc0\0cut")
    assert "last KISS frame is cut off" in softrs_here("encode p.kss --link ax100 -o a.f32")[1]
    softrs_here("decode a.f32 --link ax100 -o frames.txt")
    assert Path("frames.txt").read_text().split() == [payload.hex() for payload in SENT]
    notes = softrs_here("encode p.kss -o a.cf32")[1]
    assert "--input-format kiss" in notes and "--format cf32" in notes
    Path("firmware.hex").write_bytes(firmware := b":00000001FF\n")
    softrs_here("encode firmware.hex --link ax100 -o b.f32")
    assert decoded("b.f32")[0] == [firmware]
