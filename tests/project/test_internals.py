# SPDX-License-Identifier: GPL-3.0-or-later
"""One file for each foreign program uses its internals, and does without them in other versions."""

import os
import re
import sys
from pathlib import Path

import pytest
import yaml

from commands import BUILD, ROOT, execute, require, softrs_here

pytestmark = pytest.mark.usefixtures("in_tmp")


@pytest.mark.parametrize("home, signs", [
    ("lib/blocks/common/runtime_internals.cc",
     r"detail\(\)|block_detail|block_registry|buffer_reader|gnuradio/buffer|dispatch_msg"),
    ("python/softrs/_editor.py", r"gnuradio\.grc|\._param\b|parent_(block|flowgraph)|currentframe"),
    ("python/softrs/_satellite.py", r"(import|from) satellites|setattr\(blocks")])
def test_only_one_file_reaches_into_each_program(home, signs):
    sources = [path for folder in ("lib", "include", "python", "grc", "apps")
               for path in (ROOT / folder).rglob("*")
               if path.suffix in (".cc", ".h", ".py", ".yml", ".in", ".grc")]
    assert [path for path in sources if re.search(signs, path.read_text("utf-8"))] == [ROOT / home]


UNKNOWN_GRC = """
import sys
from gnuradio import gr
from gnuradio.grc import compiler
gr.api_version = lambda: "99"
sys.exit(compiler.main())
"""


def save_loopback(name, code, tau):
    states = {"states": {"coordinate": [0, 0], "rotation": 0, "state": "enabled"}}
    chain = {
        "sent": ("blocks_file_source", {"type": "byte", "file": "sent", "repeat": "False"}),
        "encoder": ("softrs_encoder_bb", {"output": "indices", "constellation": "qpsk"}),
        "mapper": ("digital_chunks_to_symbols_xx", {
            "in_type": "byte", "dimension": "1", "symbol_table": "points"}),
        "decoder": ("softrs_soft_decoder_fb", {"code": code, "algorithm": "wu", "tau": tau,
                                               "input": "points", "constellation": "points"}),
        "got": ("blocks_file_sink", {"type": "byte", "file": "got"})}
    variables = {"rs_code": ("variable_softrs_code", {"preset": "paper"}),
                 "chosen": ("variable", {"value": "'paper'"}),
                 "points": ("variable", {"value": "softrs.constellation_points('qpsk')"})}
    Path(f"{name}.grc").write_text(yaml.safe_dump({
        "options": {"parameters": {"id": name, "generate_options": "no_gui", "run_options": "run"},
                    **states},
        "blocks": [{"name": block, "id": key, "parameters": parameters, **states}
                   for block, (key, parameters) in {**variables, **chain}.items()],
        "connections": [[a, "0", b, "0"] for a, b in zip(chain, list(chain)[1:])],
        "metadata": {"file_format": 1}}))
    return f"{name}.grc"


def test_an_unknown_grc_still_generates_flowgraphs_that_run_and_gives_reasons(rng):
    done = execute(sys.executable, "-c", UNKNOWN_GRC, "-o", ".", ROOT / "apps/paper.grc",
                   save_loopback("good", "chosen", "17"), save_loopback("bad", "paper", "40"),
                   status=1)
    assert sorted(path.name for path in Path().glob("*.py")) == ["good.py", "paper.py"]
    assert "Assertion" in done.stdout + done.stderr and "Soft RS: tau = 40" in done.stderr
    rng.integers(0, 64, 310, "u1").tofile("sent")
    execute(sys.executable, "good.py")
    assert Path("got").read_bytes() == Path("sent").read_bytes()


UNKNOWN_GR_SATELLITES = """
import sys, satellites
from gnuradio.softrs import _cli, _satellite
_satellite._restore_old_names()  # as a release that suits this GNU Radio needs none of them
satellites.__version__ = "v99.0.0"
sys.exit(_cli.main(sys.argv[1:]))
"""


def test_an_unknown_gr_satellites_runs_unchanged_and_says_so(in_tmp):
    require("gr_satellites")
    Path("sent").write_text(f"{'cafef00d' * 10}\n" * 100)  # its deframer can lose the last few
    softrs_here("encode sent --input-format hex --link ax100 -o a.wav")
    done = execute(sys.executable, "-c", UNKNOWN_GR_SATELLITES,
                   *"satellite TY-2 --wavfile a.wav --hexdump".split(),
                   env=dict(os.environ, GR_SATELLITES_SUBMIT_TLM="0", HOME=str(in_tmp)))
    assert "v99.0.0 runs unchanged" in done.stderr and "by hard decoding" not in done.stderr
    assert "ca fe f0 0d ca fe" in done.stdout


@pytest.mark.thorough
def test_the_blocks_work_without_gnu_radios_internals(in_tmp):
    """The library is linked again, with that one file compiled as if for another version."""
    commands = execute("ninja", "-C", BUILD, "-t", "commands", "gnuradio-softrs").stdout
    script = "\n".join(line for line in commands.splitlines() if "runtime_internals.cc.o" in line)
    script = re.sub(r"\S+/runtime_internals\.cc\.o", f"{in_tmp}/plain.o", script)
    script = re.sub(r"-o \S+/libgnuradio-softrs\S+", f"-o {in_tmp}/plain.so", script)
    execute("sh", "-ec", re.sub(r"GNURADIO_API=\d+", "GNURADIO_API=99", script), cwd=BUILD)
    preloaded = f"{os.environ.get('LD_PRELOAD', '')} {in_tmp}/plain.so"
    execute(sys.executable, ROOT / "tests/helpers/plain_runtime.py",
            env=dict(os.environ, LD_PRELOAD=preloaded))
