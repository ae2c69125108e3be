# SPDX-License-Identifier: GPL-3.0-or-later
"""The demodulators of FSK and AFSK, on signals from transmitters that share no code with ours."""

import re

import numpy as np
import pytest
import soundfile
from gnuradio import blocks, digital, gr, softrs
from scipy import signal

import radios
from commands import execute
from graphs import run
from radios import hear
from traffic import payload_of
from transmitters import good, payloads_for

AX100 = softrs.Link("ax100")
DRIFTING = {"spread": 0.12, "drift": 3e-5}
FSK_LINKS = [name for name in softrs.links() if softrs.Link(name).waveform == "fsk"]


def assert_gets(share, sent, frames):
    """In order and once each, with none that was not sent."""
    heard = good(frames)
    assert heard == [payload for payload in sent if payload in heard]
    assert len(heard) >= share * len(sent)


@pytest.mark.parametrize("name, size, ebn0_db, channel", [
    ("ax100", 200, 4.4, {"h": 0.5, **DRIFTING}), ("ax100", 200, 5.0, {"h": 0.667, **DRIFTING}),
    ("usp", 219, 4.2, {"h": 0.5, **DRIFTING}), ("rs41", 264, 6.2, {"h": 1, **DRIFTING}),
    ("ax100-rs", 200, 5.2, {"h": 0.5, **DRIFTING}), ("rs41", 264, 7.1, {"h": 1, "audio": 1.25}),
    ("ax100", 200, 5.4, {"h": 0.5, "audio": 1.25}),
    ("ax100", 200, 5.4, {"h": 0.667, "audio": 1.25}),
    ("ax100", 200, 7.2, {"h": 0.5, "audio": 1.25, "clip": 1.2})])
def test_weak_bursts_come_out(name, size, ebn0_db, channel, rng):
    link = softrs.Link(name)
    sent = payloads_for(link, 50, rng, size)
    assert_gets(0.88, sent, hear(link, radios.fsk_pass(link, sent, ebn0_db, rng, **channel)))


@pytest.mark.parametrize("name, ebn0_db, channel", [
    ("fx25", 13.7, {"offset": 2000}), ("fx25", 13.7, {"audio": 5500}),
    ("u482c", 11, {"offset": -9000}), ("u482c", 12, {"audio": 8000})])
def test_weak_afsk_comes_out(name, ebn0_db, channel, rng):
    link = softrs.Link(name)
    sent = payloads_for(link, 40, rng, 150)
    frames = hear(link, radios.afsk_pass(link, sent, ebn0_db, rng, **channel))
    assert_gets(0.9, sent, frames)
    assert frames[-1].frequency_offset == pytest.approx(channel.get("offset", 0), abs=800)


@pytest.mark.parametrize("name", FSK_LINKS)
@pytest.mark.parametrize("audio", [None, 1.25])
def test_payloads_as_they_are_really_sent_have_no_error_floor(name, audio, rng):
    link = softrs.Link(name)
    for ebn0_db in (14, 30, 90):
        sent = [payload_of(kind, link, link.max_payload, 7, rng)
                for kind in ("random", "counter", "sparse", "text", "random")]
        sent = [payload.replace(b"\x7e", b"\x55") for payload in sent]
        samples = radios.fsk_pass(link, sent, ebn0_db, rng, link._index, 5 * link.baud, audio,
                                  **DRIFTING)
        assert good(hear(link, samples, 5 * link.baud)) == sent, ebn0_db


@pytest.mark.parametrize("channel", [
    {"h": 0.45}, {"h": 0.83}, {"h": 1.3}, {"h": 2}, {"bt": 0.3}, {"bt": None}, {"ppm": 3000},
    {"ppm": -8000}, {"offset": 1.24}, {"spread": 1.2}, {"drift": 7e-5}])
def test_it_finds_index_clock_and_carrier_for_itself(channel, rng):
    sent = payloads_for(AX100, 12, rng, 100)
    assert good(hear(AX100, radios.fsk_pass(AX100, sent, 8.5, rng, **channel))) == sent


@pytest.mark.parametrize("rate, baud, audio, offset", [
    (48000, 20000, 1.2, 0), (48000, 20000, None, 0), (8000, 1200, 1.25, 0), (48000, 300, None, -39),
    (44100, 1200, None, 9.9), (1e7, 38400, None, 0.3), (2e6, 9600, 1.25, 0)])
def test_it_takes_any_sample_rate(rate, baud, audio, offset, rng):
    link = softrs.Link("ax100", baud=baud)
    sent = payloads_for(link, 2, rng, 30)
    frames = hear(link, radios.fsk_pass(link, sent, 10, rng, rate=rate, audio=audio, offset=offset),
                  rate)
    assert good(frames) == sent
    assert frames[1].frequency_offset == pytest.approx(offset * baud, abs=0.03 * baud)


