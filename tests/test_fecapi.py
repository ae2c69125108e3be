# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import blocks, fec, gr, softrs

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


def test_a_wrong_size_is_refused_with_the_reason_and_the_next_packet_decodes(ccsds, rng, capfd):
    message, _, soft = signals(ccsds, 1, rng)
    out = answers(fec.async_decoder(softrs.fec_decoder(ccsds)), [soft[:1000], soft])
    assert out.payloads() == [b"", message.tobytes()] and out[0][0]["iterations"] == -1
    assert "not a multiple of the frame's 1784" in "".join(capfd.readouterr())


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
