# SPDX-License-Identifier: GPL-3.0-or-later
"""`softrs ber`, `plot` and `paper`."""

import csv
import json
import os
import signal
import subprocess
from pathlib import Path

import pytest
from gnuradio import softrs
from gnuradio.softrs._sim import chunks, counts, planning, results, sweep, theory
from matplotlib import image
from scipy import stats

from commands import ROOT, SOFTRS, execute, softrs_command, softrs_here
from graphs import wait_until

pytestmark = pytest.mark.usefixtures("in_tmp")
SWEEP = "ber --algorithm hard,reduced --ebn0 4.5:5.5:0.5 --min-errors 150 --max-frames 4e4 --seed 3"


def points(name):
    return json.loads(Path(name).read_text())["points"]


@pytest.fixture(scope="module")
def reference(tmp_path_factory):
    path = tmp_path_factory.mktemp("sweep") / "reference.json"
    softrs_command(SWEEP, "--jobs", 1, "--json", path)
    return path


def test_counts_do_not_depend_on_the_jobs_but_do_on_the_seed(reference):
    softrs_command(SWEEP, "--jobs", 3, "--json", "three.json", "--csv", "a.csv", "--plot", "a.png")
    assert points("three.json") == points(reference)
    assert all(p["frame_errors"] >= 150 or p["frames"] == 40_000 for p in points(reference))
    rows = list(csv.DictReader(Path("a.csv").read_text().splitlines()))
    assert [int(row["bit_errors"]) for row in rows] == [p["bit_errors"] for p in points(reference)]
    assert image.imread("a.png").std() > 0.05
    softrs_command(SWEEP, "--seed", 4, "--json", "other.json")
    assert points("other.json") != points(reference)


