# SPDX-License-Identifier: GPL-3.0-or-later
"""What was written, built or saved with a release still works. Its files are in release_*/."""

import json
import os
import re
import shutil
import sys
from pathlib import Path

import pytest
import yaml
from gnuradio import softrs
from gnuradio.softrs._sim import results

from captures import folder, recording
from commands import BUILD, ROOT, compiler_of_the_blocks, execute, require, softrs_here
from documents import snippets
from examples import compile_all, printed_frames, run_in_window

pytestmark = pytest.mark.usefixtures("in_tmp")

FIRST, SECOND, THIRD = RELEASES = [ROOT / f"tests/release_1_{minor}" for minor in range(3)]
every_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
LIBRARIES = [BUILD / "lib/blocks/libgnuradio-softrs.so.1", BUILD / "lib/core/libsoftrs.so.1",
             BUILD / "lib/demod/libsoftrs-demod.so.1"]


@every_release
def test_its_python_runs(release):
    if release == SECOND:
        require("gr_satellites")
    execute(sys.executable, "-W", "error::RuntimeWarning", "-c",
            "\n".join(snippets(release / "programs.md", "python")))


@pytest.mark.thorough
@pytest.mark.parametrize("release, written", [
    (FIRST, ("out.csv", "both.pdf", "old.png")), (SECOND, ("pass.cadu", "code.pdf", "old.png")),
    (THIRD, ("pass.jsonl", "pass.png", "old.png"))])
def test_its_commands_run_and_its_result_file_opens(release, written):
    for version, source in enumerate(RELEASES, 1):
        shutil.copy(source / f"result_format_{version}.json", f"format_{version}.json")
    execute("bash", "-euo", "pipefail", "-c", "\n".join(snippets(release / "programs.md", "sh")),
            env=dict(os.environ, PATH=f"{BUILD / 'apps'}:{os.environ['PATH']}"))
    assert all(Path(name).stat().st_size for name in written)


@pytest.mark.parametrize("path", [SECOND / "result_format_2.json", THIRD / "result_format_3.json",
                                  THIRD / "result_of_a_flowgraph.json"], ids=lambda path: path.name)
def test_its_result_file_opens_whole(path):
    saved = json.loads(path.read_text())
    results.load(path).save(Path("again.json"))
    assert json.loads(Path("again.json").read_text()) | {"software": saved["software"]} == saved


@every_release
def test_the_library_exports_every_function_of_its_headers(release):
    headers = "".join(path.read_text() for path in (release / "include/softrs").iterdir())
    declared = set(re.findall(r"^SOFTRS_API [^(;]*?(softrs_\w+)\(", headers, re.M))
    exported = execute("nm", "-D", "--defined-only", "-j", *LIBRARIES[1:]).stdout.split()
    assert len(declared) > 25 and declared <= set(exported)


def built_and_run(*command, input=""):
    execute(*command, *(f"-Wl,-rpath,{library.parent}" for library in LIBRARIES), "-o", "program")
    return execute("sh", "-c", f"./program {input}").stdout


@pytest.mark.parametrize("headers", [*RELEASES, ROOT], ids=["1.0", "1.1", "1.2", "today's"])
def test_its_c_example_runs_with_todays_library(headers):
    Path("example.c").write_text(snippets(FIRST / "programs.md", "c")[0])
    assert built_and_run("cc", "-Wall", "-Werror", f"-I{headers}/include", "example.c",
                         LIBRARIES[1]) == "hello: 40 symbols corrected\n"


@pytest.mark.parametrize("headers", [SECOND, ROOT], ids=["1.1", "today's"])
def test_its_c_receiver_runs_with_todays_library(headers):
    Path("example.c").write_text(snippets(SECOND / "programs.md", "c")[1])
    Path("soft").write_bytes((softrs.Link("ax100").transmit([b"hello"]) - 0.5).astype("f4"))
    assert built_and_run("cc", "-Wall", "-Werror", f"-I{headers}/include", "example.c",
                         LIBRARIES[1], input="< soft") == "5 bytes at 0\n"


@pytest.mark.parametrize("headers", [THIRD, ROOT], ids=["1.2", "today's"])
def test_its_c_receiver_of_samples_runs_with_todays_library(headers):
    Path("example.c").write_text(snippets(THIRD / "programs.md", "c")[1])
    Path("sent").write_text("hello")
    softrs_here("encode sent --link ax100 --sample-rate 48000 -o iq.cf32")
    assert built_and_run("cc", "-Wall", "-Werror", f"-I{headers}/include", "example.c",
                         *LIBRARIES[1:], input="< iq.cf32").startswith("5 bytes at ")


