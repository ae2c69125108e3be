# SPDX-License-Identifier: GPL-3.0-or-later
import re
from pathlib import Path

import numpy as np
import pytest
from gnuradio import blocks, fec, gr, softrs

from commands import ROOT, compiler_of_the_blocks, execute
from graphs import Store, finish, make_pdu, make_tag, post, through, wait_until
from signals import modulate, transmit

# 156 * 8 * (124 / 156) is just under 124 * 8, so the wrappers would truncate it.
CODES = [softrs.Code.preset("ccsds-223"), softrs.Code(156, 124, 8), softrs.Code(63, 31),
         softrs.Code.preset("fx25-32", 96)]


def bits_of(code, symbols):
    return (modulate(symbols, code.m, code.lsb_first) > 0).astype(np.uint8).ravel()


def signals(code, frames, rng):
    """Message bits, coded bits and soft bits that hard decoding would not get through."""
    words, soft = transmit(code, 4.9 if code.n > 100 else 4, 40, rng)
    deep = np.flatnonzero(softrs.Decoder(code).decode(soft).stage == "osd")[:frames]
    return bits_of(code, words[deep, :code.k]), bits_of(code, words[deep]), soft[deep].ravel()


def answers(block, pdus):
    graph = gr.top_block()
    out = Store(graph, block, "out")
    for pdu in pdus:
        post(block, make_pdu(pdu))
    graph.start()
    wait_until(lambda: len(out) == len(pdus))
    graph.stop()
    finish(graph)
    return out


@pytest.mark.parametrize("code", CODES, ids=repr)
def test_extended_and_tagged_wrappers(code, rng):
    message, coded, soft = signals(code, 3, rng)
    for given, expected, wrapper in [
            (message, coded, fec.extended_encoder(softrs.fec_encoder(code), None, "11")),
            (soft, message, fec.extended_decoder(softrs.fec_decoder(code), None))]:
        assert np.array_equal(through(given, wrapper)[0], expected)
    for given, expected, wrapper in [
            (message, coded, fec.extended_tagged_encoder(softrs.fec_encoder(code), "11", "len")),
            (soft, message, fec.extended_tagged_decoder(softrs.fec_decoder(code),
                                                        lentagname="len"))]:
        one = len(given) // 3  # a packet of one frame, then one of two
        tags = [make_tag(0, "len", one), make_tag(one, "len", 2 * one)]
        assert np.array_equal(through(given, wrapper, tags=tags)[0], expected)


@pytest.mark.parametrize("frames", [1, 2])
@pytest.mark.parametrize("code", CODES, ids=repr)
def test_async_wrappers(code, frames, rng):
    message, coded, soft = signals(code, frames, rng)
    encoder, decoder = softrs.fec_encoder(code), softrs.fec_decoder(code)
    assert answers(fec.async_encoder(encoder), [message]).payloads() == [coded.tobytes()]
    [(metadata, decoded)] = answers(fec.async_decoder(decoder), [soft])
    assert decoded == message.tobytes() and metadata["iterations"] > 0
    if code.m == 8:
        packed = np.packbits(message)
        assert answers(fec.async_encoder(encoder, True, False, False),
                       [packed]).payloads() == [np.packbits(coded).tobytes()]
        assert answers(fec.async_decoder(decoder, True, False),
                       [soft]).payloads() == [packed.tobytes()]


def test_no_byte_wide_code_loses_a_bit_to_truncation():
    for n in range(2, 256, 7):
        for k in range(1, n, 3):
            code = softrs.Code(n, k, 8)
            assert int(8 * n * softrs.fec_decoder(code, "hard").rate()) == 8 * k
            assert int(8 * k * softrs.fec_encoder(code).rate()) == 8 * n


