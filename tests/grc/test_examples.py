# SPDX-License-Identifier: GPL-3.0-or-later
"""Every example flowgraph runs as it is shipped."""

import json
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import yaml
from gnuradio import softrs
from scipy import stats

from captures import folder, recording
from commands import ROOT, execute, softrs_command
from examples import compile_all, run_in_window
from graphs import PATIENCE, wait_until

EXAMPLES = sorted((ROOT / "apps").glob("*.grc"))


@pytest.fixture(scope="module", autouse=True)
def compiled(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("examples"))
        assert "Warning" not in compile_all(ROOT / "apps")
        yield


def points_in(name):
    return {(p["algorithm"], p["ebn0_db"]): p for p in json.loads(Path(name).read_text())["points"]}


def assert_has_the_rates(points, rates):
    for key, rate in rates.items():
        assert points[key]["frame_errors"] == 100
        assert stats.binomtest(100, points[key]["frames"], rate).pvalue > 1e-5, key


def test_the_papers_figure_grows_and_a_slider_adds_a_curve():
    run_in_window("paper", """
def errors(name, level):
    result = graph.curve.result()
    curve = result[name] if name in result.algorithms else ()
    return sum(point.frame_errors for point in curve if point.ebn0_db == level)
until(lambda: errors("reduced", 5.5) == 100 and graph.findChild(Qt.QTableWidget).rowCount() == 2)
graph.set_L(16)
graph.set_L(15)
until(lambda: errors("reduced, τ = 19, L = 25", 5.5) and errors("reduced", 5) == 100)
until(lambda: graph.findChild(Qt.QTableWidget).rowCount() == 3 and "Measuring" in shown())
until(lambda: any(label.pixmap() for label in graph.findChildren(Qt.QLabel)))
assert fits()
graph.stop()
graph.wait()""", json="paper.json")
    assert sorted({level for _, level in points_in("paper.json")}) == list(np.arange(4, 6.1, 0.25))
    assert_has_the_rates(points_in("paper.json"), {
        ("hard", 5): 0.1635, ("hard", 5.5): 0.0332, ("reduced", 5): 0.0452,
        ("reduced, τ = 19, L = 25", 5): 0.0224, ("reduced, τ = 19, L = 25", 5.5): 0.00162})


