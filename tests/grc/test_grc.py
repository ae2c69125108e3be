# SPDX-License-Identifier: GPL-3.0-or-later
"""The GRC definitions, through GRC's own loader."""

import copy
import functools
import inspect
import re

import numpy as np
import pytest
from gnuradio import blocks, gr, softrs
from gnuradio.grc.core.platform import Platform

from bursts import pdus_of, sent_by
from commands import ROOT
from graphs import deframe, finish, make_pdu, post, run, source, wait_until
from signals import ccsds_frame
from vectors import known_answers

pytestmark = pytest.mark.usefixtures("in_tmp")
STOCK_PARAMETERS = ("id", "value", "alias", "affinity", "minoutbuf", "maxoutbuf", "comment")


@pytest.fixture(scope="module")
def platform():
    wants_prefix = "install_prefix" in inspect.signature(Platform.Config).parameters
    platform = Platform(version=gr.version(), prefs=gr.prefs(),
                        **{"install_prefix": gr.prefix()} if wants_prefix else {},
                        version_parts=(gr.major_version(), gr.api_version(), gr.minor_version()))
    platform.build_library()
    return platform


@functools.cache
def empty_sheet(platform):
    paper = platform.parse_flow_graph(str(ROOT / "apps/paper.grc"))
    return paper | {"blocks": [], "connections": []}


def sheet(platform, **contents):
    """A validated flowgraph of blocks given as name=(id, parameters)."""
    graph = platform.make_flow_graph()
    graph.import_data(copy.deepcopy(empty_sheet(platform)))
    variables = {"ebn0": ("variable", {"value": 5}), "samp_rate": ("variable", {"value": 32000})}
    for name, (key, parameters) in {**variables, **contents}.items():
        block = graph.new_block(key)
        for parameter, value in dict(parameters, id=name).items():
            block.params[parameter].set_value(str(value))
    for _ in range(2):
        graph.rewrite()
    graph.validate()
    return graph


def build(graph, *names):
    """Runs the Python that GRC generates for these blocks, and returns the last."""
    scope = {"softrs": softrs, "samp_rate": 32000,
             "self": type("Flowgraph", (), {"set_ebn0": id})()}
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
    assert len(ours) == 23
    for key, block in ours.items():
        assert len(block.documentation[""]) > 100 and block.category[0] == "Soft Reed-Solomon"
        assert (block.category[1] == "Older deframers") == ("ax100" in key or "ccsds" in key)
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


def test_the_link_menu_has_every_link_and_its_settings_reach_both_blocks(platform):
    settings = dict(frame_size=478, interleave=2, parity=16, basis="conventional", randomize="long",
                    marker="352ef853", precoding="differential", convolutional="NASA-DSN",
                    puncturing="3/4", modulation="qpsk")
    graph = sheet(platform, framer=("softrs_framer", settings),
                  deframer=("softrs_deframer", settings))
    menu = graph.get_block("deframer").params["link"].options
    assert list(menu) == [*softrs.links(), "file", "custom"]
    payload, sink = bytes(range(239)) * 2, blocks.vector_sink_b()
    bits = softrs.Link("ccsds", **settings).transmit([payload])
    assert deframe(2.0 * bits - 1, build(graph, "deframer"))[0].payloads() == [payload]
    flowgraph, framer = gr.top_block(), build(graph, "framer")
    flowgraph.connect(framer, blocks.head(1, len(bits)), sink)
    post(framer, make_pdu(np.frombuffer(payload, np.uint8)))
    flowgraph.start()
    wait_until(lambda: len(sink.data()) == len(bits))
    flowgraph.stop()
    finish(flowgraph)
    assert np.array_equal(sink.data(), bits)


@pytest.mark.parametrize("fields", [
    {"link": "file", "link_file": "my sat.yml", "crc": "CRC-32"},
    {"link": "custom", "marker": "12345678", "link_code": "{n: 96, k: 80}", "randomize": "pn9",
     "crc": "CRC-32", "more_settings": "skip_bytes=1"}], ids=lambda fields: fields["link"])
