# SPDX-License-Identifier: GPL-3.0-or-later
"""What holds for every demodulator: real recordings, bad samples, streams, the block and sweeps."""

import json

import numpy as np
import pytest
from gnuradio import blocks, gr, softrs

import radios
from captures import folder, recording, sample_recordings
from commands import BUILD, ROOT, execute, softrs_here, thorough
from documents import snippets
from graphs import Store, deframe, make_tag, run, source
from radios import hear
from transmitters import CONCATENATED, good, payloads_for

AX100, BPSK = softrs.Link("ax100"), softrs.Link("ccsds", **CONCATENATED)
U482C, METEOR = softrs.Link("u482c"), softrs.Link("meteor-lrpt-oqpsk", baud=12000)
KINDS = {
    "fsk": (AX100, lambda sent, rng: radios.fsk_pass(AX100, sent, 7, rng, offset=0.3)),
    "fsk audio": (AX100, lambda sent, rng: radios.fsk_pass(AX100, sent, 7, rng, audio=1.25)),
    "afsk": (U482C, lambda sent, rng: radios.afsk_pass(U482C, sent, 15, rng)),
    "afsk audio": (U482C, lambda sent, rng: radios.afsk_pass(U482C, sent, 15, rng, audio=8000)),
    "psk": (BPSK, lambda sent, rng: radios.psk_pass(BPSK, sent, 5, rng, frequency=700)),
    "psk audio": (BPSK, lambda sent, rng: radios.psk_pass(BPSK, sent, 5, rng, frequency=12000,
                                                          audio=True)),
    "oqpsk": (METEOR, lambda sent, rng: radios.psk_pass(METEOR, sent, 5, rng, frequency=700))}


@pytest.fixture(params=KINDS)
def heard(request, rng):
    link, make = KINDS[request.param]
    sent = payloads_for(link, 4, rng)
    return link, sent, make(sent, rng)


def receiver_for(link, samples):
    return softrs.Receiver(link, input="iq" if np.iscomplexobj(samples) else "audio",
                           sample_rate=48000)


def test_every_listed_frame_of_the_real_recordings_comes_out(data):
    recordings = list(sample_recordings())
    assert len(recordings) >= 21
    for name, link, samples, kind, listed in recordings:
        receiver = softrs.Receiver(link, **kind)
        assert set(good(receiver.feed(samples) + receiver.finish())) >= listed, name


@pytest.mark.parametrize("name, flags", [
    ("ty_2.wav", "ax100"), ("aistechsat3.wav", "ax100"),
    ("astrocast_9k6.wav", "ccsds --interleave 5"),
    ("trisat.wav", "ccsds --convolutional NASA-DSN --baud 9766"),
    ("by701.wav",
     "ccsds --convolutional CCSDS --precoding differential --basis conventional --frame-size 114")])
def test_the_command_decodes_real_recordings_untold_of_their_waveform(data, name, flags):
    frames, _ = softrs_here(f"decode --output-format hex --link {flags}",
                            folder() / "offair/wav" / name)
    assert set(frames.decode().split()) >= set(recording(name)[0]["frames"])


def test_frames_do_not_depend_on_how_the_input_is_cut(heard, rng):
    link, sent, samples = heard
    receiver, frames = receiver_for(link, samples), []
    for piece in np.split(samples, np.sort(rng.integers(0, len(samples), 300))):
        frames += receiver.feed(piece)
    assert frames + receiver.finish() == hear(link, samples, threads=2)
    assert good(hear(link, samples)) == sent


@pytest.mark.parametrize("simd", ["portable", "avx2"])
def test_every_instruction_set_gives_the_frames(heard, simd, monkeypatch):
    link, sent, samples = heard
    monkeypatch.setenv("SOFTRS_SIMD", simd)
    assert good(hear(link, samples)) == sent


@pytest.mark.parametrize("scale", [1e-36, 1e-9, 32768, 1e36])
def test_samples_can_have_any_scale(heard, scale):
    link, sent, samples = heard
    assert good(hear(link, samples * np.float32(scale))) == sent


