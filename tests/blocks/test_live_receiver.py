# SPDX-License-Identifier: GPL-3.0-or-later
"""RS Receiver in a running flowgraph: tuning, the status, stop() and lock()."""

import os
import sys
import threading

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, pdu, softrs

import crowds
import radios
from commands import execute
from graphs import Store, finish, post, run, source, wait_until
from transmitters import CONCATENATED, payloads_for

RATE = 96000
AX100, BPSK = softrs.Link("ax100"), softrs.Link("ccsds", **CONCATENATED)
LINKS = {"fsk": AX100, "afsk": softrs.Link("fx25"), "psk": BPSK, "soft": AX100, "soft psk": BPSK}
FREQ = pmt.intern("freq")


class Live:
    """A started flowgraph whose source gives what it is told to, and never ends."""

    def __init__(self, block, kind=np.complex64, monitor=None):
        self.graph, self.block = gr.top_block(), block
        self._monitor = monitor  # a flowgraph does not keep a Python block alive
        self._is_iq = kind == np.complex64
        self._source = pdu.pdu_to_tagged_stream(
            gr.types.complex_t if self._is_iq else gr.types.float_t, "len")
        self.graph.connect(self._source, block)
        self.out, self.fail = Store(self.graph, block, "out"), Store(self.graph, block, "fail")
        if monitor:
            self.graph.msg_connect((block, "out"), (monitor, "out"))
        self.graph.start()

    def give(self, samples):
        """Returns when the block has taken them. It keeps the last in its buffer."""
        make = pmt.init_c32vector if self._is_iq else pmt.init_f32vector
        end = self._source.nitems_written(0) + len(samples)
        for at in range(0, len(samples), 4000):
            piece = samples[at:at + 4000].tolist()
            post(self._source, pmt.cons(pmt.PMT_NIL, make(len(piece), piece)), "pdus")
        wait_until(lambda: self.block.nitems_read(0) >= end - 1)

    def end_with(self, samples):
        self.graph.lock()
        self.graph.disconnect(self._source, self.block)
        self.graph.connect(source(samples), self.block)
        self.graph.unlock()
        finish(self.graph)

    def stop(self):
        self.graph.stop()
        finish(self.graph)


def burst_at(hertz, payload, rng):
    return crowds.at(radios.fsk_pass(AX100, [payload], 15, rng, rate=RATE), hertz, 0, RATE)


def test_the_port_and_the_setter_retune_it_and_bad_messages_are_dropped(rng, capfd):
    receiver = softrs.receiver(AX100, RATE, search_range=3000)
    live, sent = Live(receiver), []
    bad = [pmt.cons(FREQ, pmt.intern("up")), pmt.from_double(437e6), pmt.from_double(np.nan),
           pmt.from_complex(1j), pmt.to_pmt({"gain": 3}), pmt.PMT_NIL, pmt.list2(FREQ, FREQ),
           pmt.cons(pmt.intern("gain"), pmt.from_double(3)), pmt.make_u8vector(3, 0)]
    for hertz, message in [
            (30000, pmt.cons(FREQ, pmt.from_double(30000))), (-15000, pmt.from_long(-15000)),
            (15000, pmt.to_pmt({"gain": 3, "freq": 15000.0, "chan": 0})),
            (35000, pmt.from_uint64(35000)), (-30000, None)]:
        if message is None:
            receiver.set_frequency(np.float32(hertz))
        else:
            post(receiver, message, "freq")
        for junk in bad:
            post(receiver, junk, "freq")
        wait_until(lambda: not receiver.to_basic_block().nmsgs(FREQ))
        sent.append(rng.bytes(50))
        live.give(burst_at(hertz, sent[-1], rng))
        assert receiver.frequency() == hertz
    live.give(burst_at(-20000, b"out of range", rng))
    live.stop()
    assert live.out.payloads() == sent
    assert "(freq . up) holds no frequency" in "".join(capfd.readouterr())


def test_another_thread_can_retune_it_all_the_time(rng):
    sent = payloads_for(AX100, 8, rng)
    graph, receiver = gr.top_block(), softrs.receiver(AX100, 48000)
    graph.connect(source(radios.fsk_pass(AX100, sent, 12, rng)), receiver)
    out, ended = Store(graph, receiver, "out"), threading.Event()

    def turn():
        while not ended.wait(1e-4):
            receiver.set_frequency(rng.uniform(-3000, 3000))
            receiver.set_search_range(rng.uniform(6000, 9000))

    turner = threading.Thread(target=turn)
    turner.start()
    run(graph)
    ended.set()
    turner.join()
    assert out.payloads() == sent


def statuses_of(samples, items, *readers):
    graph, receiver = gr.top_block(), softrs.receiver(AX100, RATE, frequency=20000)
    cutter, debug = blocks.copy(gr.sizeof_gr_complex), blocks.message_debug()
    cutter.set_max_noutput_items(items)
    graph.connect(source(samples), cutter, receiver)
    for reader in ((debug, "store"), *readers):
        graph.msg_connect((receiver, "status"), reader)
    run(graph)
    return [pmt.to_python(debug.get_message(i)) for i in range(debug.num_messages())]


