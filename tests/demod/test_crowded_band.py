# SPDX-License-Identifier: GPL-3.0-or-later
"""Neighbours, tones and impulses, and what users' own transmitters do differently."""

import numpy as np
import pytest
import soundfile
from gnuradio import softrs

import crowds
import radios
import scenes
from commands import execute
from graphs import deframe
from radios import hear
from traffic import payload_of
from transmitters import CONCATENATED, good, payloads_for

AX100, BPSK = softrs.Link("ax100"), softrs.Link("ccsds", baud=4800, **CONCATENATED)


def own(frames, sent):
    return [payload for payload in good(frames) if payload in sent]


@pytest.mark.parametrize("trouble, settings", [
    (crowds.voice, (12500, 10)), (crowds.voice, (-12500, 10, 3000, False)),
    (crowds.station, (15000, 0, AX100)), (crowds.station, (-12500, 0, AX100)),
    (crowds.tone, (8000, 20)), (crowds.tone, (2000, 0)), (crowds.impulses, (30, 30))])
def test_weak_fsk_comes_out_beside_others(trouble, settings, rng):
    """In noise alone, one frame in ten is lost at 4.15 dB."""
    sent = payloads_for(AX100, 20, rng, 200)
    iq = radios.fsk_pass(AX100, sent, 5.15, rng)
    assert len(own(hear(AX100, iq + trouble(len(iq), 48000, rng, *settings)), sent)) >= 18


@pytest.mark.parametrize("link, hertz, db, make", [
    (softrs.Link("ax100", baud=4800), (-9000, 7000), 10, radios.fsk_pass),
    (softrs.Link("fx25"), (12000,), 6, radios.afsk_pass),
    (BPSK, (8000,), 10, radios.psk_pass)])
def test_stations_in_range_all_come_out_at_their_own_frequencies(link, hertz, db, make, rng):
    sent = payloads_for(link, 4, rng)
    iq, theirs = make(link, sent, 25, rng), {place: [] for place in hertz}
    frames = hear(link, iq + sum(crowds.station(len(iq), 48000, rng, place, db, link, payloads)
                                 for place, payloads in theirs.items()))
    assert own(frames, sent) == sent
    for place, payloads in theirs.items():
        assert own(frames, payloads[1:4]) == payloads[1:4]
        assert [f.frequency_offset for f in frames if f.data == payloads[2]] == \
            [pytest.approx(place, abs=400)]


def test_a_stronger_station_that_starts_in_mid_frame_does_not_take_psk(rng):
    sent = payloads_for(BPSK, 4, rng)
    iq = radios.psk_pass(BPSK, sent, 6, rng)
    other = crowds.station(len(iq), 48000, rng, -9000, 12, BPSK) * (np.arange(len(iq)) > 70000)
    assert own(hear(BPSK, iq + other), sent) == sent


@pytest.mark.parametrize("idle", [[1], [-1], [1, -1]])
def test_strong_unshaped_psk_is_not_taken_for_its_side_lobes(idle, rng):
    link = softrs.Link("ax100", waveform="dbpsk", baud=1200)
    sent = payloads_for(link, 8, rng, 40)
    bits = np.concatenate([part for payload in sent for part in (
        np.zeros(rng.integers(200, 1500)), np.resize(idle, rng.integers(64, 600)),
        2.0 * link.transmit([payload]) - 1, np.ones(8))])
    symbols = np.cumprod(np.where(bits, bits, 1)) * abs(bits)
    iq = radios.with_noise(crowds.at(np.repeat(symbols, 10), 1500, 0, 12000), 10, 30, rng)
    assert good(hear(link, iq, 12000)) == sent


@pytest.mark.parametrize("link, hertz, db", [(BPSK, 1000, 10), (softrs.Link("ao40"), -400, 20)])
def test_psk_comes_out_from_under_a_tone(link, hertz, db, rng):
    sent = payloads_for(link, 3, rng)
    iq = radios.psk_pass(link, sent, 5, rng, rate=24000)
    assert good(hear(link, iq + crowds.tone(len(iq), 24000, rng, hertz, db), 24000)) == sent