def test_a_wrong_size_gives_zeros_and_the_reason_and_the_next_packet_decodes(ccsds, rng, capfd):
    message, coded, soft = signals(ccsds, 1, rng)
    packets = [soft, soft[:2000], soft[:0], soft]
    out = answers(fec.async_decoder(softrs.fec_decoder(ccsds)), packets)
    assert out.payloads() == [message.tobytes(), bytes(1749), b"", message.tobytes()]
    assert [meta["iterations"] < 0 for meta, _ in out] == [False, True, True, False]
    assert "not a multiple of the frame's 1784" in "".join(capfd.readouterr())
    packed = np.packbits(message).tobytes()
    assert answers(fec.async_decoder(softrs.fec_decoder(ccsds), True, False),
                   packets).payloads() == [packed, bytes(218), b"", packed]
    assert answers(fec.async_encoder(softrs.fec_encoder(ccsds)),
                   [message[:100], message]).payloads() == [b"", coded.tobytes()]
    tags = [make_tag(0, "len", 2000), make_tag(2000, "len", 2040)]
    bits, _ = through(np.append(soft[:2000], soft),
                      fec.tagged_decoder(softrs.fec_decoder(ccsds), 4, 1, "len"), tags=tags)
    assert bits.tobytes() == bytes(1749) + message.tobytes()


def nearest(value):
    return int(value + 0.5)


def size_asked_before_3_10_10(decoder, values):
    rate = decoder.rate()
    return int(values * rate - int(rate * decoder.get_input_size() - decoder.get_output_size()))


def size_asked_by_the_tagged_wrapper_of_3_10_9(decoder, values):
    rate = decoder.rate()
    return nearest(values * rate) - int(rate * decoder.get_input_size() - decoder.get_output_size())


def size_asked_from_3_10_10(decoder, values):
    rate = decoder.rate()
    excess = nearest(rate * decoder.get_input_size()) - decoder.get_output_size()
    return nearest(values * rate) - excess


@pytest.mark.parametrize("size_asked", [
    size_asked_before_3_10_10, size_asked_by_the_tagged_wrapper_of_3_10_9, size_asked_from_3_10_10])
@pytest.mark.parametrize("code", [*CODES, softrs.Code(63, 12), softrs.Code(255, 254)], ids=repr)
def test_no_packet_changes_the_size_that_a_wrapper_asks_for_the_next(size_asked, code, rng):
    decoder, coded, message = softrs.fec_decoder(code, "hard"), code.n * code.m, code.k * code.m
    decoder.set_frame_size(8 * 1500)  # as a tagged wrapper does when it is built
    for wrong in [0, 1, coded - 1, coded + 1, *rng.integers(1, 20_000, 300).tolist()]:
        frames = 1 + wrong % 3
        assert decoder.set_frame_size(size_asked(decoder, frames * coded))
        assert (decoder.get_input_size(), decoder.get_output_size()) == (frames * coded,
                                                                         frames * message)
        asked = size_asked(decoder, wrong)
        assert decoder.set_frame_size(asked) and decoder.get_output_size() == asked


def test_the_coders_compile_with_the_other_signature_of_generic_work(in_tmp):
    """Its input is const from GNU Radio 3.10.11. The build has tried the installed one."""
    Path("gnuradio/fec").mkdir(parents=True)
    for name in ("generic_encoder.h", "generic_decoder.h"):
        text, changes = re.subn(r"generic_work\((const )?void",
                                lambda found: f"generic_work({'' if found[1] else 'const '}void",
                                Path(gr.prefix(), "include/gnuradio/fec", name).read_text())
        assert changes == 1
        Path("gnuradio/fec", name).write_text(text)
    compiler, *flags = compiler_of_the_blocks()
    done = execute(compiler, f"-I{in_tmp}", *flags, "-H", "-fsyntax-only",
                   ROOT / "lib/blocks/codewords/fecapi_impl.cc")
    assert f"{in_tmp}/gnuradio/fec/generic_decoder.h" in done.stderr


def test_the_ber_curve_generator_shows_the_soft_gain(short):
    esn0 = [-3.0, 1.5]  # Eb/N0 is 3.1 dB more; hard decoding loses a third of the second
    generator = fec.bercurve_generator([softrs.fec_encoder(short) for _ in esn0],
                                       [softrs.fec_decoder(short) for _ in esn0],
                                       np.array(esn0), 3200000, "none", "11", 1)
    graph, sinks = gr.top_block(), [blocks.vector_sink_b() for _ in range(4)]
    for port, sink in enumerate(sinks):
        graph.connect((generator, port), blocks.head(1, 4000), sink)
    graph.start()
    wait_until(lambda: all(len(sink.data()) == 4000 for sink in sinks))
    graph.stop()
    finish(graph)
    assert sinks[0].data() != sinks[1].data() and sinks[2].data() == sinks[3].data()