@pytest.mark.parametrize("bad", [
    *(lambda n, rng, value=value: np.full(n, value) for value in (0, np.nan, -np.inf, 5, 0.3, -50)),
    lambda n, rng: 100 * np.sin(0.3 * np.arange(n)),
    lambda n, rng: np.sign(rng.normal(size=n)), lambda n, rng: np.append(np.ones(n), 3e38),
    lambda n, rng: rng.integers(0, 2 ** 32, n, np.uint32).view(np.float32)])
def test_bad_samples_cost_no_later_frame(heard, bad, rng):
    link, sent, samples = heard
    junk = np.zeros(30000, samples.dtype)
    junk.real = bad(len(junk), rng)[-len(junk):]
    if link.modulation != "bpsk":  # whose carrier is found over 4,096 symbols
        junk = np.pad(junk, 16384)
    assert good(hear(link, np.concatenate([junk, samples, junk, samples]))) == 2 * sent


def test_noise_gives_no_frame(heard, rng):
    link, _, samples = heard
    noise = radios.with_noise(np.zeros(1_000_000), 1, 0, rng)
    assert not good(hear(link, noise if np.iscomplexobj(samples)
                         else radios.discriminated(noise, 5)))


def test_the_end_flushes_and_a_new_stream_counts_on(heard):
    link, sent, samples = heard
    first, second, *_ = hear(link, samples)
    seconds = (len(link.transmit(sent[:1])) + 2) / link.values_per_second
    cut = samples[:first.offset + int(48000 * seconds)]
    receiver = receiver_for(link, samples)
    assert good(receiver.feed(cut) + receiver.finish()) == sent[:1] and not receiver.finish()
    again = receiver.feed(samples) + receiver.finish()
    assert good(again) == sent and again[1].offset == pytest.approx(len(cut) + second.offset, abs=6)


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "oqpsk"])
def test_a_frame_is_out_within_5000_symbols_of_its_end(kind, rng):
    link, make = KINDS[kind]
    sent = payloads_for(link, 20, rng)
    samples, sps = make(sent, rng), 48000 // link.baud
    receiver, delays = receiver_for(link, samples), []
    for at in range(0, len(samples), 500):
        delays += [(at + 500 - frame.offset) / sps - len(link.transmit([frame.data]))
                   for frame in receiver.feed(samples[at:at + 500]) if frame.ok]
    assert len(delays) > 15 and max(delays) < 5000


def test_a_repeated_beacon_comes_each_time_and_a_lost_frame_is_reported_once(rng):
    beacon = [rng.bytes(200)]
    samples = np.concatenate([radios.fsk_pass(AX100, beacon, level, rng, audio=1.25)
                              for level in (20, 20, 3.5, 20)])
    assert [frame.reason for frame in hear(AX100, samples)] == [None, None, "errors", None]


def test_integer_and_two_column_samples_are_taken(rng):
    sent = payloads_for(AX100, 2, rng)
    iq = radios.fsk_pass(AX100, sent, 15, rng)
    receiver = receiver_for(AX100, iq)
    rows = np.uint8(np.c_[iq.real, iq.imag] * 40 + 128)
    assert good(receiver.feed(rows) + receiver.feed([]) + receiver.finish()) == sent
    with pytest.raises(ValueError, match="must be complex, or two columns"):
        receiver.feed(iq.real)
    with pytest.raises(ValueError, match="one row of real numbers"):
        receiver_for(AX100, iq.real).feed(iq)


@pytest.mark.parametrize("link, options, message", [
    ("ax100", {"input": "iq"}, "needs sample_rate"), ("ax100", {"input": "fm"}, "'fm' is unknown"),
    ("ax100", {"sample_rate": 48000}, "is for samples"),
    ("ax100", {"input": "iq", "sample_rate": 20000}, "23040 or more"),
    ("ax100", {"input": "iq", "sample_rate": float("nan")}, "nan"),
    ("ax100", {"input": "iq", "sample_rate": 1e12}, "at most"),
    ("ax100", {"input": "iq", "sample_rate": 48000, "frequency": 437e6}, "437000000 lies outside"),
    ("fx25", {"input": "audio", "sample_rate": 4000}, "tone of 2200 Hz"),
    (softrs.Link("fx25", baud=9600), {"input": "audio", "sample_rate": 48000}, "do not suit AFSK"),
    ("meteor-lrpt", {"input": "iq", "sample_rate": 100e3}, "144000 or more")])