def test_the_status_keeps_the_samples_time_however_they_are_cut(rng, capfd):
    iq = np.append(np.zeros(RATE), crowds.station(5 * RATE + 100, RATE, rng, 23000, 0, AX100))
    iq = radios.with_noise(iq, 10, radios.esn0_at(AX100, 12), rng)
    monitor = softrs.frame_monitor()
    post(monitor, pmt.to_pmt({"time": 1.0}), "status")
    statuses = statuses_of(iq, 777, (monitor, "status"))
    assert statuses == statuses_of(iq, 100_000)
    assert [status["time"] for status in statuses] == [*np.arange(1, 25) / 4, len(iq) / RATE]
    assert statuses[0] == {"time": 0.25, "frequency": 20000, "has_signal": False, "decoded": 0,
                           "failed": 0, "level_db": pytest.approx(-1.3, abs=0.3)}
    assert statuses[-2]["frequency_offset"] == pytest.approx(3000, abs=30)
    assert statuses[-1]["decoded"] == sum(map(bool, radios.hear(AX100, iq, RATE, frequency=20000)))
    printed = capfd.readouterr()
    first, second = (line.split("status  ")[1] for line in printed.out.splitlines()
                     if "status  " in line)
    assert first == "tuned to +20000 Hz, level -1 dB, no signal"
    assert " Hz off, Eb/N0 1" in second and "no receiver's status" in printed.err


def stream_of(kind, rng):
    """A block, its payloads, and its input, which ends soon after the last of them."""
    link = LINKS[kind]
    sent = payloads_for(link, 2, rng)
    sent += sent[-1:]  # as a beacon repeats itself
    if "soft" in kind:
        values = np.float32(2.0 * link.transmit(sent) - 1)
        return softrs.deframer(link), sent, values + rng.normal(0, 0.3, len(values)).astype("f")
    make = {"fsk": radios.fsk_pass, "afsk": radios.afsk_pass, "psk": radios.psk_pass}[kind]
    return softrs.receiver(link, 24000), sent, make(link, sent, 20, rng, rate=24000)


@pytest.mark.parametrize("kind", ["fsk", "afsk", "psk", "soft psk"])
def test_stop_brings_out_the_last_frames(kind, rng, tmp_path):
    block, sent, samples = stream_of(kind, rng)
    live = Live(block, samples.dtype, softrs.frame_monitor(tmp_path / "frames.hex"))
    live.give(samples)
    live.stop()
    assert live.out.payloads() == sent and block.decoded() == 3
    assert (tmp_path / "frames.hex").read_text().split() == [payload.hex() for payload in sent]


@pytest.mark.parametrize("kind", LINKS)
def test_lock_neither_cuts_a_frame_nor_repeats_or_moves_one(kind, rng, capfd):
    block, sent, samples = stream_of(kind, rng)
    live = Live(block, samples.dtype)
    for piece in np.array_split(samples, 8):
        live.give(piece)
        live.graph.lock()
        live.graph.unlock()
    live.stop()
    whole = softrs.Receiver(LINKS[kind],
                            **{} if "soft" in kind else {"input": "iq", "sample_rate": 24000})
    frames = whole.feed(samples) + whole.finish()
    assert live.out.payloads() == sent and not len(live.fail)
    assert "[cut-off]" not in "".join(capfd.readouterr())
    for (facts, _), frame in zip(live.out, frames):
        assert facts["offset"] == pytest.approx(frame.offset, abs=0 if "soft" in kind else 10)
        assert facts.get("time") == pytest.approx(frame.time, abs=1e-3)


@pytest.mark.parametrize("name", ["usp", "ngham", "meteor-lrpt-80k", "dvb-s"])
def test_lock_fails_no_frame_of_unknown_length_and_leaves_an_interleaver_alone(name, rng):
    link = softrs.Link(name)
    sent = payloads_for(link, 20 if name == "dvb-s" else 3, rng)
    values = np.float32(2.0 * link.transmit(sent) - 1)
    live = Live(softrs.deframer(link), np.float32)
    for piece in np.split(values[:6000], 5):
        live.give(piece)
        live.graph.lock()
        live.graph.unlock()
    live.end_with(values[6000:])
    assert live.out.payloads() == sent and not len(live.fail)


def test_a_full_disk_leaves_the_monitors_file_with_whole_frames(tmp_path):
    done = execute(sys.executable, "-c", f"""
import resource, signal, pmt
from gnuradio import softrs
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
monitor = softrs.frame_monitor({str(tmp_path / "frames.hex")!r})
for byte, room in enumerate([50, 50, 500]):
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, resource.RLIM_INFINITY))
    monitor._on_good(pmt.cons(pmt.PMT_NIL, pmt.make_u8vector(16, byte)))
""")
    assert (tmp_path / "frames.hex").read_text().split() == ["00" * 16, "02" * 16]
    assert "File too large" in done.stderr and "frames.hex" in done.stderr


def test_a_receiver_made_first_leaves_the_users_fftw_wisdom_alone(tmp_path):
    def plan(size, first=""):
        execute(sys.executable, "-c", f"{first}\nfrom gnuradio import fft\n"
                f"fft.fft_vcc({size}, True, [])",
                env={**os.environ, "HOME": str(tmp_path), "XDG_CACHE_HOME": str(tmp_path)})
        [wisdom] = (path for path in tmp_path.rglob("*fftw_wisdom"))
        return set(wisdom.read_text().splitlines())

    before = plan(48)
    assert before < plan(20, "from gnuradio import softrs\nsoftrs.receiver('ax100', 48000)")
