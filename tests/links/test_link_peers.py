# SPDX-License-Identifier: GPL-3.0-or-later
"""Our frames in other programs' receivers, and another encoder's in ours."""

import importlib
import re

import numpy as np
import pytest
from gnuradio import blocks, fec, gr, pdu, softrs
from scipy.io import wavfile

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
    graph, deframer = gr.top_block(), getattr(deframers, f"{peer}_deframer")(**arguments)
    # It loses what is in flight when its input ends, so the input goes round.
    graph.connect(source(stream, repeat=True), blocks.throttle(gr.sizeof_float, 3e5), deframer)
    out = Store(graph, deframer, "out")
    graph.start()
    try:
        wait_until(lambda: len(out) >= 2 * len(payloads))
    finally:
        graph.stop()
        graph.wait()
    assert {data[name == "ngham":] for data in out.payloads()} == set(payloads)  # less its flags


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