def test_two_mpi_ranks_give_the_same_counts(reference):
    environment = dict(os.environ, OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1")
    if " 4." in execute("mpiexec", "--version").stdout:  # Open MPI 5 refuses the loopback alone
        environment["OMPI_MCA_oob_tcp_if_include"] = "lo"
    done = execute("mpiexec", "--oversubscribe", "--mca", "btl", "self,vader", "-n", 2, *SOFTRS,
                   *SWEEP.split(), "--mpi", "--json", "mpi.json", env=environment)
    assert points("mpi.json") == points(reference) and done.stdout.count("# hard") == 1


@pytest.mark.parametrize("how, status", [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_a_stopped_run_resumes_to_the_same_counts(reference, how, status):
    line = f"{SWEEP} --jobs 2 --json run.json"
    # A test run started in the background would pass on its ignoring of SIGINT.
    with subprocess.Popen([*SOFTRS, *line.split()], start_new_session=True, text=True,
                          preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
                          stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        wait_until(lambda: Path("run.json").exists() and points("run.json")[0]["frames"])
        (os.killpg if how == signal.SIGINT else os.kill)(process.pid, how)
        _, errors = process.communicate(timeout=600)  # which waits for the workers too
    assert process.returncode == status and "Traceback" not in errors
    assert points("run.json") != points(reference)
    assert "--resume" in softrs_command(line, status=2).stderr
    assert "seed = 3, not 9" in softrs_command(line, "--resume", "--seed", 9, status=2).stderr
    softrs_command(line, "--resume")
    assert points("run.json") == points(reference)


def test_a_finished_run_goes_on_with_higher_limits_and_its_saved_settings(reference):
    Path("a.json").write_bytes(reference.read_bytes())
    before = {(p["algorithm"], p["ebn0_db"]): p for p in points(reference)}
    softrs_command("ber --resume --json a.json --jobs 1")
    assert points("a.json") == points(reference)
    softrs_command("ber --resume --json a.json --min-errors 200 --max-frames 45000 --ebn0 4 "
                   "--algorithm gmd,hard,reduced")
    assert len(points("a.json")) == 12
    for point in points("a.json"):
        assert point["frame_errors"] >= 200 or point["frames"] == 45_000
        old = before.get((point["algorithm"], point["ebn0_db"]), dict.fromkeys(point, 0))
        assert point["frames"] >= old["frames"] and point["bit_errors"] >= old["bit_errors"]
    report = softrs_here("ber --resume --json a.json --algorithm hard --code 15,9", status=2)[1]
    assert "not Code(15, 9" in report and "decoders = hard and reduced (L 25, ell 8" in report


def test_names_are_taken_in_any_case_and_a_range_in_another_order_is_pointed_out():
    done = softrs_command("ber --code CCSDS-223 --algorithm HARD --channel AWGN --ebn0 0:1:6 "
                          "--jobs 1")
    assert "RS(255,223)" in done.stdout and "runs only 0 dB" in done.stderr
    assert "write 0:6:1" in done.stderr
    assert "write 4:6:0.5" in softrs_here("ber --ebn0 4:0.5:6", status=2)[1]
    for right in ("0:6:1", "0:2:2", "-6:2:4", "4:5.2:0.5"):
        assert planning.order_doubt(right) is None


@pytest.mark.thorough
@pytest.mark.parametrize("channel, code, level", [
    ("awgn", "63,31", 4.75), ("awgn", "fx25-16 --n 48 --interleave 2", 5.5),
    ("rayleigh", "63,31", 9.5), ("fsk", "15,9", 4)])
def test_hard_decoding_sits_on_the_exact_curve(channel, code, level):
    softrs_command(f"ber --algorithm hard,kv --code {code} --channel {channel} --ebn0 {level} "
                   "--min-errors 0 --max-frames 20000 --json a.json --plot a.svg")
    exact = theory.hard_frame_error_rate(results.load(Path("a.json")).settings.code, channel, level)
    hard, kv = points("a.json")
    assert 0.005 < exact < 0.5 and kv["frame_errors"] < hard["frame_errors"]
    assert stats.binomtest(hard["frame_errors"], 20_000, exact).pvalue > 1e-3


def test_theory_gives_the_reference_figures(short, ccsds):
    for code, hard, limit in ((short, 6.22, 1.63), (ccsds, 6.17, 3.43)):
        assert theory.hard_frame_error_rate(code, "awgn", hard) == pytest.approx(1e-3, rel=0.05)
        assert theory.finite_length_limit(code, "awgn", limit) == pytest.approx(1e-3, rel=0.08)
    assert counts.interval(10, 100) == pytest.approx((0.049, 0.176), abs=1e-3)


def test_decoders_share_noise_and_chunks_do_not(short):
    twins = tuple(results.DecoderSpec(name, "hard", {}) for name in "ab")
    parts = [chunks.Chunk(short, "awgn", twins, ebn0, 1, first, 300)
             for ebn0 in (3.0, 3.000001) for first in (0, 300, 600)]
    pairs = [sweep.run_chunk(chunk)[0] for chunk in parts]
    assert all(a == b for a, b in pairs) and len({a.bit_errors for a, _ in pairs}) == 6
    assert len({seed for chunk in parts for seed in chunk.seeds()}) == 18


def test_a_point_with_no_errors_is_a_bound():
    table = softrs_command("ber --algorithm hard --ebn0 -2,12 --max-frames 1000").stdout
    assert "<2.99e-03" in table and "-2.00" in table


@pytest.mark.parametrize("flags, words", [
    ("--ebn0 6:4:1", "6:4:1"), ("--ebn0 0:99:0.001", "over 1000"), ("--ebn0 nan", "nan"),
    ("--code 63", "'63'"), ("--code 63,70", "k = 70"), ("--algorithm hard,magic", "magic"),
    ("--algorithm hard --tau 19", "tau"), ("--tau 40", "tau = 40"), ("--max-frames 0", "0 must"),
    ("--json no/a.json", "no folder"), ("--plot a.txt", ".txt"), ("--resume", "--json"),
    ("--json a --csv a", "two outputs"), ("--code dvb-t --fcr 2", "--fcr"), ("--jobs 999", "999"),
    ("--json /dev/full", "No space")])
def test_bad_settings_are_refused(flags, words):
    assert words in softrs_command(f"ber {flags}", status=2).stderr
    assert not os.listdir()


def test_a_full_disk_keeps_the_last_saved_result(reference, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    Path("a.json").write_bytes(reference.read_bytes())
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="a.json"):
        results.Results(results.load(reference).settings).save(Path("a.json"))
    assert os.listdir() == ["a.json"] and points("a.json") == points(reference)


def test_saved_results_open_however_an_editor_left_them(reference):
    text = reference.read_text()
    expected = results.load(reference).points
    for data in (text.encode("utf-8-sig"), text.encode("utf-16"),
                 text.replace("\n", "\r\n").encode(),
                 json.dumps(json.loads(text, parse_int=float), sort_keys=True).encode()):
        assert results.parse(data, "variant").points == expected
    for data, words in ((text[:200], "line"), ("[]", "not a result"),
                        (text.replace('"format_version": 1', '"format_version": 99'), "upgrade"),
                        (text.replace('"frames": ', '"frames": -'), "frames = -")):
        with pytest.raises(ValueError, match=words):
            results.parse(data.encode(), "variant")


def test_a_result_of_format_1_opens_and_resumes():
    Path("old.json").write_bytes((ROOT / "tests/release_1_0/result_format_1.json").read_bytes())
    before = points("old.json")
    assert results.load(Path("old.json")).settings.code == softrs.Code(15, 9)
    softrs_command("ber --code 15,9 --algorithm hard --ebn0 4,5 --json old.json --resume")
    assert points("old.json") == before
    softrs_command("ber --json old.json --resume --min-errors 300 --jobs 1")
    assert all(point["frame_errors"] >= 300 for point in points("old.json"))
    assert json.loads(Path("old.json").read_text())["format_version"] == 1


def test_plot_draws_names_as_text_and_asks_before_replacing(reference):
    document, name = json.loads(reference.read_text()), r"_$\bad{$"
    document["settings"]["decoders"][0]["name"] = name
    for point in document["points"][:3]:
        point["algorithm"] = name
    Path("odd.json").write_text(json.dumps(document))
    softrs_command("plot -o both.svg odd.json", reference)
    assert name in Path("both.svg").read_text()
    assert "--force" in softrs_command("plot -o both.svg odd.json", status=2).stderr


def test_paper_draws_both_figures_and_prints_costs():
    output = softrs_command("paper --frames 1500").stdout
    assert len(points("softrs-paper/failure-rate.json")) == 35
    assert all(image.imread(f"softrs-paper/{name}.png").std() > 0.05
               for name in ("failure-rate", "margin"))
    assert "us a frame" in output and output.count("Kötter-Vardy") == 1
