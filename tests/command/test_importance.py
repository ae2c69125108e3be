# SPDX-License-Identifier: GPL-3.0-or-later
"""Importance sampling, against exact theory and plain counting."""

import csv
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from gnuradio import softrs
from gnuradio.softrs._sim import chunks, importance, planning, results, tilts

from commands import softrs_command, softrs_here

pytestmark = pytest.mark.usefixtures("in_tmp")


def points(name):
    return json.loads(Path(name).read_text())["points"]


@pytest.mark.parametrize("code, modulation, levels", [
    (softrs.Code(63, 31), "bpsk", [-5, 6, 9]), (softrs.Code(7, 5), "qpsk", [21]),
    (softrs.Code(15, 9), "8psk", [15]), (softrs.Code(7, 3), "16qam", [18]),
    (softrs.Code(31, 25), "pam4", [15]), (softrs.Code(40, 32, m=8), "64qam", [18]),
    (softrs.Code(3, 1), "256qam", [31]), (softrs.Code(15, 11, interleave=4), "bpsk", [4, 12]),
    (softrs.Code(7, 3, interleave=30), "bpsk", [2, 15])])
def test_hard_decoding_agrees_with_exact_theory(code, modulation, levels):
    curve = softrs.sweep(code, levels, algorithm="hard", modulation=modulation, importance=True,
                         precision=0.07, codewords=True)["hard"]
    exact = softrs.bounds(code, levels, modulation=modulation).hard_fer
    assert exact[-1] < 1e-11 and curve.reliable.all()
    assert curve.fer / exact == pytest.approx(1, abs=0.13)
    assert (curve.fer_high / curve.fer <= 1.07).all() and (curve.fer_low < curve.fer).all()
    of_words = -np.expm1(np.log1p(-exact.clip(0, 1 - 1e-16)) / code.interleave)
    assert curve.cer / of_words == pytest.approx(1, abs=0.13)


@pytest.mark.parametrize("algorithm, level", [("reduced", 5), ("graded", 5), ("kv", 5),
                                              ("auto", 3.5)])
def test_soft_decoders_agree_with_counting(algorithm, level):
    weighted, counted = (
        softrs.sweep(softrs.Code(15, 7), level, algorithm=algorithm, importance=tilted,
                     min_errors=400, max_frames=10 ** 5)[algorithm][0]
        for tilted in (True, False))
    assert weighted.reliable and weighted.frames < counted.frames
    assert weighted.fer == pytest.approx(counted.fer, rel=0.22)
    assert weighted.ber == pytest.approx(counted.ber, rel=0.25)


def test_miscorrections_are_drawn_where_they_can_be_and_else_the_point_is_unreliable():
    """Algorithm 1 keeps a wrong answer of the hard decoder, so it loses at least those frames."""
    rng = np.random.default_rng(2)
    for code, reliable in ((softrs.Code(15, 9), True), (softrs.Code(31, 15), False)):
        [point] = softrs.sweep(code, 11, algorithm="graded", importance=True,
                               max_frames=25_000)["graded"]
        assert point.reliable == reliable and point.effective_errors > 100
        if reliable:
            places = rng.random((20_000, 15)).argsort(axis=1) < 4
            words = places * (1 << rng.integers(0, 4, places.shape))
            share = softrs.Decoder(code, "hard").decode_symbols(words).ok.mean()
            assert point.fer / softrs.bounds(code, 11).hard_fer == pytest.approx(share, rel=0.3)


def test_auto_is_unreliable_far_below_the_hard_decoder_however_even_its_weights(short):
    chunk = chunks.Chunk(short, "awgn", (planning.decoder_spec(short, "auto", {}),), 6, 1, 0, 1,
                         tilt=(0.0,) * tilts.SHAPES)
    [[counts], _] = importance.run_code(chunk, short)
    for rate, reliable in ((1e-8, True), (1e-11, False)):  # hard decoding loses 3.4e-3
        even = replace(counts.weights, total=rate, norm=rate / 30, heaviest=rate / 900)
        assert even.are_reliable == reliable


def test_jobs_and_resuming_change_nothing():
    line = "ber --code 15,9 --algorithm hard,gmd --ebn0 6,11 --importance --max-frames 8748 --json"
    softrs_command(line, "run.json", "--jobs", 2, "--precision", "20%")
    rough = points("run.json")
    softrs_command("ber --resume --json run.json --precision 0.1 --jobs 1")
    softrs.sweep(softrs.Code(15, 9), [6, 11], algorithm="hard,gmd", importance=True, jobs=3,
                 max_frames=8748, json="whole.json")
    assert rough != points("run.json") == points("whole.json")
    with pytest.raises(ValueError, match="importance = True, not False"):
        softrs.sweep(softrs.Code(15, 9), 8, algorithm="hard,gmd", json="whole.json", resume=True)
    document = json.loads(Path("run.json").read_text())
    assert document["format_version"] == 4 and document["settings"]["importance"]
    for key, value in (("tilt", [1, 2]), ("weights", {**rough[0]["weights"], "norm": 1e9})):
        document["points"][0] = {**rough[0], key: value}
        with pytest.raises(ValueError, match=key):
            results.parse(json.dumps(document).encode(), "edited")


def test_a_point_that_rests_on_few_frames_has_no_interval_anywhere():
    rates = softrs.sweep(softrs.Code(15, 9), [-3, 12], algorithm="hard", importance=True,
                         max_frames=150, json="few.json")
    sure, few = rates["hard"]
    assert sure.reliable and not few.reliable and few.fer > 0 and np.isnan(few.fer_low)
    assert [point["reliable"] for point in points("few.json")] == [True, False]
    assert ["unreliable" in line for line in str(rates).splitlines()[5:7]] == [False, True]
    rates.save("few.csv")
    rows = list(csv.DictReader(Path("few.csv").read_text().splitlines()))
    assert [(row["reliable"], bool(row["fer_high"])) for row in rows] == [("1", True), ("0", False)]
    [axes] = rates.plot().axes
    assert len(axes.collections[0].get_segments()) == 1
    legend = " ".join(text.get_text() for text in axes.get_legend().get_texts())
    assert "unreliable" in legend and "importance sampling" in legend


@pytest.mark.parametrize("flags, words", [
    ("--channel rayleigh", "not for rayleigh"), ("--link ax100", "the link ax100"),
    ("--work", "separate runs"), ("--ebn0 5,40", "at 40 dB"), ("--precision 20", "precision = 20"),
    ("--precision 0.1 --min-errors 5", "give one")])
def test_what_it_cannot_serve_is_refused(flags, words):
    assert words in softrs_here(f"ber --importance {flags}", status=2)[1]
