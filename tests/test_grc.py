# SPDX-License-Identifier: GPL-3.0-or-later
"""The GRC definitions, through GRC's own loader, and the example flowgraphs."""

import os
import re
import sys

import numpy as np
import pytest
from gnuradio import gr, softrs
from gnuradio.grc.core import Messages
from gnuradio.grc.core.platform import Platform
from scipy import stats

from captures import folder, recording
from commands import ROOT, execute
from graphs import deframe
from signals import ccsds_frame
from vectors import known_answers

pytestmark = pytest.mark.usefixtures("in_tmp")


@pytest.fixture(scope="module")
def platform():
    platform = Platform(version=gr.version(), prefs=gr.prefs(),
                        version_parts=(gr.major_version(), gr.api_version(), gr.minor_version()))
    platform.build_library()
    return platform


def sheet(platform, **blocks):
    """A validated flowgraph of blocks given as name=(id, parameters)."""
    graph = platform.make_flow_graph()
    graph.import_data(platform.parse_flow_graph(str(ROOT / "apps/reduced_loopback.grc"))
                      | {"blocks": [], "connections": []})
    for name, (key, parameters) in blocks.items():
        block = graph.new_block(key)
        for parameter, value in dict(parameters, id=name).items():
            block.params[parameter].set_value(str(value))
    for _ in range(2):
        graph.rewrite()
    graph.validate()
    return graph


def build(graph, *names):
    """Runs the Python that GRC generates for these blocks, and returns the last."""
    scope = {"softrs": softrs, "self": type("Flowgraph", (), {})()}
    for name in names:
        block = graph.get_block(name)
        exec(block.templates.render("var_make") or f"{name} = {block.templates.render('make')}",
             scope)
        setattr(scope["self"], name, scope[name])
        for callback in block.get_callbacks():
            if "softrs" in callback:  # GRC never calls the empty ones
                exec(callback, scope)
    return scope[name]


def test_every_block_has_help_and_builds_with_every_algorithm(platform, capfd):
    ours = {key: block for key, block in platform.blocks.items() if "softrs" in key}
    assert len(ours) == 12
    for key, block in ours.items():
        assert len(block.documentation[""]) > 100 and block.category == ["Soft Reed-Solomon"]
        menu = [p["options"] for p in block.parameters_data if p["id"] == "algorithm"]
        for parameters in [{"algorithm": name} for name in menu[0]] if menu else [{}]:
            graph = sheet(platform, rs_code=("variable_softrs_code", {}), block=(key, parameters))
            assert not graph.get_block("block")._error_messages, key
            assert build(graph, "rs_code", "block")
    assert "not changed" not in capfd.readouterr().err


def test_the_menu_has_every_preset(platform):
    graph = sheet(platform, rs_code=("variable_softrs_code", {}))
    menu = graph.get_block("rs_code").params["preset"].options
    assert list(menu) == ["custom", *softrs.presets()]
    assert all(label.lower().split()[0] == name for name, label in menu.items())


def test_preset_and_custom_entries_encode_the_known_answers(platform, data):
    for v in known_answers():
        preset = {"preset": v["preset"], "length": v["n"], "interleave": v["interleave"]}
        custom = {key: v[key] for key in ("n", "k", "m", "poly", "fcr", "prim", "basis",
                                          "interleave", "lowest_first", "lsb_first")}
        custom.update(preset="custom", punctured=v.get("punctured", 0),
                      zeros_after_message="zeros_after_message" in v,
                      extended="extension_root" in v)
        for parameters in (preset, custom):
            graph = sheet(platform, rs_code=("variable_softrs_code", parameters))
            code = build(graph, "rs_code")
            assert code.encode(v["message"]).tolist() == v["codeword"], v["id"]
            assert code == graph.evaluate("rs_code") and code.lsb_first == v["lsb_first"]


def test_the_deframer_menu_decodes_the_known_answers(platform, data):
    vectors = [v for v in known_answers() if v["id"].startswith("ccsds")]
    assert {v["basis"] for v in vectors} == {"dual", "conventional"}
    for v in vectors:
        for randomize in (True, False):
            graph = sheet(platform, block=("softrs_ccsds_deframer", {
                "frame_size": len(v["message"]), "basis": v["basis"],
                "interleave": v["interleave"], "randomize": randomize}))
            stream = ccsds_frame(np.uint8(v["codeword"]), randomize)
            assert deframe(stream, build(graph, "block"))[0].payloads() == [bytes(v["message"])]


def test_bad_parameters_show_before_the_run_with_their_reason(platform, monkeypatch):
    console = []
    monkeypatch.setattr(Messages, "send", console.append)
    graph = sheet(platform, rs_code=("variable_softrs_code", {"preset": "custom"}),
                  bad=("variable_softrs_code", {"preset": "custom", "k": 70}),
                  block=("softrs_reduced_list_decoder", {"tau": 24, "L": 10}))
    assert "k = 70 must be" in graph.get_block("bad")._error_messages[0]
    assert graph.get_block("block")._error_messages and "tau = 24 with L = 10" in "".join(console)


def test_a_slider_past_the_limit_is_reported_and_changes_nothing(short, capsys):
    decoder = softrs.reduced_list_decoder(short)
    softrs.grc.attempt(decoder.set_parameters, 40, 0)
    assert decoder.tau() == 19 and "tau = 40" in capsys.readouterr().err


def compiled(name):
    execute("grcc", "-o", ".", ROOT / f"apps/{name}.grc")
    return f"{name}.py"


def test_the_loopback_example_has_the_reference_error_rate():
    output = execute(sys.executable, compiled("reduced_loopback")).stdout
    frames, errors = map(int, re.search(r"(\d+) frames, (\d+) frame errors", output).groups())
    assert frames == 20_000 and stats.binomtest(errors, frames, 2.27e-2).pvalue > 1e-3


@pytest.mark.parametrize("name", ["ty_2.wav", "aistechsat3.wav"])
def test_the_fsk_example_prints_the_frames_of_a_recording(data, name):
    output = execute(sys.executable, compiled("fsk_receiver"), "--wav",
                     folder() / "offair/wav" / name).stdout
    frames = ["".join(re.findall(r"^[0-9a-f]{4}: (.*)$", pdu, re.M)).replace(" ", "")
              for pdu in output.split("pdu length")[1:]]
    assert frames == recording(name)[0]["frames"]


@pytest.mark.parametrize("name, script", [
    ("live_error_rates", """
wait_until(lambda: graph.auto_counter.frames() > 500)
assert graph.hard_counter.fer() > graph.reduced_counter.fer() > graph.auto_counter.fer()
graph.set_ebn0(8)
wait_until(lambda: graph.hard_counter.frames() > 500 and graph.hard_counter.fer() < 0.05)
graph.stop()
graph.wait()"""),
    ("ber_measurement", """
graph.wait()
assert graph.counter.frame_errors() == 200 and 1e-3 < graph.counter.fer() < 0.1""")],
    ids=["live", "measurement"])
def test_the_qt_examples_run(name, script):
    compiled(name)
    start = f"""
import os, sys
sys.path.append({str(ROOT / "tests")!r})
from graphs import wait_until
from PyQt5 import Qt
from {name} import {name}
application = Qt.QApplication([])
graph = {name}()
graph.start()"""
    execute("xvfb-run", "-a", sys.executable, "-c", f"{start}{script}\nos._exit(0)",
            env=dict(os.environ, XDG_CONFIG_HOME=os.getcwd()))
