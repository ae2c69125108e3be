# SPDX-License-Identifier: GPL-3.0-or-later
"""`softrs decode --link auto`, and links that are read in several ways at once."""

import json
import re
import shlex
from pathlib import Path

import numpy as np
import pytest
import soundfile
from gnuradio import softrs
from gnuradio.softrs._cli.identify import tape
from gnuradio.softrs._cli.recordings import reading, readings

import captures
import radios
from commands import interrupt, live, softrs_command, softrs_here, thorough
from short_pass import SENT, audio, columns, iq
from transmitters import payloads_for

pytestmark = pytest.mark.usefixtures("in_tmp")
Link = softrs.Link


def decoded(name, flags="--link auto", status=0):
    frames, notes = softrs_here("decode --output-format hex", name, *shlex.split(flags),
                                status=status)
    return [bytes.fromhex(line) for line in frames.decode().split()], notes


def found(notes):
    return re.search("softrs: found (.*)", notes)[1]


def save(samples, rate=48000):
    rows = columns(samples) if np.iscomplexobj(samples) else samples
    soundfile.write("a.wav", rows / abs(rows).max(), rate, "FLOAT")
    return "a.wav"


def on_air(link, sent, rng, is_audio, offset=0):
    """At a moderate Eb/N0."""
    if link.waveform == "fsk":
        return radios.fsk_pass(link, sent, 11 if is_audio else 8, rng, h=link._index,
                               audio=1.25 * is_audio, offset=offset / link.baud)
    if link.waveform == "afsk":
        return radios.afsk_pass(link, sent, 19, rng, audio=5500 * is_audio, offset=offset)
    return radios.psk_pass(link, sent, 7, rng, frequency=offset, audio=is_audio)


@pytest.mark.parametrize("name, options, is_audio, offset", [
    ("ax100", {"baud": 7013}, True, 0), ("usp", {"baud": 3111}, False, -14000),
    ("fx25", {}, False, 2000), ("ao40", {}, True, 1700),
    ("ccsds", {"baud": 5555, "convolutional": "NASA-DSN", "precoding": "differential",
               "basis": "conventional", "frame_size": 300, "interleave": 2}, False, 900),
    *thorough(("u482c", {}, True, 0), ("meteor-lrpt-oqpsk", {"baud": 12345}, False, 0),
              ("dvb-s", {"baud": 14000}, False, 500), ("ax100-rs", {"baud": 2500}, True, 0),
              *((name, {"baud": 4321}, is_audio, 0) for is_audio in (False, True) for name in (
                  "ao40-short", "fx25-g3ruh", "astrocast", "tt64", "aausat4", "3cat1", "ngham")))])
def test_a_signal_is_found_and_its_flags_give_the_same_frames(name, options, is_audio, offset, rng):
    link = Link(name, **options)
    sent = payloads_for(link, 30 if name == "dvb-s" else 2, rng)
    frames, notes = decoded(save(on_air(link, sent, rng, is_audio, offset)))
    assert set(sent) <= set(frames) and (name == "dvb-s" or frames == sent)
    assert int(re.search(r"--baud (\d+)", notes)[1]) == pytest.approx(link.baud, rel=2e-3)
    assert decoded("a.wav", found(notes))[0] == frames


def test_strong_msk_and_dbpsk_are_not_taken_for_each_other(rng):
    sent = payloads_for(Link("ao40"), 1, rng)
    for waveform, make in (("fsk", radios.fsk_pass), ("dbpsk", radios.psk_pass)):
        samples = make(Link("ao40", baud=4800, waveform=waveform), sent, 25, rng)
        assert f"--waveform {waveform}" in found(decoded(save(samples))[1])


def test_a_file_is_decoded_from_its_start_however_late_it_was_identified(monkeypatch, rng):
    monkeypatch.setattr(tape.Tape.__init__, "__defaults__", ((), 1 << 19))
    noise = radios.discriminated(radios.with_noise(np.zeros(16 * 48000), 5, 0, rng), 5)
    save(np.r_[noise, audio()])
    told, auto = (softrs_here(f"decode a.wav --output-format json --link {link}")[0].splitlines()
                  for link in ("ax100", "auto"))
    assert auto == told and len(told) == 3 and json.loads(auto[0])["time"] > 16


def test_a_pipe_that_stalls_gives_its_frames_before_it_ends():
    process = live("decode --link auto --output-format hex --format s16 --sample-rate 48e3",
                   np.int16(audio() * 8000).tobytes())
    assert [bytes.fromhex(process.stdout.readline().decode()) for _ in SENT] == SENT
    status, rest, notes = interrupt(process)
    assert status == 130 and not rest and "found --link ax100 --baud 9600" in notes


def test_a_pipe_gets_advice_unless_that_is_turned_off():
    data = Path(save(audio())).read_bytes()
    notes = softrs_command("decode --link usp", input=data, status=1).stderr.decode()
    assert re.search(r"--no-identify.*\n.*\[other-settings\].* 3 frames .*--link ax100", notes)
    assert "ax100" not in decoded("a.wav", "--link usp --no-identify", 1)[1]


def test_a_link_file_at_another_baud_rate_gets_flags_to_add(rng):
    Path("my.yml").write_text("baud: 4800\nwaveform: fsk\nmarker: 2dd4b1c7\nrandomize: pn9\n"
                              "code: {n: 96, k: 80, m: 8, poly: 0x11d, fcr: 1}")
    sent = payloads_for(link := Link.load("my.yml")._changed(baud=3000), 2, rng)
    notes = decoded(save(radios.fsk_pass(link, sent, 12, rng)), "--link my.yml", 1)[1]
    assert decoded("a.wav", "--link my.yml " + re.search("frames with (.*)", notes)[1])[0] == sent