def test_a_link_of_ones_own_comes_from_a_file_or_from_the_fields(platform, fields, in_tmp):
    path = in_tmp / "my sat.yml"
    path.write_text("marker: 12345678\ncode: {n: 96, k: 80}\nrandomize: pn9\nskip_bytes: 1")
    graph = sheet(platform, block=("softrs_deframer", fields))
    assert not graph.get_block("block")._error_messages
    bits = softrs.Link("own", **{**softrs.Link.load(path).options, "crc": "CRC-32"}).transmit(
        [bytes(range(76))])
    assert deframe(2.0 * bits - 1, build(graph, "block"))[0].payloads() == [bytes(range(76))]


@pytest.mark.parametrize("key, parameters, reason", [
    ("softrs_framer", {"link": "file"}, "Link file: choose one"),
    ("softrs_framer", {"link": "file", "link_file": "lost.yml"}, "lost.yml"),
    ("softrs_deframer", {"link": "custom", "marker": "2dd4"}, "code is missing"),
    ("softrs_receiver", {"more_settings": "skip=1"}, "no option 'skip'"),
    ("variable_softrs_code", {"preset": "custom", "k": 70}, "k = 70 must be"),
    ("softrs_reduced_list_decoder", {"tau": 24, "L": 10}, "tau = 24 with L = 10"),
    ("softrs_soft_decoder_fb", {"algorithm": "wu", "tau": 40}, "tau = 40"),
    ("softrs_soft_decoder_fb", {"threads": 0}, "Threads"),
    ("softrs_soft_decoder_fb", {"code": "kp4", "input": "powers"}, "up to 8 bits"),
    ("softrs_soft_decoder_fb", {"code": "kp4", "algorithm": "kv"}, "kv"),
    ("softrs_deframer", {"link": "custom", "marker": "2dd4", "link_code": "kp4"}, "carries bytes"),
    ("softrs_ber_curve", {"levels": "auto"}, "theory"),
    ("softrs_encoder_bb", {"code": 5}, "RS Code block"),
    ("softrs_encoder_bb", {"code": "rs_cod"}, "RS Code block"),
    ("softrs_ber_curve", {"variable": "snr"}, "no variable 'snr'"),
    ("softrs_ber_curve", {"levels": "4:0.5:6"}, "FROM:TO:STEP"),
    ("softrs_link_ber_curve", {"variable": "snr"}, "no variable 'snr'"),
    ("softrs_link_ber_curve", {"link": "ax100", "interleave": 4}, "interleave"),
    ("softrs_link_ber_curve", {"link": "ax100", "payload_bytes": 4}, "payload_bytes = 4"),
    ("softrs_deframer", {"link": "ax100", "interleave": 4}, "interleave"),
    ("softrs_soft_demapper", {"constellation": [1, 2, 3]}, "3 points"),
    ("softrs_encoder_bb", {"output": "indices", "constellation": "qam"}, "qam"),
    ("softrs_encoder_bb", {"sync_word": "1acffc1d"}, "among symbols"),
    ("softrs_frame_sync", {"sync_word": "xyz"}, "hex digits"),
    ("softrs_framer", {"marker": "xyz"}, "xyz"),
    ("softrs_ccsds_deframer", {"frame_size": 224}, "frame_size = 224")])
def test_bad_parameters_show_in_the_dialog_with_their_reason(platform, key, parameters, reason):
    graph = sheet(platform, rs_code=("variable_softrs_code", {"preset": "custom"}),
                  block=(key, parameters))
    [message] = graph.get_block("block")._error_messages
    assert reason in message and "Assertion" not in message


@pytest.mark.parametrize("link, settings", [
    ({}, {}), ({"modulation": "qpsk"}, {"rolloff": 0.5}),
    ({"waveform": "afsk", "baud": 1200, "deviation": 2000},
     dict(frequency=900, amplitude=0.5, preamble=9, tail=0, ramp=1, gap=7, bt=0.4))])
