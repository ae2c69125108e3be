# SPDX-License-Identifier: GPL-3.0-or-later
"""RS BER Curve in flowgraphs with no display, and softrs.sweep()."""

import json
import re
import sys
from pathlib import Path

import numpy as np
import pytest
from gnuradio import analog, blocks, digital, fec, gr, softrs
from gnuradio.softrs._sim import theory
from scipy import stats

from commands import ROOT, execute, softrs_here, thorough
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
    assert Path("curve.png").stat().st_size


def test_the_saved_picture_names_the_list_decoders_settings_as_the_window_does():
    run(Bench([4], min_errors=5, picture="curve.svg"))
    assert "reduced, τ = 19, L = 25" in Path("curve.svg").read_text()


@pytest.mark.parametrize("detour, noise_buffer", [
    (lambda: (), 0), (lambda: (), 1 << 22), *thorough(
        (lambda: [blocks.delay(8, 600_000)], 0), (lambda: [blocks.copy(8) for _ in range(30)], 0))],
    ids=["plain", "buffer", "delay", "chain"])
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


def test_curves_that_differ_in_ell_alone_are_named_by_it():
    bench = Bench([5], min_errors=0, max_frames=1e12)
    bench.start()
    wait_until(lambda: "reduced" in (result := bench.curve.result()).algorithms
               and result["reduced"].frames.sum())
    bench.reduced.set_parameters(19, 25, ell=10)
    wait_until(lambda: len(bench.curve.result().algorithms) == 3)
    bench.stop()
    finish(bench)
    result = bench.curve.result()
    assert result.algorithms[1] == "reduced, τ = 19, L = 25, τ_L = 12, s = 4, ℓ = 8"
    assert "tau_L = 12, s = 4, ell = 10" in str(result)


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
    ({"json": "no/such.json"}, "no folder"), ({"picture": "a.doc"}, "no image format"),
    ({"json": "a.png", "picture": "./a.png"}, "two outputs"), ({"modulation": "9psk"}, "9psk")])
def test_bad_settings_are_refused_by_name(options, reason):
    with pytest.raises(ValueError, match=reason):
        Bench(**{"levels": [5], **options})


def test_a_result_states_only_what_the_user_set(capfd):
    run(Bench([4], min_errors=5, json="a.json", picture="a.svg"))
    said = capfd.readouterr().out + Path("a.json").read_text() + Path("a.svg").read_text()
    assert not any(word in said for word in ("BPSK", "AWGN", "awgn", "seed", "exact", "no code"))
    assert "RS(63,31), measured by a flowgraph" in said and "s = 4, ℓ = 8, and so 250" in said
    run(Bench([4], min_errors=5, json="b.json", modulation="8PSK", title="My $\\bad$ title"))
    softrs_here("plot b.json -o b.svg")
    assert all(text in Path("b.svg").read_text()
               for text in ("My $\\bad$ title", "hard decoding, exact: RS(63,31), 8PSK, AWGN"))


def test_a_flowgraphs_file_is_not_resumed_and_one_that_cannot_tell_is_kept(short):
    run(Bench([4], min_errors=5, json="a.json"))
    saved = Path("a.json").read_bytes()
    assert "a flowgraph measured it" in softrs_here("ber --resume --json a.json", status=2)[1]
    with pytest.raises(ValueError, match="a flowgraph measured it"):
        softrs.sweep(short, 4, json="a.json", resume=True)
    assert Path("a.json").read_bytes() == saved
    old = (ROOT / "tests/release_1_2/result_of_a_flowgraph.json").read_bytes()
    Path("old.json").write_bytes(old)
    assert "old.1.json" in softrs_here("ber --resume --json old.json --min-errors 30 --jobs 1")[1]
    assert Path("old.1.json").read_bytes() == old


