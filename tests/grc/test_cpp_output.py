# SPDX-License-Identifier: GPL-3.0-or-later
"""GRC's C++ output: a flowgraph of every block that is written in C++, built and run."""

from pathlib import Path

import numpy as np
import pytest
import yaml
from gnuradio import softrs

from bursts import pdus_of, sent_by
from commands import BUILD, execute, softrs_here

pytestmark = pytest.mark.usefixtures("in_tmp")
WRITTEN_IN_PYTHON = {"softrs_ber_curve", "softrs_link_ber_curve", "softrs_frame_monitor"}
BYTES = {"type": "byte"}
POINTS = [3, 1, -1, -3]

BLOCKS = {
    "rs_code": ("variable_softrs_code", {"preset": "custom", "n": 63, "k": "k", "lsb_first": True}),
    "ccsds": ("variable_softrs_code", {"preset": "ccsds-223", "interleave": 2}),
    "k": ("variable", {"value": 31}), "tau": ("variable", {"value": 19}),
    "encoding": ("variable_softrs_fec_encoder", {}),
    "decoding": ("variable_softrs_fec_decoder", {}),
    "sent": ("blocks_file_source", {**BYTES, "file": '"sent"', "repeat": False}),
    "encoder": ("softrs_encoder_bb", {"output": "indices", "constellation": POINTS,
                                      "sync_word": "1acffc1d"}),
    "modulator": ("digital_chunks_to_symbols_xx", {"in_type": "byte", "dimension": 1,
                                                   "symbol_table": POINTS}),
    "demapper": ("softrs_soft_demapper", {"constellation": POINTS, "noise": 0.5}),
    "sync": ("softrs_frame_sync", {}),
    "reliability": ("softrs_soft_to_reliability", {"input": "llrs"}),
    "reduced": ("softrs_reduced_list_decoder", {"tau": "tau", "L": "5 ** 2"}),
    "counter": ("softrs_error_counter", {"reset_on": "tau"}),
    "points": ("blocks_file_source", {"type": "complex", "file": '"points"', "repeat": False}),
    "decoder": ("softrs_soft_decoder_fb", {"code": "paper", "input": "points", "effort": "low",
                                           "frame_tag": "", "length_tag": 'a "key"'}),
    "soft": ("blocks_file_source", {"type": "float", "file": '"soft"', "repeat": False}),
    "deframer": ("softrs_deframer", {"link": "file", "link_file": "link.yml", "baud": 4800,
                                     "max_load": 0}),
    "old_ax100": ("softrs_ax100_deframer", {"marker": "1acffc1d"}),
    "old_ccsds": ("softrs_ccsds_deframer", {"randomize": False}),
    "samples": ("blocks_file_source", {"type": "complex", "file": '"iq.cf32"', "repeat": False}),
    "receiver": ("softrs_receiver", {"link": "ax100", "sample_rate": 48000}),
    "pdu_encoder": ("softrs_encoder_pdu", {"code": "softrs.Code.grs(range(200), [1] * 200, 150)"}),
    "pdu_decoder": ("softrs_soft_decoder_pdu", {
        "code": "softrs.Code.grs(range(200), [1] * 200, 150)", "algorithm": "gmd"}),
    "shorts": ("blocks_file_source", {"type": "short", "file": '"shorts"', "repeat": False}),
    "kp4": ("variable_softrs_code", {"preset": "kp4"}),
    "wide": ("softrs_encoder_bb", {"code": "kp4"}),
    "wide_grs": ("softrs_encoder_bb", {"code": "softrs.Code.grs(range(600), [513] * 600, 544)"}),
    "from_wide": ("blocks_file_sink", {"type": "short", "file": '"wide"', "unbuffered": True}),
    "pdu_counter": ("softrs_error_counter_pdu", {}),
    "framer": ("softrs_framer", {"link": "ax100"}),
    "transmitter": ("softrs_transmitter", {
        "link": "ax100", "waveform": "afsk", "baud": 1200, "deviation": 2500, "sample_rate": 48000,
        "preamble": "k", "bt": "float('inf')"}),
    "bursts": ("blocks_file_sink", {"type": "complex", "file": '"bursts"', "unbuffered": True}),
    "cells": ("blocks_file_source", {"type": "complex", "file": '"points"', "repeat": False,
                                     "vlen": 1512}),
    "television": ("softrs_dvbt_decoder", {}),
    # One each, since a block that takes messages stops when the first of its sources ends.
    "printer": ("blocks_message_debug", {}), "old_printer": ("blocks_message_debug", {}),
    "fer": ("blocks_file_sink", {"type": "float", "file": '"fer"'}),
    **{f"from_{name}": ("blocks_file_sink", {**BYTES, "file": f'"{name}"', "unbuffered": True})
       for name in ("reduced", "decoder", "framer", "television")}}