def test_the_transmitters_fields_and_defaults_are_those_of_python(platform, link, settings):
    graph = sheet(platform, block=("softrs_transmitter", {**link, **settings}))
    samples = [sent_by(block, pdus_of([bytes(223)]))[0] for block in (
        build(graph, "block"), softrs.transmitter(softrs.Link("ccsds", **link), 32000, **settings))]
    assert len(samples[0]) and np.array_equal(*samples)
    graph = sheet(platform, block=("softrs_transmitter", {**link, "sample_rate": 5000}))
    assert "5000 is too low" in str(graph.get_block("block").get_error_messages())


def test_a_new_code_block_with_its_default_id_suits_every_other_block(platform):
    keys = [key for key in platform.blocks if "softrs" in key and key != "variable_softrs_code"]
    graph = sheet(platform, variable_softrs_code_0=("variable_softrs_code", {}),
                  **{f"block_{i}": (key, {}) for i, key in enumerate(keys)})
    assert [message for _, message in graph.iter_error_messages()
            if "not connected" not in message] == []
    for i in range(len(keys)):
        assert build(graph, "variable_softrs_code_0", f"block_{i}")


@pytest.mark.parametrize("field, codes, title", [
    ("rs_code", {}, "RS(255,223)"), ("paper", {}, "RS(63,31)"), ("dvb-t", {}, "RS(204,188)"),
    ("rs_code", {"mine": "jt65"}, "RS(63,12)"),
    ("rs_code", {"a": "jt65", "rs_code": "dmr"}, "RS(12,9)"), ("dmr", {"dmr": "jt65"}, "RS(63,12)"),
    ("softrs.Code(15, 9, interleave=2)", {}, "RS(15,9) x 2"),
    ("rs_code if 'rs_code' in dir() else variable_softrs_code_0",
     {"variable_softrs_code_0": "jt65"}, "RS(63,12)")])
def test_a_block_works_as_dropped_and_shows_the_code_and_defaults_in_use(platform, field, codes,
                                                                         title):
    graph = sheet(platform, block=("softrs_reduced_list_decoder", {"code": field}),
                  **{name: ("variable_softrs_code", {"preset": preset})
                     for name, preset in codes.items()})
    block, decoder = graph.get_block("block"), build(graph, *codes, "block")
    assert not block._error_messages and all(field.is_valid() for field in block.params.values())
    assert [block.params[key].pretty_print() for key in ("code", "tau", "L")] == [
        title, f"{decoder.tau()} (default)", f"{decoder.L()} (default)"]


@pytest.mark.parametrize("levels", ["4:5:1", "4, 5", "[5, 4]", "range(4, 6)", "'4,5'"])
def test_the_curves_levels_can_be_text_or_python(platform, levels):
    graph = sheet(platform, curve=("softrs_ber_curve", {"levels": levels}))
    assert not graph.get_block("curve")._error_messages
    assert build(graph, "curve").result()._results.settings.ebn0_db == (4, 5)


@pytest.mark.parametrize("field, code, kind", [
    ("rs_code", {"preset": "paper"}, "byte"), ("rs_code", {"preset": "kp4"}, "short"),
    ("rs_code", {"preset": "custom", "n": 300}, "short"), ("kr4", {}, "short"),
    ("rs_code", {"preset": "custom", "m": "samp_rate // 2000"}, "short"),
    ("dmr", {"preset": "kp4"}, "byte"), ("softrs.Code(20, 10, 9)", {}, "short")], ids=str)