def test_labels_reach_the_table_and_a_csv_file_as_text(capfd):
    bench = Bench([4], min_errors=5, labels=["=mine", "yours"], json="a.CSV")
    run(bench)
    assert "# =mine: hard\n" in capfd.readouterr().out
    bench.curve.result().save("b.csv")
    assert Path("a.CSV").read_text() == Path("b.csv").read_text()
    assert [line.split(",")[0] for line in Path("b.csv").read_text().splitlines()] == [
        "algorithm", "'=mine", "yours"]


@pytest.mark.parametrize("amplitude, hinted", [(0.85, True), (3, True), (0.1, False), (0, False)])
def test_a_noise_that_ignores_the_variable_gets_a_hint(amplitude, hinted, capfd):
    bench = Bench([4, 4.5], max_frames=3000, set_ebn0=amplitude and (
        lambda level: bench.noise.set_amplitude(amplitude)))
    run(bench)
    assert ("[fixed-noise]" in capfd.readouterr().err) == hinted


def test_single_bits_from_fecapi_stop_it_with_the_cause(short, capfd):
    graph, channel = gr.top_block(), blocks.add_ff()
    bits, curve = analog.random_uniform_source_b(0, 2, 1), softrs.ber_curve(short, id, 4)
    graph.connect(bits, fec.extended_encoder(softrs.fec_encoder(short), None, "11"),
                  digital.chunks_to_symbols_bf([-1, 1]), channel,
                  fec.extended_decoder(softrs.fec_decoder(short, "hard"), None), (curve, 1))
    graph.connect(analog.noise_source_f(analog.GR_GAUSSIAN, 0.6, 1), (channel, 1))
    graph.connect(bits, curve)
    run(graph)
    assert re.search(r"\[single-bits\].* K = 6", capfd.readouterr().out)
    assert len(curve.result()["input 1"]) == 0


@pytest.mark.parametrize("restart", [lambda graph: (graph.lock(), graph.unlock()),
                                     lambda graph: (graph.stop(), graph.wait(), graph.start())],
                         ids=["lock", "stop"])
def test_a_sweep_goes_on_after_a_restart_with_the_right_rates(restart):
    bench = Bench([5, 5.5], min_errors=0, max_frames=60_000)
    bench.start()
    for frames in (1000, 10_000, 30_000):
        wait_until(lambda: (result := bench.curve.result()).algorithms
                   and result["hard"].frames.sum() > frames)
        restart(bench)
        assert not bench.curve.finished()
    finish(bench)
    assert bench.curve.finished() and len(bench.curve.result()["hard"]) == 2
    for point in bench.curve.result()["hard"]:
        assert point.frames == 60_000
        assert agrees(point.frame_errors, 60_000, PAPER["hard"][point.ebn0_db] / 1e6)


SCRIPT = f"""import sys
sys.path[:0] = [{str(ROOT / "tests/blocks")!r}, {str(ROOT / "tests/helpers")!r}]
from test_ber_curve import *
"""


@pytest.mark.parametrize("lines, cure", [
    ("Bench([4], set_ebn0=lambda level: 1 / 0).run()", "mend the expressions"),
    ("bench = Bench([4], set_ebn0=lambda level: bench.stop())\nbench.run()", "Run to Completion")])
def test_a_script_whose_sweep_measures_nothing_fails_with_the_cure(lines, cure):
    done = execute(sys.executable, "-c", f"{SCRIPT}{lines}\nopen('mine', 'w').write('kept')",
                   status=1)
    assert cure in done.stderr and Path("mine").read_text() == "kept"


@pytest.mark.parametrize("console", ["> /dev/full", "| true", ">&- 2>&-"])
def test_the_blocks_go_on_saving_when_the_console_is_closed_or_full(console):
    Path("script.py").write_text(SCRIPT + """from graphs import make_pdu
Bench([4], json="a.json").run()
monitor = softrs.frame_monitor("frames.hex")
for number in range(40):
    monitor._on_good(make_pdu(np.uint8([number])))""")
    execute("bash", "-o", "pipefail", "-c", f"{sys.executable} script.py {console}")
    assert len(Path("frames.hex").read_text().split()) == 40
    assert json.loads(Path("a.json").read_text())["points"][1]["frame_errors"] == 100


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