def test_what_cannot_work_is_refused(link, options, message):
    with pytest.raises(ValueError, match=message):
        softrs.Receiver(link, **options)


def test_a_links_waveform_is_its_usual_one_unless_changed():
    usual = {name: softrs.Link(name).waveform
             for name in ("ccsds", "goes-hrit", "ao40", "fx25", "u482c", "ao40-short")}
    assert list(usual.values()) == ["psk", "psk", "dbpsk", "afsk", "afsk", "fsk"]
    assert softrs.Link("ccsds", waveform="FSK").waveform == "fsk" != softrs.Link("ccsds").waveform
    with pytest.raises(ValueError, match='"ook" is unknown'):
        softrs.Link("ccsds", waveform="ook")


def test_the_block_gives_the_frames_with_their_facts_and_the_streams_tags(heard):
    link, sent, samples = heard
    block = softrs.receiver(link, 48000, "iq" if np.iscomplexobj(samples) else "audio", max_load=0)
    graph = gr.top_block()
    graph.connect(source(samples, [make_tag(7, "rx_time", 5)]), block)
    out = Store(graph, block, "out")
    run(graph)
    assert out.payloads() == sent and block.decoded() == 4
    for (facts, _), frame in zip(out, hear(link, samples)):
        assert facts["rx_time"] == 5
        assert all(facts[key] == getattr(frame, key)
                   for key in ("offset", "time", "frequency_offset", "ebn0_db"))


def test_the_blocks_soft_values_serve_a_deframer(heard):
    link, sent, samples = heard
    block = softrs.receiver(link, 48000, "iq" if np.iscomplexobj(samples) else "audio")
    out, _ = deframe(samples, block, softrs.deframer(link))
    assert out.payloads() == sent


def test_the_block_ends_when_its_reader_does(rng):
    graph, sink = gr.top_block(), blocks.vector_sink_f()
    graph.connect(source(radios.with_noise(np.zeros(9999), 1, 0, rng), repeat=True),
                  softrs.receiver(AX100, 48000),
                  blocks.head(4, 5000), sink)
    run(graph)
    assert len(sink.data()) == 5000


@pytest.mark.parametrize("link, channel, weak, strong", [
    ("ax100", "iq", 6, 18), ("u482c", "audio", 13, 24), ("ao40", "audio", 3.8, 10),
    ("ccsds --convolutional CCSDS", "iq", 2, 9), ("meteor-lrpt-oqpsk", "iq", 2, 9),
    *thorough(("ax100", "audio", 7, 18), ("u482c", "iq", 12.5, 24), ("meteor-lrpt", "iq", 2, 9),
              ("ccsds --convolutional CCSDS", "audio", 2, 9))])
def test_a_sweep_from_samples_sets_us_beside_the_classic_chain(link, channel, weak, strong, in_tmp):
    softrs_here(f"ber --link {link} --channel {channel} --ebn0 {weak},{strong} --max-frames 16 "
                "--jobs 1 --json a.json --plot a.svg --metric both")
    saved = json.loads((in_tmp / "a.json").read_text())
    errors = {(point["algorithm"], point["ebn0_db"]): point["frame_errors"]
              for point in saved["points"]}
    assert errors["auto", weak] <= 1 < 4 <= errors["hard", weak]
    assert errors["auto", strong] == 0 and errors["hard", strong] <= 3
    assert saved["format_version"] == 3
    softrs_here("plot a.json -o b.svg")


def test_the_manuals_c_program_decodes_samples(in_tmp):
    (in_tmp / "a.c").write_text(snippets(ROOT / "docs/reference/c.md", "c")[1])
    libraries = [BUILD / "lib/demod/libsoftrs-demod.so", BUILD / "lib/core/libsoftrs.so"]
    execute("cc", "-Wall", "-Werror", "a.c", f"-I{ROOT}/include", *libraries,
            *(f"-Wl,-rpath,{library.parent}" for library in libraries))
    (in_tmp / "sent").write_text("hello")
    softrs_here("encode sent --link ax100 -o a.cf32")
    assert execute("sh", "-c", "./a.out < a.cf32").stdout == "5 bytes at 0.05 s\n"
