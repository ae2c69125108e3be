# SPDX-License-Identifier: GPL-3.0-or-later
"""Our frames in other programs' receivers, and another encoder's in ours."""

import argparse
import importlib
import re

import numpy as np
import pytest
from gnuradio import blocks, fec, gr, pdu, softrs
from scipy.io import wavfile

import radios
from bursts import pdus_of, sent_by
from commands import execute, require
from graphs import Store, run, source, wait_until
from signals import add_noise
from transmitters import CONCATENATED, ccsds_bits, good, payloads_for, receive, signal


@pytest.fixture
def deframers(monkeypatch):
    """gr-satellites' deframers, with the names that Debian's version misses in GNU Radio 3.10."""
    require("gr_satellites")
    monkeypatch.setenv("GR_SATELLITES_SUBMIT_TLM", "0")
    for module, names in ((gr.types, ("byte_t", "float_t")),
                          (pdu, ("pdu_to_tagged_stream", "tagged_stream_to_pdu"))):
        for name in names:
            monkeypatch.setattr(blocks, name, getattr(module, name), raising=False)
    return importlib.import_module("satellites.components.deframers")


def deframed(deframer, soft, count):
    """It loses what is in flight when its input ends, so the input goes round."""
    graph = gr.top_block()
    graph.connect(source(soft, repeat=True), blocks.throttle(gr.sizeof_float, 3e5), deframer)
    out = Store(graph, deframer, "out")
    graph.start()
    try:
        wait_until(lambda: len(out) >= 2 * count)
    finally:
        graph.stop()
        graph.wait()
    return out.payloads()


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name, options, peer, arguments", [
    ("ccsds", {"interleave": 5}, "ccsds_rs", {"frame_size": 1115, "rs_interleaving": 5}),
    ("ccsds", {"frame_size": 114, "basis": "conventional", "precoding": "differential",
               **CONCATENATED}, "ccsds_concatenated",
     {"frame_size": 114, "rs_basis": "conventional", "precoding": "differential"}),
    ("ccsds", {"convolutional": "NASA-DSN"}, "ccsds_concatenated", {"convolutional": "NASA-DSN"}),
    ("goes-lrit", {}, "ccsds_concatenated",
     {"frame_size": 892, "rs_interleaving": 4, "convolutional": "CCSDS uninverted"}),
    ("ax100", {}, "ax100", {"mode": "ASM"}), ("ax100-rs", {}, "ax100", {"mode": "RS"}),
    ("u482c", {}, "u482c", {}), ("u482c", {"convolutional": "NASA-DSN uninverted"}, "u482c", {}),
    ("usp", {}, "usp", {}), ("ao40", {}, "ao40_fec", {}),
    ("ao40-short", {}, "ao40_fec", {"short_frames": True}),
    ("astrocast", {}, "astrocast_fx25", {}),
    ("astrocast", {"precoding": None}, "astrocast_fx25", {"nrzi": False}),
    ("tt64", {}, "tt64", {}), ("aausat4", {}, "aausat4", {}), ("3cat1", {}, "sat_3cat_1", {}),
    ("ngham", {}, "ngham", {}),
], ids=str)
def test_gr_satellites_decodes_our_frames(deframers, name, options, peer, arguments, rng):
    link = softrs.Link(name, **options)
    longest = link.max_payload - (name == "ngham")  # the peer drops a frame without padding
    payloads = [(b"No flag in here. " * 70)[:length]
                for length in {max(link.min_payload, 20), longest}]
    frames = [signal(link, [payload]) for payload in payloads]
    idle = -np.ones(6000)
    stream = np.concatenate([part for frame in frames for part in (idle, frame)])
    heard = deframed(getattr(deframers, f"{peer}_deframer")(**arguments), stream, len(payloads))
    assert {data[name == "ngham":] for data in heard} == set(payloads)  # less its flags


DIFFERENTIAL = {"precoding": "differential"}  # as the peer's BPSK can lock upside down


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name, options, output, demodulator, signal_of, peer, arguments", [
    ("ax100", {}, "iq", "fsk", {"deviation": 2400}, "ax100", {"mode": "ASM"}),
    ("ax100-rs", {}, "audio", "fsk", {}, "ax100", {"mode": "RS"}),
    ("usp", {"deviation": 4800}, "iq", "fsk", {"deviation": 4800}, "usp", {}),
    ("u482c", {}, "iq", "afsk", {"af_carrier": 3600, "deviation": -1200}, "u482c", {}),
    ("ccsds", DIFFERENTIAL, "audio", "bpsk", {}, "ccsds_rs", DIFFERENTIAL),
    ("ccsds", {**DIFFERENTIAL, **CONCATENATED}, "iq", "bpsk", {}, "ccsds_concatenated",
     DIFFERENTIAL),
    ("ccsds", {**DIFFERENTIAL, "baud": 4800, "manchester": True}, "iq", "bpsk",
     {"manchester": True}, "ccsds_rs", DIFFERENTIAL),
    ("ao40", {"baud": 4800}, "iq", "bpsk", {"differential": True}, "ao40_fec", {}),
    ("ao40", {"baud": 4800, "manchester": True}, "iq", "bpsk",
     {"differential": True, "manchester": True}, "ao40_fec", {})], ids=str)
