# SPDX-License-Identifier: GPL-3.0-or-later
"""Every example flowgraph runs as it is shipped."""

import re
import sys

import pytest
from scipy import stats

from captures import folder, recording
from commands import ROOT, execute, softrs_command
from examples import compile_all, printed_frames, run_in_window


@pytest.fixture(scope="module", autouse=True)
def compiled(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("examples"))
        compile_all(ROOT / "apps")
        yield


def test_the_loopback_example_has_the_reference_error_rate():
    output = execute(sys.executable, "reduced_loopback.py").stdout
    frames, errors = map(int, re.search(r"(\d+) frames, (\d+) frame errors", output).groups())
    assert frames == 20_000 and stats.binomtest(errors, frames, 2.27e-2).pvalue > 1e-3


def test_the_fsk_example_decodes_its_own_sample_with_no_notice():
    done = execute(sys.executable, "fsk_receiver.py")
    assert printed_frames(done.stdout) == [b"Sample frame %d of 3" % i for i in (1, 2, 3)]
    assert "3 frames decoded and 0 failed" in done.stdout
    assert not re.search("deprecat|warning", done.stdout + done.stderr, re.I)


def test_the_fsk_example_follows_the_files_own_rate():
    softrs_command("encode --link ax100 --sample-rate 44100 -o cd.wav", input=b"hello")
    output = execute(sys.executable, "fsk_receiver.py", "--wav", "cd.wav").stdout
    assert printed_frames(output) == [b"hello"] and "44100 samples a second" in output


@pytest.mark.parametrize("name", ["ty_2.wav", "aistechsat3.wav"])
def test_the_fsk_example_prints_the_frames_of_a_recording(data, name):
    output = execute(sys.executable, "fsk_receiver.py", "--wav", folder() / "offair/wav" / name)
    assert [frame.hex() for frame in printed_frames(output.stdout)] == recording(name)[0]["frames"]


def test_the_live_example_has_no_false_error_floor_after_its_slider_moves():
    run_in_window("live_error_rates", """
counters = graph.hard_counter, graph.reduced_counter, graph.auto_counter
until(lambda: graph.auto_counter.frames() > 500)
assert counters[0].fer() > counters[1].fer() > counters[2].fer() and fits()
graph.set_ebn0(2)
until(lambda: graph.hard_counter.frame_errors() > 100)
graph.set_ebn0(8)
until(lambda: min(counter.frames() for counter in counters) > 1000)
assert [counter.frame_errors() for counter in counters] == [0, 0, 0]
until(lambda: "hard: 0 of" in shown())""")


def test_the_measurement_says_that_it_has_ended():
    run_in_window("ber_measurement", """
until(lambda: "Finished" in shown())
graph.wait()
assert "20 of" in shown() and 1e-3 < graph.counter.fer() < 0.1 and fits()""", errors=20)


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
until(lambda: "got: 0" not in shown() and "sent: 0" not in shown())""")


def test_the_sdr_example_receives_its_stand_in():
    output = run_in_window("sdr_receiver", """
until(lambda: "decoded: 3" in shown() or graph.deframer.decoded() > 3)
assert fits()""")
    assert set(printed_frames(output)[:2]) == {b"Hello from orbit"}
