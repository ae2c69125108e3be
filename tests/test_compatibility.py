# SPDX-License-Identifier: GPL-3.0-or-later
"""What was written, built or saved with release 1.0 still works. Its files are in release_1_0/."""

import json
import os
import re
import shlex
import shutil
import sys
from pathlib import Path

import pytest
import yaml

from captures import folder, recording
from commands import BUILD, ROOT, execute, softrs_here
from documents import snippets
from examples import compile_all, printed_frames, run_in_window

pytestmark = pytest.mark.usefixtures("in_tmp")

RELEASE = ROOT / "tests/release_1_0"
PROGRAMS = RELEASE / "programs.md"
LIBRARIES = [BUILD / "lib/blocks/libgnuradio-softrs.so.1", BUILD / "lib/core/libsoftrs.so.1"]


def test_its_python_runs():
    execute(sys.executable, "-W", "error::RuntimeWarning", "-c",
            "\n".join(snippets(PROGRAMS, "python")))


def test_its_commands_run_and_its_result_file_opens():
    shutil.copy(ROOT / "tests/result_format_1.json", "format_1.json")
    execute("bash", "-euo", "pipefail", "-c", "\n".join(snippets(PROGRAMS, "sh")),
            env=dict(os.environ, PATH=f"{BUILD / 'apps'}:{os.environ['PATH']}"))
    assert all(Path(name).stat().st_size for name in ("out.csv", "both.pdf", "old.png"))


def test_the_library_exports_every_function_of_its_headers():
    headers = "".join(path.read_text() for path in (RELEASE / "include/softrs").iterdir())
    declared = set(re.findall(r"^SOFTRS_API [^(;]*?(softrs_\w+)\(", headers, re.M))
    exported = execute("nm", "-D", "--defined-only", "-j", LIBRARIES[1]).stdout.split()
    assert len(declared) > 25 and declared <= set(exported)


def built_and_run(*command):
    execute(*command, *(f"-Wl,-rpath,{library.parent}" for library in LIBRARIES), "-o", "program")
    return execute("./program").stdout


@pytest.mark.parametrize("headers", [RELEASE, ROOT], ids=["its headers", "today's"])
def test_its_c_example_runs_with_todays_library(headers):
    Path("example.c").write_text(snippets(PROGRAMS, "c")[0])
    assert built_and_run("cc", "-Wall", "-Werror", f"-I{headers}/include", "example.c",
                         LIBRARIES[1]) == "hello: 40 symbols corrected\n"


def test_a_cpp_program_built_with_its_headers_runs_and_compiles_with_todays():
    Path("blocks.cc").write_text(snippets(PROGRAMS, "cpp")[0])
    [entry] = [entry for entry in json.loads((BUILD / "compile_commands.json").read_text())
               if entry["file"].endswith("encoder_bb_impl.cc")]
    defines = [flag for flag in shlex.split(entry["command"])
               if flag.startswith("-D") and flag != "-DNDEBUG"]
    compiler = ["c++", "-std=c++17", *defines, "blocks.cc"]
    peers = execute("pkg-config", "--libs", "gnuradio-fec", "spdlog").stdout.split()
    built_and_run(*compiler, f"-I{RELEASE}/include", *LIBRARIES, *peers)
    execute(*compiler, f"-I{ROOT}/include", "-fsyntax-only")


def test_its_grc_blocks_keep_their_ids_ports_parameters_and_menus():
    for key, old in yaml.safe_load((RELEASE / "grc_blocks.yml").read_text()).items():
        block = yaml.safe_load((BUILD / f"grc/blocks/{key}.block.yml").read_text())
        for side in ("inputs", "outputs"):
            assert [port.get("id") or port["dtype"] for port in block.get(side, [])] == old[side]
        parameters = {parameter["id"]: parameter for parameter in block["parameters"]}
        for name, (default, *menu) in old["parameters"].items():
            assert str(parameters[name]["default"]).startswith(default), (key, name)
            assert set(menu) <= set(map(str, parameters[name].get("options", []))), (key, name)


def test_its_example_flowgraphs_run():
    compile_all(RELEASE / "apps")
    assert execute(sys.executable, "reduced_loopback.py", "--frames", 160).stdout.startswith("160 ")
    run_in_window("live_error_rates", """
until(lambda: graph.auto_counter.frames() > 500)
assert graph.hard_counter.fer() > graph.reduced_counter.fer() > graph.auto_counter.fer()""")
    run_in_window("ber_measurement", """
until(lambda: graph.counter.frame_errors() > 10)
assert graph.counter.fer() < 0.1""")


def test_its_receiver_example_decodes_a_recording(data):
    execute("grcc", "-o", ".", RELEASE / "apps/fsk_receiver.grc")
    done = execute(sys.executable, "fsk_receiver.py", "--wav", folder() / "offair/wav/ty_2.wav")
    entry, _ = recording("ty_2.wav")
    assert [frame.hex() for frame in printed_frames(done.stdout)] == entry["frames"]


def test_its_commands_write_what_they_did_whatever_the_outputs_ending(in_tmp):
    Path("sent").write_bytes(bytes(range(223)))
    assert "--format int8" in softrs_here("encode sent -o a.soft")[1]
    assert Path("a.soft").stat().st_size == 2040 * 4
    assert "--output-format hex" in softrs_here("decode a.soft -o a.hex")[1]
    assert Path("a.hex").read_bytes() == bytes(range(223))