@pytest.mark.thorough
@every_release
def test_a_cpp_program_built_with_its_headers_runs_and_compiles_with_todays(release):
    Path("blocks.cc").write_text(snippets(release / "programs.md", "cpp")[0])
    defines = [flag for flag in compiler_of_the_blocks()
               if flag.startswith("-D") and flag != "-DNDEBUG"]
    compiler = ["c++", "-std=c++17", *defines, "blocks.cc"]
    peers = execute("pkg-config", "--libs", "gnuradio-fec", "spdlog").stdout.split()
    built_and_run(*compiler, f"-I{release}/include", *LIBRARIES, *peers)
    execute(*compiler, f"-I{ROOT}/include", "-fsyntax-only")


def default_type(block, port):
    if "symbol_type(code)" in port["dtype"]:
        return eval(port["dtype"][2:-1], {"code": softrs.Code(255, 223), "output": "symbols"})
    if port["dtype"] != "${ input.dtype }":
        return port["dtype"]
    [menu] = [parameter for parameter in block["parameters"] if parameter["id"] == "input"]
    return menu["option_attributes"]["dtype"][menu["options"].index(menu["default"])]


@every_release
def test_its_grc_blocks_keep_their_ids_ports_parameters_and_menus(release):
    for key, old in yaml.safe_load((release / "grc_blocks.yml").read_text()).items():
        block = yaml.safe_load((BUILD / f"grc/blocks/{key}.block.yml").read_text())
        for side in ("inputs", "outputs"):
            ports, kept = block.get(side, []), len(old[side])
            assert [port.get("id") or default_type(block, port)
                    for port in ports[:kept]] == old[side]
            assert all(port["domain"] == "message" and port["optional"] for port in ports[kept:])
        parameters = {parameter["id"]: parameter for parameter in block["parameters"]}
        for name, (default, *menu) in old["parameters"].items():
            assert str(parameters[name].get("default", "")).startswith(default), (key, name)
            assert set(menu) <= set(map(str, parameters[name].get("options", []))), (key, name)


@pytest.mark.thorough
@pytest.mark.parametrize("release", [FIRST, SECOND], ids=lambda path: path.name)
def test_its_example_flowgraphs_run(release):
    compile_all(release / "apps")
    assert execute(sys.executable, "reduced_loopback.py", "--frames", 160).stdout.startswith("160 ")
    run_in_window("live_error_rates", """
until(lambda: graph.auto_counter.frames() > 500)
assert graph.hard_counter.fer() > graph.reduced_counter.fer() > graph.auto_counter.fer()""")
    run_in_window("ber_measurement", """
until(lambda: graph.counter.frame_errors() > 10)
assert graph.counter.fer() < 0.1""")


@pytest.mark.thorough
def test_its_link_examples_run():
    execute("grcc", "-o", ".", SECOND / "apps/radio_link.grc", SECOND / "apps/sdr_receiver.grc")
    run_in_window("radio_link", """
until(lambda: graph.ours_counter.received() > graph.classic_counter.received() + 5)""")
    run_in_window("sdr_receiver", "until(lambda: graph.deframer.decoded() > 1)")


@pytest.mark.thorough
def test_its_examples_with_curves_and_receivers_run():
    compile_all(THIRD / "apps")
    for name in ("paper", "pulse_shaping"):
        run_in_window(name, """
until(lambda: graph.curve.result().algorithms)
until(lambda: sum(graph.curve.result()["reduced"].frame_errors) >= 200)
assert graph.curve.result()["reduced"].fer[0] < graph.curve.result()["hard"].fer[0] < 0.9""")
    run_in_window("radio_link", "until(lambda: graph.ours_counter.received() > 5)")
    run_in_window("sdr_receiver", 'until(lambda: "Hello from orbit" in logged())')
    run_in_window("fsk_receiver", 'until(lambda: "3 frames decoded" in shown())')
    run_in_window("dvb_t", "until(lambda: graph.our_counter.counted[1] > 100)")


@pytest.mark.parametrize("release", [FIRST, SECOND], ids=lambda path: path.name)
def test_its_receiver_example_decodes_a_recording(release, data):
    execute("grcc", "-o", ".", release / "apps/fsk_receiver.grc")
    done = execute(sys.executable, "fsk_receiver.py", "--wav", folder() / "offair/wav/ty_2.wav")
    entry, _ = recording("ty_2.wav")
    assert [frame.hex() for frame in printed_frames(done.stdout)] == entry["frames"]


def test_its_commands_write_what_they_did_whatever_the_outputs_ending(in_tmp):
    Path("sent").write_bytes(bytes(range(223)))
    assert "--format int8" in softrs_here("encode sent -o a.soft")[1]
    assert Path("a.soft").stat().st_size == 2040 * 4
    assert "--output-format hex" in softrs_here("decode a.soft -o a.hex")[1]
    assert Path("a.hex").read_bytes() == bytes(range(223))