WIRES = """sent>encoder encoder>modulator modulator>demapper demapper>sync sync>reliability
reliability>reduced reliability.1>reduced.1 reduced>from_reduced sent>counter reduced>counter.1
counter.1>fer points>decoder decoder>from_decoder soft>deframer soft>old_ax100 soft>old_ccsds
samples>receiver receiver.out>pdu_encoder.in pdu_encoder.out>pdu_decoder.in
pdu_decoder.out>framer.in receiver.out>pdu_counter.sent pdu_decoder.out>pdu_counter.decoded
framer>from_framer cells>television television>from_television deframer.out>printer.print
old_ax100.out>old_printer.print pdu_decoder.out>transmitter.in transmitter>bursts
shorts>wide wide>wide_grs wide_grs>from_wide"""


def generate():
    Path("link.yml").write_text("base: ax100\nmarker: 1acffc1d\ncode: {fcr: 112}")
    states = {"states": {"coordinate": [0, 0], "rotation": 0, "state": "enabled"}}
    Path("every.grc").write_text(yaml.safe_dump({
        "options": {"parameters": {"id": "every", "output_language": "cpp", "gen_cmake": "On",
                                   "generate_options": "no_gui", "run_options": "prompt"},
                    **states},
        "blocks": [{"name": name, "id": key, **states,
                    "parameters": {field: str(value) for field, value in parameters.items()}}
                   for name, (key, parameters) in BLOCKS.items()],
        "connections": [[word for end in wire.split(">") for word in f"{end}.0".split(".")[:2]]
                        for wire in WIRES.split()],
        "metadata": {"file_format": 1}}))
    execute("grcc", "-o", ".", "every.grc")


def test_every_block_that_is_written_in_cpp_generates_it():
    ours = {path.name.split(".")[0] for path in BUILD.glob("grc/blocks/*.yml")}
    assert ours - {key for key, _ in BLOCKS.values()} == WRITTEN_IN_PYTHON
    generate()
    assert "parameters{int(this->tau), int(25), " in Path("every/every.cpp").read_text()


@pytest.mark.thorough
def test_the_generated_flowgraph_builds_and_decodes(in_tmp, short, rng):
    generate()
    execute("cmake", "--install", BUILD, "--prefix", "prefix")
    execute("cmake", "-S", "every", "-B", "every/build", "-G", "Ninja",
            f"-DCMAKE_PREFIX_PATH={in_tmp}/prefix")
    execute("ninja", "-C", "every/build")

    sent = rng.integers(0, 64, (40, 31), np.uint8)
    sent.tofile("sent")
    np.arange(514, dtype=np.uint16).tofile("shorts")
    indices = short.bits(short.encode(sent)).reshape(-1, 4) @ [8, 4, 2, 1]
    np.complex64(softrs.constellation_points("16qam"))[indices].tofile("points")
    bits = softrs.Link("ax100", marker="1acffc1d").transmit([b"\xca\xfe"])
    np.float32(bits - 0.5).tofile("soft")
    Path("hello").write_text("hello")
    softrs_here("encode hello --link ax100 --sample-rate 48000 -o iq.cf32")
    burst, _ = sent_by(softrs.transmitter(softrs.Link("ax100", waveform="afsk", baud=1200), 48000,
                                          deviation=2500, preamble=31), pdus_of([b"hello"]))
    sizes = {"reduced": 1240, "decoder": 1240, "bursts": burst.nbytes, "wide": 1200,
             "framer": len(softrs.Link("ax100").transmit([b"hello"]))}
    ready = " && ".join(f"[ $(stat -c %s {name}) -ge {size} ]" for name, size in sizes.items())
    done = execute("bash", "-c", f"(until {ready}; do sleep 0.2; done; sleep 1) 2>/dev/null | "
                   "every/build/every")
    assert Path("reduced").read_bytes() == Path("decoder").read_bytes() == sent.tobytes()
    assert list(np.fromfile("framer", np.uint8)) == list(softrs.Link("ax100").transmit([b"hello"]))
    assert Path("bursts").read_bytes() == burst.tobytes()
    assert Path("wide").read_bytes() == softrs.Code.grs(range(600), [513] * 600, 544).encode(
        softrs.Code.preset("kp4").encode(range(514))).tobytes()
    assert done.stdout.count("ca fe") == 2