def test_ports_for_symbols_follow_the_code_from_the_moment_a_block_is_dropped(platform, field, code,
                                                                              kind):
    graph = sheet(platform, mine=("variable_softrs_code", code))
    for key, parameters, expected in [
            ("encoder_bb", {}, [kind] * 2), ("encoder_bb", {"output": "packed"}, ["byte", kind]),
            ("soft_to_reliability", {}, [kind, "float", "float"]),
            ("reduced_list_decoder", {}, [kind, "message", kind, "float"]),
            ("soft_decoder_fb", {}, [kind, "float"]), ("ber_curve", {"inputs": 3}, [kind] * 4),
            ("error_counter", {}, ["float"] * 4 + [kind] * 2)]:
        block = graph.new_block(f"softrs_{key}")
        for name, value in dict(parameters, id=f"block_{len(graph.blocks)}", code=field).items():
            block.params[name].set_value(value)
        graph.rewrite()
        assert [port.dtype for port in block.ports()] == expected, key
        made = build(graph, "mine", block.name).to_basic_block()
        assert [made.input_signature().sizeof_stream_item(index) for index in
                range(len(block.sinks))] == [port.item_size for port in block.sinks]


def test_the_papers_example_is_valid_with_other_presets_once_its_source_fits(platform):
    graph = platform.make_flow_graph(str(ROOT / "apps/paper.grc"))

    def complaints(block, **parameters):
        for name, value in parameters.items():
            graph.get_block(block).params[name].set_value(value)
        graph.rewrite()
        graph.validate()
        return [message for _, message in graph.iter_error_messages()]

    assert 'Source IO type "byte" does not match sink IO type "short".' in complaints(
        "rs_code", preset="kp4")
    for preset in "kp4", "kr4", "1000base-t1", "il2p-2", "fx25-64":
        complaints("rs_code", preset=preset)
        assert complaints("source", type="short" if graph.evaluate("rs_code").m > 8 else "byte") \
            == [], preset


@pytest.mark.parametrize("port, rate", [(1, 0.5), (3, 0.5), (None, None)])
def test_any_one_output_of_the_error_counter_can_be_connected(platform, port, rate):
    graph = sheet(platform, rs_code=("variable_softrs_code", {}),
                  counter=("softrs_error_counter", {}))
    counter, flowgraph = build(graph, "rs_code", "counter"), gr.top_block()
    sink = blocks.vector_sink_f()
    flowgraph.connect(source(np.zeros(446, np.uint8)), counter)
    flowgraph.connect(source(np.uint8([0] * 445 + [1])), (counter, 1))
    if port:
        flowgraph.connect((counter, port), sink)
    run(flowgraph)
    assert list(sink.data()) == ([0, rate] if port else [])
    assert counter.summary().startswith("1 of 2 frames lost")


def test_a_hier_block_without_a_code_says_which_it_uses(platform, capfd):
    graph = sheet(platform, block=("softrs_encoder_bb", {}))
    assert build(graph, "block") and "hier" not in capfd.readouterr().err
    graph.options_block.params["generate_options"].set_value("hb")
    graph.rewrite()
    assert build(graph, "block") and "ccsds-223, RS(255,223)" in capfd.readouterr().err


@pytest.mark.parametrize("parameters, title", [
    ({}, "RS(255,223)"), ({"channel": "rayleigh"}, "RS(255,223), BPSK, Rayleigh fading"),
    ({"theory": "awgn", "modulation": "8psk"}, "RS(255,223), 8PSK, AWGN"),
    ({"title": "Mine"}, "Mine")])
def test_the_curve_names_a_channel_only_if_the_user_did(platform, parameters, title):
    graph = sheet(platform, curve=("softrs_ber_curve", parameters))
    assert build(graph, "curve").result()._results.settings.title == title


def test_the_help_explains_every_parameter(platform):
    for key, block in platform.blocks.items():
        if "softrs" in key:
            headings = re.findall(r"^([^:.\n]+):", block.documentation[""], re.M)
            explained = {name for names in headings for name in names.split(", ")}
            labels = {p["label"].split(" (")[0] for p in block.parameters_data
                      if p["id"] not in STOCK_PARAMETERS}
            assert labels <= explained, key


def test_a_slider_past_the_limit_is_reported_and_changes_nothing(short, capsys):
    decoder = softrs.reduced_list_decoder(short)
    softrs.grc.attempt(decoder.set_parameters, 40, 0)
    assert decoder.tau() == 19 and "tau = 40" in capsys.readouterr().err