def test_it_follows_uncorrected_doppler_and_reports_each_frame(rng):
    link = softrs.Link("ax100", baud=1200)
    sent = payloads_for(link, 30, rng, 100)
    symbols, starts = radios.bursts(link, sent, rng)
    iq = radios.fsk(symbols, 80, 0.667, rng)
    seconds = np.arange(len(iq)) / 96000
    doppler = 25000 - 10000 * np.tanh((seconds - 22) / 40)  # 250 Hz/s at most
    iq = radios.with_noise(iq * np.exp(2j * np.pi * np.cumsum(doppler) / 96000), 80,
                           radios.esn0_at(link, 9, 100), rng)
    frames = hear(link, iq, 96000, frequency=20000)
    assert [frame.data for frame in frames] == sent
    assert [frame.time for frame in frames] == pytest.approx(starts / 1200, abs=1 / 1200)
    assert [frame.offset / 96000 for frame in frames] == pytest.approx([f.time for f in frames],
                                                                       abs=1e-5)
    middles = [frame.offset + 80 * 556 for frame in frames]
    assert [frame.frequency_offset for frame in frames] == pytest.approx(doppler[middles] - 20000,
                                                                         abs=25)
    assert np.mean([frame.ebn0_db for frame in frames]) == pytest.approx(9, abs=0.7)


@pytest.mark.parametrize("offset, disturbance", [
    (0.02, lambda n, rng: 30 + 40j), (0.6, lambda n, rng: 300),
    (-0.9, lambda n, rng: 4 * np.exp(0.9j * np.arange(n))),
    (0, lambda n, rng: 3 * radios.fsk(rng.choice([-1.0, 1], n // 20 + 9), 20, 1, rng,
                                      offset=2.6)[:n])])
def test_a_centre_spike_a_tone_and_a_neighbour_do_not_take_its_signal(offset, disturbance, rng):
    link = softrs.Link("ax100", baud=4800)
    sent = payloads_for(link, 10, rng, 100)
    iq = radios.fsk_pass(link, sent, 9, rng, rate=96000, offset=2 * offset)
    assert_gets(0.9, sent, hear(link, iq + disturbance(len(iq), rng), 96000))


def test_a_signal_off_the_middle_of_a_narrow_filter_is_found(rng):
    link = softrs.Link("ax100", baud=4800)
    sent = payloads_for(link, 20, rng, 100)
    iq = radios.fsk_pass(link, sent, 5.5, rng, offset=0.5)
    assert_gets(0.9, sent, hear(link, signal.lfilter(signal.firwin(201, 6500, fs=48000), 1, iq)))


def test_audio_can_change_its_level_polarity_and_offset(rng):
    sent = payloads_for(AX100, 24, rng, 150)
    parts = [gain * radios.fsk_pass(AX100, sent[6 * i:6 * i + 6], 6.5, rng, audio=1.25) + offset
             for i, (gain, offset) in enumerate([(1, 0), (-0.3, 0), (9000, 500), (1.3, -0.3)])]
    assert_gets(0.95, sent, hear(AX100, np.concatenate(parts)))


def test_audio_that_has_lost_its_phase_gives_what_a_discriminator_does(rng):
    sent = payloads_for(AX100, 10, rng, 150)
    audio = radios.fsk_pass(AX100, sent, 20, rng, h=0.667, audio=1.25)
    audio = np.tanh(8 * signal.lfilter(*signal.butter(1, 100, "high", fs=48000), audio))
    assert good(hear(AX100, audio)) == sent


def test_gnu_radios_own_gmsk_comes_out(rng):
    sent = payloads_for(AX100, 5, rng)
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(blocks.vector_source_b([0, 1] * 16 + AX100.transmit(sent).tolist() + [0] * 8),
                  digital.gmsk_mod(4, 0.35, do_unpack=False), sink)
    run(graph)
    assert good(hear(AX100, np.array(sink.data()), 38400)) == sent


@pytest.mark.parametrize("name, baud", [("fx25", 1200), ("fx25-g3ruh", 9600)])
def test_direwolfs_packets_come_out(name, baud, in_tmp):
    execute("gen_packets", "-B", baud, "-X", 16, "-o", "a.wav", errors="replace")
    audio, rate = soundfile.read("a.wav")
    assert [data[-6:] for data in good(hear(name, audio, rate))] == [b"%d of 4" % n
                                                                     for n in range(1, 5)]


@pytest.mark.parametrize("name, baud, rate", [
    ("fx25-g3ruh", 9600, 44100), ("fx25-g3ruh", 9600, 48000), ("fx25", 1200, 22050)])
def test_rising_noise_leaves_as_many_plain_packets_as_direwolf_gets(name, baud, rate, in_tmp):
    execute("gen_packets", "-B", baud, "-r", rate, "-n", 100, "-o", "a.wav", errors="replace")
    report = execute("atest", "-B", baud, "a.wav", errors="replace").stdout
    theirs = int(re.search(r"(\d+) packets decoded", report)[1])
    texts = [data[16:] for data in good(hear(name, soundfile.read("a.wav")[0], rate))]
    sent = {b",The quick brown fox jumps over the lazy dog!  %04d of 0100" % n for n in range(101)}
    assert len(sent.intersection(texts)) == len(texts) >= theirs > 30


def test_a_packet_that_only_its_crc_checks_gives_way_to_a_frame_with_parity():
    """In this pass, one branch's copy of a packet has four wrong bytes and a good CRC."""
    link, rng = softrs.Link("fx25"), np.random.default_rng(1260)
    sent = payloads_for(link, 50, rng, 150)
    assert_gets(0.8, sent, hear(link, radios.afsk_pass(link, sent, 12.6, rng, audio=5500)))
