# SPDX-License-Identifier: GPL-3.0-or-later
"""RS BER Curve on a link, between RS Framer and RS Deframer."""

import time
from pathlib import Path

import numpy as np
import pmt
import pytest
from gnuradio import analog, blocks, digital, gr, softrs
from scipy import stats

from commands import softrs_here
from graphs import finish, run, wait_until

pytestmark = pytest.mark.usefixtures("in_tmp")

CCSDS, CONCATENATED = softrs.Link("ccsds"), softrs.Link("ccsds", convolutional="CCSDS")


class Bench(gr.top_block):
    """`amplitudes` are the noise at each level, if that is not to be Eb/N0."""

    def __init__(self, link, levels, *deframers, amplitudes=None, framer=None, detour=(),
                 ports=("out", "fail"), **options):
        super().__init__()
        noise, channel = analog.noise_source_f(analog.GR_GAUSSIAN, 10, 2), blocks.add_ff()
        self.deframers = deframers or [softrs.deframer(link, "hard")]
        self.curve = softrs.ber_curve(link, lambda level: noise.set_amplitude(
            amplitudes[int(level)] if amplitudes else softrs.noise_amplitude(level, link, real=True)
        ), levels, inputs=len(self.deframers), **options)
        self.framer = framer or softrs.framer(link)
        self.msg_connect(self.curve, "payloads", self.framer, "in")
        self.connect(self.framer, digital.chunks_to_symbols_bf([-1, 1]), channel)
        self.connect(noise, *detour, (channel, 1))
        for number, deframer in enumerate(self.deframers):
            self.connect(channel, deframer)
            for port in ports:
                self.msg_connect(deframer, port, self.curve,
                                 f"decoded{number}" if len(self.deframers) > 1 else "decoded")

    def measure(self):
        run(self)
        return self.curve.result()


def test_a_bare_links_hard_decoding_has_the_rates_of_theory():
    [point] = Bench(CCSDS, 5.5, min_errors=150).measure()["hard"]
    bit = stats.norm.sf(np.sqrt(2 * 223 / 255 * 10 ** 0.55))
    errors = stats.binom(255, 1 - (1 - bit) ** 8)
    assert point.frame_errors == 150 and point.undetected_errors == 0
    assert stats.binomtest(150, int(point.frames), errors.sf(16)).pvalue > 1e-5
    wrong_bytes = errors.expect(lb=17, conditional=True)
    assert point.bit_errors / 150 == pytest.approx(
        wrong_bytes * 223 / 255 * 8 * bit / (1 - (1 - bit) ** 8), rel=0.1)


def test_the_gain_behind_a_convolutional_code_is_that_of_softrs_ber_which_opens_its_file():
    limits = {"min_errors": 0, "max_frames": 200}
    ours = Bench(CONCATENATED, 1.75, softrs.deframer(CONCATENATED, "hard"),
                 softrs.deframer(CONCATENATED, max_load=None, effort="low"), json="curve.json",
                 **limits).measure()
    theirs = softrs.sweep(CONCATENATED, 1.75, algorithm=["hard", "auto"], effort="low", jobs=1,
                          **limits)
    assert ours["auto"].frame_errors < ours["hard"].frame_errors / 3
    for name in ("hard", "auto"):
        assert stats.fisher_exact([[p.frame_errors, 200 - p.frame_errors]
                                   for p in (ours[name][0], theirs[name][0])])[1] > 1e-5
    softrs_here("plot curve.json -o curve.svg")
    assert "convolutional CCSDS" in Path("curve.svg").read_text()


@pytest.mark.parametrize("name", [
    name if name == "ccsds" else pytest.param(name, marks=pytest.mark.thorough)
    for name in softrs.links()])
def test_it_goes_on_when_no_frame_comes_and_none_counts_at_another_level(name):
    bench = Bench(softrs.Link(name), range(4), amplitudes=[0.01, 9, 0.01, 9], ports=["out"],
                  detour=[blocks.delay(4, 600_000)], min_errors=0, max_frames=40)
    curve = bench.measure()["hard"]
    assert list(curve.frames) == [40] * 4 and list(curve.frame_errors) == [0, 40, 0, 40]


def test_frames_marked_good_with_wrong_bytes_are_lost_and_counted_apart():
    """At full length, parity cannot tell that the randomiser was left in."""
    wrong = softrs.deframer(softrs.Link("ccsds", randomize=None), "hard")
    result = Bench(CCSDS, 12, softrs.deframer(CCSDS, "hard"), wrong, labels=["right", "wrong"],
                   ports=["out"], max_frames=60).measure()
    assert [(p.frames, p.frame_errors, p.undetected_errors)
            for name in ("right", "wrong") for p in result[name]] == [(60, 0, 0), (60, 60, 60)]


def test_a_change_of_effort_starts_a_new_curve():
    bench = Bench(CCSDS, 12, softrs.deframer(CCSDS, effort="low"))
    bench.start()
    wait_until(lambda: "auto" in bench.curve.result().algorithms
               and len(bench.curve.result()["auto"]))
    bench.deframers[0].set_effort("high")
    wait_until(lambda: bench.curve.result().algorithms == ["auto, effort = low", "auto"])
    bench.stop()
    finish(bench)


def _with_second_source(bench):
    source = blocks.message_strobe(pmt.cons(pmt.PMT_NIL, pmt.make_u8vector(223, 1)), 1)
    bench.msg_connect(source, "strobe", bench.framer, "in")


def _with_second_framer(bench):
    framer = softrs.framer(CCSDS)
    bench.msg_connect(bench.curve, "payloads", framer, "in")
    bench.connect(framer, blocks.null_sink(1))


def _with_junk(bench):
    bench.msg_connect(blocks.message_strobe(pmt.intern("junk"), 1), "strobe", bench.curve,
                      "decoded")


@pytest.mark.parametrize("framer, spoil, reason", [
    (softrs.Link("ccsds", frame_size=100), id, "refused the payloads of ccsds (223 bytes)"),
    (CCSDS, _with_second_framer, "go to 2 RS Framers"), (CCSDS, _with_junk, "got junk"),
    (CCSDS, _with_second_source, "another source")])
def test_wrong_wiring_stops_the_sweep_and_says_why(framer, spoil, reason, capfd):
    bench = Bench(CCSDS, 12, framer=softrs.framer(framer))
    spoil(bench)
    bench.start()
    wait_until(bench.curve.finished)
    bench.stop()
    finish(bench)
    assert reason in capfd.readouterr().out


def test_stopping_a_sweep_just_as_it_ends_by_itself_is_safe():
    for delay_ms in range(12):
        bench = Bench(CCSDS, 12)
        _with_second_framer(bench)
        bench.start()
        wait_until(bench.curve.finished)
        time.sleep(delay_ms / 1000)
        bench.stop()
        finish(bench)
        assert bench.curve.finished()