def test_flags_narrow_the_search():
    turn = np.exp(2j * np.pi * 30000 / 96000 * np.arange(len(one := iq(96000))))
    other = radios.fsk_pass(Link("usp", baud=4800), [bytes(range(40))], 16,
                            np.random.default_rng(2), rate=96000)
    save(one * turn + np.resize(other / abs(other).max(), len(one)) / turn, 96000)
    for flags, link in (("--baud 4800", "usp"), ("--frequency 30e3", "ax100"),
                        ("--frequency -30e3", "usp")):
        assert found(decoded("a.wav", f"--link auto {flags}")[1]).split()[1] == link
    assert "with these flags" in decoded("a.wav", "--link auto --baud 300", 1)[1]


@pytest.mark.parametrize("kind", ["iq", "tone", "silence", *thorough(("audio",))])
def test_noise_gives_no_link_and_the_answer_says_what_was_tried(kind, rng):
    samples = rng.standard_normal((20000, 2) if kind == "iq" else 20000) / 10 * (kind != "silence")
    tone = np.sin(np.arange(20000)) / 2 if kind == "tone" else 0
    soundfile.write("a.wav", samples + tone, 48000)
    frames, notes = decoded("a.wav", status=1)
    assert not frames and "[no-link]" in notes and "--link" not in notes
    assert kind != "tone" or re.search(r"by \d+ guesses", notes)


@pytest.mark.parametrize("name, options, sign", [
    ("ax100", {"randomize": False}, 1), ("astrocast", {"precoding": None}, -1), ("il2p", {}, -1),
    ("ccsds", {"frame_size": 100, "basis": "conventional"}, 1),
    ("ccsds", {"convolutional": "CCSDS", "puncturing": "7/8", "modulation": "qpsk"}, -1)])
def test_soft_bits_of_a_lone_frame_are_identified(name, options, sign, rng):
    link = Link(name, **options)
    sent = [bytes(rng.integers(0, 0x7e, min(link.max_payload, max(link.min_payload, 99))).tolist())]
    soft = np.r_[np.zeros(500), sign * (2.0 * link.transmit(sent) - 1), np.zeros(500)]
    np.float32(soft + rng.normal(0, 0.25, len(soft))).tofile("a.f32")
    frames, notes = decoded("a.f32")
    assert frames == sent == decoded("a.f32", found(notes))[0]


@pytest.mark.parametrize("randomize", [False, True])
def test_it_says_what_a_signal_cannot_tell(randomize):
    sent = [(b"housekeeping %d " % number * 60)[:892] for number in range(3)]
    np.float32(2.0 * Link("goes-lrit", randomize=randomize).transmit(sent) - 1).tofile("a.f32")
    frames, notes = decoded("a.f32")
    assert frames == sent and "[randomiser]" in notes
    assert re.search(r"\[same-frames\].*gk2a-lrit", notes)


@pytest.mark.parametrize("names", [{"astrocast.wav", "by701.wav"}, *thorough((None,))])
def test_real_recordings_give_their_frames_with_no_other_flag(names, data):
    for name, *_, payloads in captures.sample_recordings():
        if not names or name in names:
            assert payloads <= set(decoded(captures.folder() / "samples" / name)[0]), name


@pytest.mark.parametrize("step", [3000, 1 << 30])
def test_frames_as_fsk_as_psk_and_as_both_come_out_once_and_in_order(step, rng):
    link, drifting = Link("ao40"), {"rate": 9600, "frequency": 1500, "doppler": 300}
    sent = payloads_for(link, 6, rng)
    samples = np.r_[radios.fsk_pass(link, sent[:1], 20, rng, rate=9600),
                    radios.psk_pass(link, sent[1:4], 20, rng, **drifting),
                    radios.psk_pass(link, sent[4:], 6, rng, **drifting)]
    recording = reading.Recording("iq", 9600, None, (), "iq", 0, None)
    source = readings.source_for(link, recording, 0, {})
    frames = [frame for at in range(0, len(samples), step)
              for frame in source.receive(samples[at:at + step])] + source.finish()
    assert [frame.data for frame in frames] == sent


def test_a_manchester_coded_beacon_needs_no_flag(rng):
    sent = payloads_for(link := Link("ao40"), 1, rng)
    idle = rng.choice([-1.0, 1.0], 300)
    symbols = np.cumprod(np.r_[idle, 2.0 * link.transmit(sent) - 1, idle])
    halves = radios.psk(Link("ccsds"), np.c_[symbols, -symbols].ravel(), 10, rng)
    save(radios.with_noise(halves * np.exp(0.4j * np.pi * np.arange(len(halves))), 20, 6, rng).real,
         8000)
    frames, notes = decoded("a.wav", "--link ao40 --baud 400")
    assert frames == sent and "--manchester" in notes
    assert decoded("a.wav")[0] == sent
    assert not decoded("a.wav", "--link ao40 --baud 400 --no-manchester --no-identify", 1)[0]


def test_fsk_that_is_too_fast_for_psk_in_audio_is_read_as_fsk(rng):
    sent = payloads_for(link := Link("ccsds", baud=20000), 2, rng)
    frames, notes = decoded(save(radios.fsk_pass(link, sent, 16, rng, audio=1.25)),
                            "--link ccsds --baud 20000")
    assert frames == sent and "--waveform fsk" in notes
