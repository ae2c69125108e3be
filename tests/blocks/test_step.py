# SPDX-License-Identifier: GPL-3.0-or-later
"""RS Error Counter pairs decoded frames with those sent, whatever came between."""

import numpy as np
import pytest
from gnuradio import analog, blocks, digital, gr, softrs

from graphs import finish, make_tag, run, source, wait_until
from payloads import KINDS, messages_of
from signals import add_noise, modulate, sigma_of


def counted(code, sent, decoded, ok=None):
    graph, counter = gr.top_block(), softrs.error_counter(code)
    ok = np.ones(len(decoded), bool) if ok is None else ok
    graph.connect(source(sent), counter)
    graph.connect(source(decoded, [make_tag(i * code.k, "rs_ok", bool(good))
                                   for i, good in enumerate(ok)]), (counter, 1))
    run(graph)
    return counter


def received(code, sent, ebn0_db, rng):
    soft = add_noise(modulate(code.encode(sent), code.m), sigma_of(code.n, code.k, ebn0_db), rng)
    result = softrs.Decoder(code, "hard").decode(soft)
    wrong_bits = np.unpackbits(result.messages ^ sent, axis=1).sum(axis=1)
    return result.messages, result.ok, wrong_bits


@pytest.mark.parametrize("kind", ["random", "text", "counter", "picture"])
@pytest.mark.parametrize("ebn0_db", [3, 4.7, 9])
@pytest.mark.parametrize("missed", [[0], [299], range(200), range(100, 400, 2),
                                    [5, 50, 51, 52, 300, 302]], ids=str)
def test_missed_frames_count_as_lost_and_no_others(missed, ebn0_db, kind, short, rng, capfd):
    sent = messages_of(kind, short, 600, rng)
    sent[:, 0] |= kind == "picture"  # so that no row is all zeros
    if kind in ("text", "picture"):  # what repeats exactly cannot show every miss
        sent[:, 1:3] = messages_of("counter", short, 600, rng)[:, :2]
    decoded, ok, wrong_bits = (np.delete(x, missed, 0) for x in received(short, sent, ebn0_db, rng))
    counter = counted(short, sent, decoded, ok)
    exact = kind == "random" or ebn0_db > 3  # with none right, similar frames cannot be placed
    lost = len(missed) + np.sum(~ok | (wrong_bits > 0))
    assert counter.frames() == 600 and counter.missed() == len(missed) or not exact
    assert counter.fer() == pytest.approx(lost / 600, abs=0 if exact else 0.02)
    assert counter.undetected_errors() == 0 or not exact
    if kind == "random":
        assert counter.bit_errors() == wrong_bits.sum() + 93 * len(missed)
        assert "[missed-frames]" in "".join(capfd.readouterr())


@pytest.mark.parametrize("at, extra", [(0, 1), (0, 300), (0, 1500), (77, 2)])
@pytest.mark.parametrize("zeros", [False, True])
def test_frames_that_were_never_sent_are_left_out(at, extra, zeros, short, rng):
    sent = messages_of("random", short, 3000, rng)
    decoded = np.insert(sent, at, messages_of("zeros" if zeros else "random", short, extra, rng), 0)
    counter = counted(short, sent, decoded)
    assert counter.frames() == 3000 and counter.frame_errors() <= max(extra - 1000, 0)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("code, ebn0_db", [
    (softrs.Code(63, 31), -5), (softrs.Code(63, 31), 4.5), (softrs.Code(7, 3), 0),
    (softrs.Code(7, 5), 3), (softrs.Code(3, 1), 0), (softrs.Code(15, 11), 2)], ids=str)
def test_a_stream_that_is_in_step_stays_so(code, ebn0_db, kind, rng):
    sent = messages_of(kind, code, 5000, rng)
    decoded, ok, wrong_bits = received(code, sent, ebn0_db, rng)
    counter = counted(code, sent, decoded, ok)
    assert (counter.frames(), counter.missed(), counter.bit_errors(), counter.failures()) == (
        5000, 0, wrong_bits.sum(), np.sum(~ok))


def test_short_messages_find_their_step_too(rng):
    code = softrs.Code(7, 3)
    sent = messages_of("random", code, 2000, rng)
    counter = counted(code, sent, np.delete(sent, [500, 1200, 1201], 0))
    assert (counter.frames(), counter.frame_errors()) == (2000, 3)


def live_link(code, sink, noise):
    graph, channel = gr.top_block(), blocks.add_ff()
    messages = analog.random_uniform_source_b(0, 1 << code.m, 1)
    graph.connect(messages, softrs.encoder_bb(code, output="bits", sync_word="1acffc1d"),
                  digital.chunks_to_symbols_bf([1, -1]), blocks.delay(4, 777), channel,
                  softrs.frame_sync(code, "1acffc1d"), softrs.soft_decoder_fb(code, "hard"),
                  (sink, 1))
    graph.connect(messages, sink)
    graph.connect(noise, (channel, 1))
    return graph


def test_a_receiver_that_finds_nothing_loses_every_frame_and_then_recovers(ccsds):
    noise, counter = analog.noise_source_f(analog.GR_GAUSSIAN, 100, 1), softrs.error_counter(ccsds)
    graph = live_link(ccsds, counter, noise)
    graph.start()
    wait_until(lambda: counter.missed() > 100)
    assert counter.fer() == 1
    noise.set_amplitude(0.2)
    counter.reset()
    wait_until(lambda: counter.frames() > 2000)
    graph.stop()
    finish(graph)
    assert counter.frame_errors() == 0


def test_the_curve_measures_behind_a_frame_sync_even_where_that_finds_nothing(ccsds):
    noise, amplitudes = analog.noise_source_f(analog.GR_GAUSSIAN, 1, 1), [0.2, 100, 0.2, 0.7, 0.2]
    curve = softrs.ber_curve(ccsds, lambda at: noise.set_amplitude(amplitudes[int(at)]), range(5),
                             min_errors=0, max_frames=200)
    run(live_link(ccsds, curve, noise))
    assert list(curve.result()["hard"].frame_errors) == [0, 200, 0, 200, 0]
