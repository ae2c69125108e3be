# SPDX-License-Identifier: GPL-3.0-or-later
"""RS BER Curve in flowgraphs with no display, and softrs.sweep()."""

import json
import sys
from pathlib import Path

import numpy as np
import pytest
from gnuradio import analog, blocks, digital, gr, softrs
from gnuradio.softrs._sim import theory
from scipy import stats

from commands import execute, softrs_here
from graphs import finish, run, wait_until
from signals import sigma_of

pytestmark = pytest.mark.usefixtures("in_tmp")

# The frames lost in a million in docs/paper.md, which agree with the paper's guarantee.
PAPER = {"hard": {5.0: 163_515, 5.5: 33_172}, "reduced": {5.0: 22_433, 5.5: 1_615}}


def agrees(errors, frames, rate):
    return stats.binomtest(int(errors), int(frames), rate).pvalue > 1e-5


class Bench(gr.top_block):
    """The paper's system. `detour` are blocks between the noise and the channel."""

    def __init__(self, levels, *detour, noise_buffer=0, set_ebn0=None, **options):
        super().__init__()
        code = self.code = softrs.Code.preset("paper")
        self.noise = analog.noise_source_c(analog.GR_GAUSSIAN, 10, 2)
        if noise_buffer:
            self.noise.set_min_output_buffer(noise_buffer)
        source, channel = analog.random_uniform_source_b(0, 64, 1), blocks.add_cc()
        reliability = softrs.soft_to_reliability(code, input="complex")
        self.reduced = softrs.reduced_list_decoder(code, 19, 25)
        self.curve = softrs.ber_curve(code, set_ebn0 or self.set_ebn0, levels, inputs=2, **options)
        self.connect(source, softrs.encoder_bb(code, output="bits"),
                     digital.chunks_to_symbols_bc([-1, 1]), channel, reliability, self.reduced,
                     blocks.copy(1), (self.curve, 2))
        self.connect((reliability, 1), (self.reduced, 1))
        self.connect(self.noise, *detour, (channel, 1))
        self.connect(channel, softrs.soft_decoder_fb(code, "hard", input="complex"),
                     (self.curve, 1))
        self.connect(source, self.curve)

    def set_ebn0(self, level):
        self.noise.set_amplitude(softrs.noise_amplitude(level, self.code))


@pytest.mark.thorough
def test_the_curve_is_the_papers_and_that_of_softrs_ber_which_opens_its_file():
    bench = Bench([5, 5.5], min_errors=200, json="curve.json", picture="curve.svg")
    run(bench)
    softrs_here("ber --algorithm hard,reduced --tau 19 -L 25 --ebn0 5,5.5 --max-frames 1e5 "
                "--json command.json")
    ours, commands = (json.loads(Path(name).read_text()) for name in ("curve.json", "command.json"))
    assert ours["settings"]["decoders"] == commands["settings"]["decoders"]
    for point, other in zip(ours["points"], commands["points"], strict=True):
        assert point["frame_errors"] == 200 and point["undetected_errors"] == 0
        assert agrees(200, point["frames"], PAPER[point["algorithm"]][point["ebn0_db"]] / 1e6)
        assert stats.fisher_exact([[p["frame_errors"], p["frames"] - p["frame_errors"]]
                                   for p in (point, other)])[1] > 1e-5
    assert "Bit error rate" in Path("curve.svg").read_text() and bench.curve.finished()
    softrs_here("plot curve.json")
    softrs_here("ber --resume --json curve.json --min-errors 210")
    assert Path("curve.png").stat().st_size


def test_the_saved_picture_names_the_list_decoders_settings_as_the_window_does():
    run(Bench([4], min_errors=5, picture="curve.svg"))
    assert "reduced, τ = 19, L = 25" in Path("curve.svg").read_text()


@pytest.mark.parametrize("detour, noise_buffer", [
    (lambda: (), 0), (lambda: (), 1 << 22), (lambda: [blocks.delay(8, 600_000)], 0),
    (lambda: [blocks.copy(8) for _ in range(30)], 0)], ids=["plain", "buffer", "delay", "chain"])
def test_no_frame_counts_at_another_level_however_far_the_noise_runs_ahead(detour, noise_buffer):
    amplitudes = {0: 0.01, 1: 5, 2: 0.01, 3: 5}
    bench = Bench(list(amplitudes), *detour(), noise_buffer=noise_buffer, min_errors=0,
                  max_frames=300, set_ebn0=lambda at: bench.noise.set_amplitude(amplitudes[at]))
    run(bench)
    for name in ("hard", "reduced"):
        curve = bench.curve.result()[name]
        assert list(curve.frames) == [300] * 4 and list(curve.frame_errors) == [0, 300, 0, 300]


def test_a_changed_decoder_gets_a_new_curve_and_a_return_goes_on_with_the_old():
    bench = Bench([5], min_errors=0, max_frames=1e12)

    def wait_for(name, frames):
        wait_until(lambda: name in (result := bench.curve.result()).algorithms
                   and result[name].frames.sum() > frames)

    bench.start()
    wait_for("reduced", 10_000)
    bench.reduced.set_parameters(19, 15)
    wait_for("reduced, τ = 19, L = 25", 10_000)
    wait_for("reduced", 10_000)
    [first], [second] = (bench.curve.result()[name] for name in ("reduced, τ = 19, L = 25",
                                                                 "reduced"))
    assert agrees(first.frame_errors, first.frames, 0.022433)
    assert agrees(second.frame_errors, second.frames, 0.04515)
    bench.reduced.set_parameters(19, 25)
    wait_for("reduced, τ = 19, L = 15", 10_000)
    bench.curve.set_labels(["$classic$"])
    wait_for("$classic$", 0)
    bench.stop()
    finish(bench)
    result = bench.curve.result()
    assert result["reduced"].frames[0] >= first.frames
    assert result.algorithms == ["hard", "reduced", "reduced, τ = 19, L = 15", "$classic$"]
    result.plot("all.png", "both")