def test_gr_satellites_decodes_the_transmitters_bursts(
        deframers, name, options, output, demodulator, signal_of, peer, arguments, rng):
    link, graph, sink = softrs.Link(name, **options), gr.top_block(), blocks.vector_sink_f()
    payloads = payloads_for(link, 3, rng)
    samples, _ = sent_by(softrs.transmitter(link, 48000, output, gap=300), pdus_of(payloads))
    noisy = radios.with_noise(samples, 48000 / link.baud, 30, rng)
    kind = getattr(importlib.import_module("satellites.components.demodulators"),
                   f"{demodulator}_demodulator")
    kind.add_options(parser := argparse.ArgumentParser())
    front = kind(link.baud, 48000, output == "iq", options=parser.parse_args([]), **signal_of)
    graph.connect(source(noisy if output == "iq" else noisy.real), front, sink)
    run(graph)
    deframer = getattr(deframers, f"{peer}_deframer")(**arguments)
    assert set(deframed(deframer, sink.data(), len(payloads))) == set(payloads)


@pytest.mark.parametrize("convention, polynomials", [
    ("CCSDS", [79, -109]), ("NASA-DSN", [-109, 79]), ("CCSDS uninverted", [79, 109]),
    ("NASA-DSN uninverted", [109, 79])])
def test_streams_of_gnu_radios_convolutional_encoder_decode(convention, polynomials, rng):
    link = softrs.Link("ccsds", convolutional=convention)
    payloads = payloads_for(link, 4, rng)
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    encoder = fec.cc_encoder_make(2072, 7, 2, polynomials, 0, fec.CC_STREAMING, False)
    graph.connect(source(np.uint8(ccsds_bits(payloads))), fec.encoder(encoder, 1, 1), sink)
    run(graph)
    assert good(receive(link, add_noise(2 * np.float32(sink.data()) - 1, 0.6, rng))) == payloads


def ax25(text):
    addresses = bytes(c << 1 for c in b"APRS  ") + b"\x60" + bytes(c << 1 for c in b"N0CALL")
    return addresses + b"\x61\x03\xf0" + text.encode()


@pytest.mark.parametrize("name, baud", [("fx25", 1200), ("fx25-g3ruh", 9600)])
@pytest.mark.parametrize("parity", [16, 32, 64])
def test_direwolf_corrects_our_fx25_frames_of_every_size(name, baud, parity, in_tmp):
    texts = [f">{size} " + "x" * size for size in (2, 30, 90, 150)]
    link = softrs.Link(name, parity=parity)
    preamble = np.resize([0, 1, 1, 0, 1, 0, 0, 0, 1], 300)
    frames = [link.transmit([ax25(text)] * 2) for text in texts]
    for frame in frames:  # so that no frame gets through as plain AX.25
        frame[[150, len(frame) // 2 + 150]] ^= 1
    levels = np.repeat(np.concatenate([np.append(preamble, f) for f in (*frames, preamble)]),
                       48000 // baud)
    audio = (np.sin(np.cumsum(np.where(levels, 1200, 2200)) * 2 * np.pi / 48000) if baud == 1200
             else np.convolve(2.0 * levels - 1, np.ones(3) / 3))
    wavfile.write("packets.wav", 48000, np.int16(10000 * audio))
    heard = execute("atest", "-B", baud, "packets.wav", errors="replace").stdout
    assert set(re.findall(r"N0CALL>APRS:.*?(>\d+ x+)", heard)) == set(texts)


@pytest.mark.parametrize("name, baud", [("fx25", 300), ("fx25", 1200), ("fx25-g3ruh", 9600)])
@pytest.mark.parametrize("output", ["iq", "audio"])
def test_direwolf_decodes_the_transmitters_bursts(name, baud, output, in_tmp, rng):
    texts = [f">{size} " + "x" * size for size in (2, 40, 120)]
    transmitter = softrs.transmitter(softrs.Link(name, baud=baud), 48000, output, preamble=128,
                                     gap=100)
    audio, _ = sent_by(transmitter, pdus_of(map(ax25, texts)))
    if output == "iq":  # through an FM receiver, 18 kHz wide
        audio = 5 * radios.discriminated(radios.with_noise(audio, 5, 30, rng), 5, 0.94) / 3
    wavfile.write("bursts.wav", 48000, np.int16(7000 * audio))
    heard = execute("atest", "-d", "x", "-B", baud, "bursts.wav", errors="replace").stdout
    assert re.findall(r"N0CALL>APRS:.*?(>\d+ x+)", heard) == texts
    assert heard.count("FEC complete with no errors") >= len(texts)
