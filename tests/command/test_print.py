# SPDX-License-Identifier: GPL-3.0-or-later
"""Sweeps over lists of parameters, bounds as numbers, and plots for print."""

import csv
import itertools
import json
from pathlib import Path

import numpy as np
import pytest
from gnuradio import softrs
from gnuradio.softrs._sim import ml_bound
from scipy import special

from commands import softrs_command, softrs_here

pytestmark = pytest.mark.usefixtures("in_tmp")


def rows_of(name):
    return list(csv.DictReader(Path(name).read_text().splitlines()))


def test_lists_give_a_curve_each_on_the_same_noise_with_the_values_in_use(short):
    flags = "--algorithm reduced --tau 19 --ebn0 4.5 --max-frames 300 --min-errors 0 --jobs 1"
    table = softrs_command("ber --L 15,25 --json a.json --csv a.csv", *flags.split()).stdout
    assert "tau = 19, L = 15, tau_L = 9, s = 6, ell = 10" in table
    assert [(row["L"], row["ell"]) for row in rows_of("a.csv")] == [("15", "10"), ("25", "8")]
    document = json.loads(Path("a.json").read_text())
    assert document["settings"]["decoders"][1]["options"] == \
        dict(tau=19, L=25, tau_L=12, s=4, ell=8)
    limits = dict(algorithm="reduced", tau=19, max_frames=300, min_errors=0)
    rates = softrs.sweep(short, 4.5, L=25, ell=[8, 10], **limits)
    usual, longer = (rates[name].bit_errors[0] for name in rates.algorithms)
    assert rates.algorithms[1].endswith("L = 25, τ_L = 12, s = 4, ℓ = 10")
    assert usual == document["points"][1]["bit_errors"] != longer

    # As release 1.2.0 saved it, and then with one more value.
    for spec in document["settings"]["decoders"]:
        spec["options"] = {name: spec["options"][name] for name in ("tau", "L")}
    Path("a.json").write_text(json.dumps(document))
    rates = softrs.sweep(short, 4.5, L=[15, 20, 25], json="a.json", resume=True, **limits)
    assert rates["reduced, τ = 19, L = 25"].bit_errors == [usual]


@pytest.fixture
def saved():
    softrs.sweep(softrs.Code(15, 9), [3, 4, 12], algorithm="hard,reduced", max_frames=500,
                 json="a.json")


def test_a_plot_as_csv_has_the_counts_and_the_bounds_that_are_not_left_out(saved):
    softrs_here("plot a.json -o a.csv --without limit --label =1 --label soft")
    rows, point = rows_of("a.csv"), json.loads(Path("a.json").read_text())["points"][0]
    assert list(dict.fromkeys(row["curve"] for row in rows)) == [
        "'=1", "soft", "hard decoding, exact", "ML upper bound, for mean binary weights"]
    assert [row["kind"] for row in rows[:3]] == ["counted", "counted", "no errors"]
    assert float(rows[0]["rate"]) == pytest.approx(point["frame_errors"] / point["frames"], 1e-5)
    assert float(rows[-1]["rate"]) == pytest.approx(
        softrs.bounds(softrs.Code(15, 9), rows[-1]["ebn0_db"]).ml_fer[0], rel=1e-4, abs=0)
    softrs_here("plot a.json -o b.csv --metric both --without hard,ML --without limit,uncoded")
    assert "theory" not in Path("b.csv").read_text()
    for flags, words in (("--without shannon", "'shannon'"), ("--label one", "hard; reduced"),
                         ("-o a.txt", ".tex")):
        assert words in softrs_here(f"plot a.json {flags}", status=2)[1]


def test_pgfplots_keeps_the_users_text_as_text(saved):
    softrs_here(r"plot a.json -o a.tex --title 5%_of_\input{x}")
    text = Path("a.tex").read_text()
    assert r"title={5\%\_of\_\textbackslash{}input\{x\}}" in text and text.isascii()
    assert r"$\tau_L$ = " in text and text.count("{") == text.count("}")
    assert text.count(r"\addlegendentry") == 6


def every_word(code):
    return code.encode(list(itertools.product(range(1 << code.m), repeat=code.k)))


@pytest.mark.parametrize("n, k, m", [(3, 2, 2), (7, 3, 3), (5, 4, 3)])
def test_mean_weights_are_those_of_a_count(n, k, m):
    """A multiplier gives each symbol that is not zero every such value once."""
    of_symbol = np.bincount([bin(value).count("1") for value in range(1, 1 << m)]) / (2 ** m - 1)
    symbols = np.bincount((every_word(softrs.Code(n, k, m=m)) != 0).sum(axis=1))
    mean = sum(count * np.polynomial.Polynomial(of_symbol) ** weight
               for weight, count in enumerate(symbols) if weight)
    assert np.exp(ml_bound.log_mean_weights(n, k, m)) == pytest.approx(mean.coef)


def test_the_ml_bound_lies_just_above_a_full_search_and_meets_the_union_bound():
    rng, levels, lost = np.random.default_rng(1), np.array([0, 3]), []
    sigmas = (2 * 3 / 7 * 10 ** (levels / 10)) ** -0.5
    for _ in range(40):
        code = softrs.Code.grs(range(1, 8), rng.integers(1, 8, 7), 3, m=3)
        signs = 1 - 2.0 * code.bits(every_word(code))
        received = 1 + sigmas[:, None, None] * rng.normal(size=(2, 500, 21))
        lost.append((received @ signs.T).argmax(axis=2))
    ratios = softrs.bounds(code, levels).ml_fer / (np.array(lost) != 0).mean(axis=(0, 2))
    assert ((0.95 < ratios) & (ratios < 1.5)).all()
    for code, level in ((code, 9), (softrs.Code(255, 223), 8)):
        ones = np.arange(code.n * code.m + 1)
        nearer = special.log_ndtr(-np.sqrt(2 * ones * code.k / code.n * 10 ** (level / 10)))
        union = special.logsumexp(ml_bound.log_mean_weights(code.n, code.k, code.m) + nearer)
        assert np.log(softrs.bounds(code, level).ml_fer[0]) == pytest.approx(union, abs=0.03)
    assert np.isnan(softrs.bounds(code, 8, modulation="16qam").ml_fer[0])