def test_a_file_that_exists_is_kept(capfd):
    Path("run.json").write_text("mine")
    run(Bench([4], json="run.json"))
    assert Path("run.1.json").read_text() == "mine" and "run.1.json" in capfd.readouterr().err
    assert json.loads(Path("run.json").read_text())["points"][0]["frame_errors"] == 100


@pytest.mark.parametrize("setter, reason", [
    (lambda bench, level: 1 / 0, "ZeroDivisionError"),
    (lambda bench, level: bench.reduced.set_L(int(level) + 10), "follow the Eb/N0 variable")])
def test_a_setter_that_cannot_work_ends_the_flowgraph_with_the_reason(setter, reason, capfd):
    bench = Bench([4, 5], set_ebn0=lambda level: setter(bench, level))
    run(bench)
    assert reason in capfd.readouterr().out


def test_streams_that_end_leave_their_counts_and_a_foreign_decoder_is_named_by_its_port(short):
    graph, sent = gr.top_block(), blocks.head(1, 31 * 50_000)
    curve = softrs.ber_curve(short, id, 3, json="short.json")
    graph.connect(blocks.null_source(1), sent, curve)
    graph.connect(sent, blocks.add_const_bb(0), (curve, 1))
    run(graph)
    [point] = json.loads(Path("short.json").read_text())["points"]
    assert point["algorithm"] == "input 1" and 40_000 < point["frames"] <= 50_000


@pytest.mark.parametrize("options, reason", [
    ({"levels": "6:4"}, "Eb/N0 6:4"), ({"levels": []}, "must be values"),
    ({"levels": [float("nan")]}, "nan"), ({"max_frames": 0}, "max_frames = 0"),
    ({"min_errors": 1.5}, "min_errors = 1.5"), ({"channel": "wet"}, "wet"),
    ({"json": "no/such.json"}, "no folder"), ({"picture": "a.doc"}, "no image format")])
def test_bad_settings_are_refused_by_name(options, reason):
    with pytest.raises(ValueError, match=reason):
        Bench(**{"levels": [5], **options})


def test_the_noise_amplitude_follows_the_definition_of_eb_n0(short):
    sigma = sigma_of(63, 31, 5)
    assert softrs.noise_amplitude(5, short, real=True) == pytest.approx(sigma)
    assert softrs.noise_amplitude(5, 31 / 63, 4) == pytest.approx(sigma * 8 ** 0.5)
    assert softrs.noise_amplitude(0, softrs.Link("meteor-lrpt")) == pytest.approx((255 / 223) ** .5)
    with pytest.raises(ValueError, match="sps = 0"):
        softrs.noise_amplitude(5, short, 0)


@pytest.mark.parametrize("depth", [1, 3])
def test_the_theory_of_hard_decodings_bit_errors_meets_the_measurement(depth):
    code = softrs.Code(63, 31, interleave=depth)
    [point] = softrs.sweep(code, 5, algorithm="hard", min_errors=3000)["hard"]
    assert point.ber == pytest.approx(theory.hard_bit_error_rate(code, "awgn", 5), rel=0.08)


@pytest.mark.parametrize("sent, flags", [
    (softrs.Code(63, 31), "--code 63,31 --algorithm hard,reduced"),
    ("ax100", "--link ax100 --frame-size 30 --algorithm hard,reduced")])
def test_sweep_gives_the_counts_and_the_file_of_the_command(sent, flags):
    more = {"payload_bytes": 30} if sent == "ax100" else {}
    result = softrs.sweep(sent, np.arange(4, 6), algorithm=["hard", "reduced"], tau=18,
                          max_frames=500, seed=3, **more)
    result.save("function.json")
    softrs_here(f"ber {flags} --ebn0 4,5 --tau 18 --max-frames 500 --seed 3 --json command.json")
    ours, commands = (json.loads(Path(f"{name}.json").read_text())
                      for name in ("function", "command"))
    assert ours | {"seconds": 0} == commands | {"seconds": 0}
    assert list(result["hard"].frame_errors) == [p["frame_errors"] for p in ours["points"][:2]]
    assert result._repr_png_().startswith(b"\x89PNG") and "Eb/N0" in repr(result)


def test_sweep_resumes_its_file_and_never_replaces_it(short):
    options = dict(algorithm="hard", min_errors=0, json="saved.json")
    softrs.sweep(short, 5, max_frames=256, **options)
    with pytest.raises(ValueError, match="resume=True"):
        softrs.sweep(short, 5, **options)
    curve = softrs.sweep(short, "6", max_frames=512, resume=True, **options)["hard"]
    assert list(curve.ebn0_db) == [5, 6] and list(curve.frames) == [512, 512]
    with pytest.raises(TypeError, match="no option 'efort'"):
        softrs.sweep(short, 5, efort="low")


def test_sweep_works_in_a_script_with_no_main_guard():
    Path("script.py").write_text("from gnuradio import softrs\nprint('once')\n"
                                 "softrs.sweep(softrs.Code(15, 9), [3, 4], max_frames=100)")
    assert execute(sys.executable, "script.py").stdout == "once\n"