@pytest.mark.parametrize("h", [0.5, 5])
def test_the_soft_values_are_those_of_the_nearest_signal(h, rng):
    link = softrs.Link("ax100", baud=1200)
    sent = payloads_for(link, 3, rng, 30)
    iq = radios.fsk_pass(link, sent, 25, rng, h)
    iq += crowds.station(len(iq), 48000, rng, 10000, 15, link)
    out, _ = deframe(iq, softrs.receiver(link, 48000), softrs.deframer(link))
    assert [payload for payload in out.payloads() if payload in sent] == sent


def test_a_track_that_has_slept_wakes_at_the_right_time(rng):
    link = softrs.Link("ax100", baud=4800)
    sent = payloads_for(link, 3, rng, 50)
    symbols, starts = radios.bursts(link, sent, rng, gap=(9000, 12000))
    iq = radios.with_noise(radios.fsk(symbols, 10, 0.5, rng), 10, 10, rng)
    frames = hear(link, iq + crowds.voice(len(iq), 48000, rng, 12000, 3, pauses=False))
    assert good(frames) == sent
    assert [frame.offset / 10 for frame in frames] == pytest.approx(starts, abs=1)


def test_the_plain_channel_gets_what_leaves_no_hump_in_the_spectrum(rng):
    """Noise fills the rest of the band to the level of the signal, and more."""
    sent = payloads_for(AX100, 3, rng, 100)
    iq = radios.fsk_pass(AX100, sent, 25, rng)
    far = abs(np.fft.fftfreq(len(iq), 1 / 48000)) > 10000
    noise = np.fft.ifft(far * np.fft.fft(radios.with_noise(0 * iq, 1, -30, rng)))
    assert good(hear(AX100, iq + noise)) == sent


@pytest.mark.parametrize("baud, h, offset", [
    (9600, 2, 0), (9600, 2.2, 0), (9600, 2.4, 0.3), (9600, 3.5, 0), (1200, 5, 0), (1200, 5, -5),
    (1200, 8.33, 3), (1200, 16, 0), (300, 20, 20)])
@pytest.mark.parametrize("bt", [0.5, None])
def test_fsk_can_have_any_index_without_being_told(baud, h, offset, bt, rng):
    link = softrs.Link("ax100", baud=baud)
    sent = payloads_for(link, 3, rng, 20)
    frames = hear(link, radios.fsk_pass(link, sent, 28, rng, h, bt=bt, offset=offset))
    assert good(frames) == sent


def test_a_deviation_that_the_link_gives_can_be_wider_than_the_search(rng):
    link = softrs.Link("ax100", deviation=60000)
    sent = payloads_for(link, 3, rng, 20)
    assert good(hear(link, radios.fsk_pass(link, sent, 25, rng, 12.5, 192000), 192000)) == sent
    with pytest.raises(ValueError, match="index of 12.5, which needs 129600 or more"):
        softrs.Receiver(link, input="iq", sample_rate=96000)


@pytest.mark.parametrize("kind", ["random", "sparse"])
def test_a_signals_own_tones_stay(kind, rng):
    """FSK of index 1 has two, a long preamble has three, and so has a run of equal bits."""
    link = softrs.Link("ax100", randomize=kind == "random")
    sent = [payload_of(kind, link, 200, 0, rng) for _ in range(8)]
    symbols, _ = radios.bursts(link, sent, rng, preamble=1500, gap=(1, 2))
    iq = radios.with_noise(radios.fsk(symbols, 5, 1, rng, offset=0.8), 5, 7.5, rng)
    assert good(hear(link, iq)) == sent


@pytest.mark.parametrize("carrier", [400, 550, 600, 650])
def test_psk_in_audio_can_overlap_its_mirror_image(carrier, rng):
    link = softrs.Link("ao40")
    sent = payloads_for(link, 4, rng)
    audio = radios.psk_pass(link, sent, 8, rng, rate=8000, frequency=carrier, audio=True)
    assert good(hear(link, audio, 8000)) == sent