@pytest.mark.thorough
def test_the_papers_example_takes_kp4_with_only_its_preset_and_source_changed(tmp_path,
                                                                              monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("paper.grc").write_text((ROOT / "apps/paper.grc").read_text().replace(
        "preset: paper", "preset: kp4").replace("{type: byte,", "{type: short,"))
    compile_all(tmp_path)
    run_in_window("paper", """
until(lambda: graph.curve.result().algorithms)
until(lambda: sum(graph.curve.result()["reduced"].frame_errors) >= 100)
assert fits()
graph.stop()
graph.wait()""", json="kp4.json")
    points = points_in("kp4.json")
    assert sorted({level for _, level in points}) == [5.75, 6, 6.25, 6.5, 6.75]
    # The binomial chance of over 15 wrong symbols.
    assert_has_the_rates(points, {("hard", 5.75): 0.8761})
    assert points["reduced", 5.75]["frames"] > points["hard", 5.75]["frames"]


def test_the_window_shows_what_a_setting_of_the_sliders_costs():
    run_in_window("paper", """
graph.set_tau(17)
graph.set_L(24)
until(lambda: "s = 20" in shown() and "5,040 conditions" in shown())""")


def test_with_no_display_the_first_command_prints_the_table_and_draws_the_picture(tmp_path):
    (tmp_path / "paper.grc").write_text(
        (ROOT / "apps/paper.grc").read_text().replace("levels: auto", "levels: '4:5:0.5'"))
    done = execute(ROOT / "run", "grc", "paper.grc", cwd=tmp_path, env={
        name: value for name, value in os.environ.items() if "DISPLAY" not in name})
    assert "# reduced, tau = 19, L = 25" in done.stdout and done.stdout.endswith("# Finished\n")
    assert (tmp_path / "paper.png").stat().st_size > 10_000


def test_the_example_of_qam_in_fading_has_the_rates_of_theory():
    run_in_window("qam_fading", """
until(lambda: graph.curve.result().algorithms and sum(graph.curve.result()["auto"].frames))
until(lambda: graph.curve.result()["auto"].frame_errors[0] == 50)
assert graph.curve.result()["auto"].fer[0] < 0.3 < graph.curve.result()["reduced"].fer[0]
assert fits()""")


def test_the_concatenated_example_shows_the_gain_behind_the_convolutional_code():
    run_in_window("concatenated", """
until(lambda: graph.curve.result().algorithms and sum(graph.curve.result()["auto"].frames) >= 60)
until(lambda: sum(graph.curve.result()["hard"].frame_errors) >= 50 and "Measuring" in shown())
assert graph.curve.result()["auto"].fer[0] < 0.5 < graph.curve.result()["hard"].fer[0]
assert fits()""")


# It sends 400 frames, and prints each counter's counts beside what came out of its decoder.
_PICTURE_RUNS = """
import json, numpy as np
from gnuradio import blocks
graph.stop()
graph.wait()
sent = np.resize(example.picture.messages, (400, 223))
for seed in {seeds}:
    link = example.picture_link(seed=seed)
    link.source.set_data(sent.ravel().tolist(), [])
    link.source.set_repeat(False)
    link.throttle.set_sample_rate(1e12)
    sinks = {{name: blocks.vector_sink_b() for name in ("hard", "soft")}}
    for name, sink in sinks.items():
        link.connect(getattr(link, name), sink)
    link.run()
    for name, sink in sinks.items():
        counter = getattr(link, name + "_counter")
        ok = [str(tag.value) == "#t" for tag in sink.tags() if str(tag.key) == "rs_ok"]
        good = np.reshape(sink.data(), (-1, 223))[ok]
        right = int((good == sent[good[:, 0]]).all(axis=1).sum())
        print(json.dumps([name, counter.frames(), counter.frame_errors(), right, len(good)]))
"""


@pytest.mark.parametrize("seeds", [range(1, 4), pytest.param(range(4, 54),
                                                             marks=pytest.mark.thorough)], ids=str)
def test_the_picture_link_reports_its_true_error_rate_at_any_delay_and_phase(seeds):
    output = run_in_window("picture_link", _PICTURE_RUNS.format(seeds=seeds))
    rows = [json.loads(line) for line in output.splitlines() if line.startswith("[")]
    assert len(rows) == 2 * len(seeds) and ":warning:" not in output
    for name, frames, errors, right, good in rows:
        # The channel's delay keeps the last few frames from arriving.
        assert 395 <= frames <= 400 and frames - errors == right == good
    rates = {name: np.mean([row[2] / row[1] for row in rows if row[0] == name])
             for name in ("hard", "soft")}
    assert rates["soft"] < 0.03 and rates["hard"] > 0.3


@pytest.mark.parametrize("preset", ["paper", "kp4"])
def test_the_papers_decoder_takes_every_setting_of_its_sliders(preset):
    def number(slider, key):
        return eval(sliders[slider][key], {"softrs": softrs, "rs_code": code})

    code = softrs.Code.preset(preset)
    sliders = {block["name"]: block["parameters"]
               for block in yaml.safe_load((ROOT / "apps/paper.grc").read_text())["blocks"]}
    taus, lengths = (range(number(name, "start"), number(name, "stop") + 1)
                     for name in ("tau", "L"))
    assert len(taus) >= 3 and len(lengths) > 40
    assert all(softrs.Decoder(code, "reduced", tau=tau, L=L).L == L
               for tau in taus for L in lengths)


@pytest.mark.thorough
def test_pulse_shaping_reaches_the_same_rates():
    run_in_window("pulse_shaping", """
until(lambda: graph.curve.result().algorithms)
until(lambda: sum(graph.curve.result()["reduced"].frame_errors) >= 500)
assert fits()
graph.stop()
graph.wait()""", json="shaped.json")
    assert_has_the_rates(points_in("shaped.json"), {("hard", 5): 0.1635, ("reduced", 5): 0.0224})


def received_from(frames, **parameters):
    heading = "1 frame decoded" if frames == 1 else f"{frames} frames decoded"
    return run_in_window("fsk_receiver", f"""
until(lambda: "{heading}" in shown() and len(logged().splitlines()) >= {frames})
assert fits()
print(logged())""", **parameters)


def test_the_fsk_example_shows_its_own_sample():
    assert re.findall(r"Sample frame (.) of 3", received_from(3)) == ["1", "2", "3"]


def test_the_fsk_example_follows_the_files_own_rate():
    softrs_command("encode --link ax100 --sample-rate 44100 -o cd.wav", input=b"hello")
    assert "hello" in received_from(1, wav="cd.wav")


@pytest.mark.parametrize("name", ["ty_2.wav", "aistechsat3.wav"])
def test_the_fsk_example_shows_the_frames_of_a_recording(data, name):
    frames = recording(name)[0]["frames"]
    lines = received_from(len(frames), wav=str(folder() / "offair/wav" / name)).splitlines()
    assert [line.split()[-1] for line in lines if "failed" not in line] == [f[:64] for f in frames]


def test_the_radio_link_shows_the_gain_and_holds_at_the_ends_of_its_sliders():
    run_in_window("radio_link", """
classic, ours = graph.classic_counter, graph.ours_counter
until(lambda: ours.received() >= 60)
assert ours.received() > classic.received() + 10 and fits()
assert ours.undetected_errors() == classic.undetected_errors() == 0
graph.set_ebn0(5)
graph.set_carrier_offset(-400)
graph.set_clock_offset(200)
until(lambda: min(classic.received(), ours.received()) >= 20)
until(lambda: "got: " in shown() and "got: 0" not in shown())""")


def test_the_sdr_example_tunes_to_its_stand_in_and_adds_the_frames_to_a_file():
    Path("frames.hex").write_text("00\n")
    run_in_window("sdr_receiver", """
graph.size = graph.resize = graph.findChild = 0  # as blocks with these IDs do
graph.timer.set_period(20)
until(lambda: "tuned to +20000 Hz" in shown() and " Hz off" in shown())
del graph.findChild
until(lambda: logged().count("Hello from orbit") > 2)
graph.set_tuning(1e9)
graph.set_tuning(0)
until(lambda: "no signal" in shown() and "tuned to" not in shown())
assert fits()""", frames="frames.hex")
    assert Path("frames.hex").read_text().split()[:3] == ["00", *[b"Hello from orbit".hex()] * 2]


def test_the_beacon_example_hears_its_own_bursts():
    run_in_window("sdr_transmitter", """
graph.timer.set_period(20)
until(lambda: logged().count("Hello from Earth") > 2)
assert fits() and "failed" not in logged()""")


def test_the_dvb_t_example_gets_the_packets_that_gr_dtv_loses():
    run_in_window("dvb_t", """
ours, stock = graph.our_counter, graph.stock_counter
until(lambda: ours.counted[2] > 1000 and stock.counted[2] > 1000)
assert ours.counted[1] > 0.98 * ours.counted[2] and stock.counted[1] < 0.5 * stock.counted[2]
graph.set_snr(15)
until(lambda: stock.counted[0] == 15 and stock.counted[1] > 1000 and "packets right" in shown())
assert fits()""")


# This is GRC's own main(), which says when it has set its signal handlers.
_MAIN = """
import {0}
from PyQt5 import Qt
loop = Qt.QApplication.exec_
def announced(_):
    Qt.QTimer.singleShot(1000, lambda: open("{0}.up", "w").close())
    loop()
Qt.QApplication.exec_ = announced
{0}.main()
"""


@pytest.mark.parametrize("name", [path.stem for path in EXAMPLES])
def test_an_example_has_a_window_and_stops_cleanly(name, monkeypatch):
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    monkeypatch.setenv("XDG_CONFIG_HOME", str(Path.cwd()))
    with subprocess.Popen([sys.executable, "-c", _MAIN.format(name)], text=True,
                          stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as example:
        wait_until(lambda: Path(f"{name}.up").exists() or example.poll() is not None)
        example.send_signal(signal.SIGTERM)
        complaints = example.communicate(timeout=PATIENCE)[1]
    assert example.returncode == 0 and Path(f"{name}.up").exists()
    assert not re.search("Traceback|:warning:|:error:", complaints), complaints