def halves(symbols):
    return np.c_[symbols, -symbols].ravel()


@pytest.mark.parametrize("audio", [False, True])
def test_qo100s_beacon_is_manchester_coded_dbpsk(audio, rng):
    link = softrs.Link("ao40", baud=400, manchester=True)
    sent = payloads_for(link, 2, rng)
    bits = np.concatenate([rng.integers(0, 2, 301), link.transmit(sent), rng.integers(0, 2, 300)])
    iq = radios.psk(BPSK, halves(np.cumprod(1.0 - 2 * bits))[1:], 10, rng, ppm=100)
    esn0_db = radios.esn0_at(link, 6 + 3 * audio)  # the real part has twice the noise
    iq = radios.with_noise(crowds.at(iq, 1500, 0, 8000), 20, esn0_db, rng)
    frames = hear(link, iq.real.copy() if audio else iq, 8000)
    assert good(frames) == sent and not frames[0].inverted
    assert frames[0].time == pytest.approx(300.5 / 400, abs=1 / 400)
    assert frames[0].frequency_offset == pytest.approx(1500, abs=5)


@pytest.mark.parametrize("audio", [False, True])
def test_manchester_coded_fsk_keeps_its_pairing_through_runs(audio, rng):
    link = softrs.Link("ax100", baud=2400, manchester=True, deviation=2400, randomize=False)
    sent = [rng.bytes(40) + fill * 120 + rng.bytes(40) for fill in (b"\0", b"\xff") * 3]
    chips = np.concatenate([np.append(np.zeros(i), halves(radios.bursts(link, [payload], rng)[0]))
                            for i, payload in enumerate(sent)])
    iq = radios.with_noise(radios.fsk(chips, 10, 1, rng), 20, 12, rng)
    assert good(hear(link, radios.discriminated(iq, 10) if audio else iq)) == sent


@pytest.mark.parametrize("mark, space, offset", [
    (1600, 1800, 0), (1750, 1950, 150), (700, 900, -900)])
def test_direwolfs_hf_packets_come_out_however_the_radio_is_tuned(mark, space, offset, in_tmp):
    execute("gen_packets", "-b", 300, "-m", mark, "-s", space, "-X", 16, "-r", 11025, "-o", "a.wav",
            errors="replace")
    frames = hear(softrs.Link("fx25", baud=300), *soundfile.read("a.wav"))
    assert [data[-6:] for data in good(frames)] == [b"%d of 4" % n for n in range(1, 5)]
    assert frames[0].frequency_offset == pytest.approx(offset, abs=20)


@pytest.mark.parametrize("audio", [None, 5500])
def test_afsk_can_have_a_wide_index(audio, rng):
    link = softrs.Link("fx25", baud=300, tones=[2200, 1200])
    sent = payloads_for(link, 2, rng, 20)
    assert good(hear(link, radios.afsk_pass(link, sent, 30, rng, 16000, audio), 16000)) == sent


@pytest.mark.parametrize("name", ["u482c", "fx25"])
def test_mistuned_afsk_comes_out_of_de_emphasised_audio(name, rng):
    link = softrs.Link(name)
    sent = payloads_for(link, 3, rng, 60)
    audio = radios.afsk_pass(link, sent, 30, rng, audio=9000, offset=1000)
    assert good(hear(link, crowds.de_emphasised(audio, 48000, 300))) == sent


@pytest.mark.parametrize("seeds", [range(1), pytest.param(range(1, 6), marks=pytest.mark.thorough)])
def test_no_frame_is_lost_to_gr_satellites_or_direwolf(seeds):
    outcomes = [scenes.compare(case, 500 + 20 * seed + case, 4)
                for case in range(len(scenes.LINKS)) for seed in seeds]
    assert [o.detail for o in outcomes if o.counts["lost"] or o.counts["wrong"]] == []
    assert sum(o.counts["classic"] for o in outcomes) > len(outcomes)
