# SPDX-License-Identifier: GPL-3.0-or-later
"""Sweeps over constellations, fading and bursts, and the theory that is drawn for them."""

import json
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from gnuradio import softrs
from gnuradio.softrs._sim import results, theory
from gnuradio.softrs._sim.signals import channels
from scipy import special, stats

from commands import softrs_command, softrs_here
from graphs import PATIENCE

pytestmark = pytest.mark.usefixtures("in_tmp")


def legend_of(rates, metric="fer"):
    return [text.get_text() for text in rates.plot(metric=metric).axes[0].get_legend().get_texts()]


@pytest.mark.parametrize("n, k, depth, modulation, channel, level, kind", [
    (63, 31, 2, "16qam", "awgn", 8.5, "exact"), (63, 31, 1, "8psk", "rayleigh", 13, "exact"),
    (63, 31, 1, "16qam", "rayleigh", 14, "exact"), (255, 223, 1, "8psk", "awgn", 8.5, "exact"),
    (63, 31, 2, "16qam", "rayleigh", 13.5, "approximate"), (7, 3, 1, "256qam", "awgn", 14, "exact"),
    (255, 223, 1, "64qam", "awgn", 13.2, "exact"), (255, 223, 1, "pam4", "rayleigh", 19, "exact")])
def test_hard_decoding_meets_the_theory_which_says_if_it_is_exact(n, k, depth, modulation, channel,
                                                                  level, kind):
    code, options = softrs.Code(n, k, interleave=depth), channels.ChannelOptions(modulation)
    rates = softrs.sweep(code, level, algorithm="hard", channel=channel, modulation=modulation,
                         min_errors=1500, max_frames=30_000)
    [point], expected = rates["hard"], theory.hard_frame_error_rate(code, channel, level, options)
    assert 0.02 < expected < 0.7 and f"hard decoding, {kind}" in legend_of(rates)
    assert point.fer == pytest.approx(expected, rel=0.2)
    assert kind != "exact" or stats.binomtest(point.frame_errors, point.frames,
                                              expected).pvalue > 1e-3
    assert point.ber == pytest.approx(theory.hard_bit_error_rate(code, channel, level, options),
                                      rel=0.25)


def test_the_bit_error_rates_with_no_code_are_the_textbooks():
    def rate(modulation, channel, level):
        return theory.uncoded_bit_error_rate(channel, level, 1, channels.ChannelOptions(modulation))

    q = special.ndtr(-np.array([1, 3, 5]) * (0.8 * 10) ** 0.5)
    assert rate("16qam", "awgn", 10) == pytest.approx(q @ [3, 2, -1] / 4)
    assert rate("qpsk", "awgn", 13) == pytest.approx(special.ndtr(-(2 * 10 ** 1.3) ** 0.5))
    assert rate("bpsk", "rayleigh", 40) == pytest.approx((1 - (1e4 / (1 + 1e4)) ** 0.5) / 2, 1e-4)
    assert rate("8psk", "awgn", 13) == pytest.approx(
        2 / 3 * special.ndtr(-(6 * 10 ** 1.3) ** 0.5 * np.sin(np.pi / 8)), 1e-3)


@pytest.mark.parametrize("length, share", [(1, 0.5), (16, 0.01), (300, 0.2)])
def test_bursts_have_their_length_and_their_share(length, share, rng):
    options = channels.ChannelOptions(burst_length=length, burst_share=share)
    hit = channels.in_bursts(4_000_000, options, rng)
    assert len(hit) == 4_000_000 and hit.mean() == pytest.approx(share, rel=0.08)
    assert hit.sum() / np.sum(hit[1:] & ~hit[:-1]) == pytest.approx(length, rel=0.08)


def test_a_gain_holds_for_its_symbols(rng):
    llrs = channels.through("rayleigh", np.ones(80_000, np.uint8), 1e7, rng,
                            channels.ChannelOptions("qpsk", fade_length=20))
    steps = np.flatnonzero(abs(np.diff(np.log(llrs))) > 0.2)
    assert len(steps) > 1500 and np.bincount(steps % 40).max() > 0.99 * len(steps)


@pytest.mark.parametrize("options", [dict(channel="burst", burst_length=100, burst_share=0.03),
                                     dict(channel="rayleigh", fade_length=100, modulation="qpsk")])
def test_interleaving_saves_codewords_where_errors_last_and_no_theory_is_drawn(options):
    shallow, deep = (softrs.sweep(softrs.Code(63, 31, interleave=depth), 14, algorithm="hard",
                                  codewords=True, min_errors=0, max_frames=8000 // depth, **options)
                     for depth in (1, 16))
    [one], [many] = shallow["hard"], deep["hard"]
    assert one.cer == one.fer > 0.02 and many.cer < one.cer / 3
    assert not any("decoding" in text or "limit" in text
                   for metric in ("fer", "cer", "ber") for text in legend_of(shallow, metric))


def test_in_gaussian_noise_a_codeword_fares_alike_at_any_depth(short):
    [point] = softrs.sweep(softrs.Code(63, 31, interleave=4), 5, algorithm="reduced", tau=19, L=25,
                           codewords=True, min_errors=0, max_frames=5000)["reduced"]
    assert stats.binomtest(point.codeword_errors, 20_000, 0.022433).pvalue > 1e-3


def test_the_command_saves_resumes_and_draws_a_channel_with_its_options(short):
    table = softrs_command(
        "ber --modulation 16-QAM --channel burst --burst-length 8 --codewords --algorithm hard "
        "--ebn0 9 --min-errors 0 --max-frames 256 --json a.json --csv a.csv --jobs 1").stdout
    assert "16-QAM, noise bursts of 8 symbols, 1 % of the time, 20 dB up, seed 1" in table
    assert "CER" in table and "codeword_errors,cer" in Path("a.csv").read_text()
    softrs_command("ber --resume --json a.json --max-frames 512 --jobs 1 --metric cer --plot a.svg")
    again = softrs.sweep(short, 9, algorithm="hard", modulation="qam16", channel="burst",
                         burst_length=8, codewords=True, min_errors=0, max_frames=512)
    assert results.load(Path("a.json")).points[0].counts == again._results.points[0].counts
    assert json.loads(Path("a.json").read_text())["format_version"] == 4
    assert "Codeword error rate" in Path("a.svg").read_text()
    for flags in ("--modulation 8psk", "--burst-db 10", "--channel awgn"):
        assert "cannot resume" in softrs_here(f"ber --resume --json a.json --jobs 1 {flags}",
                                              status=2)[1]


def test_a_link_goes_through_bursts_and_lasting_fades():
    def lost(**options):
        return softrs.sweep("ccsds", 16, algorithm="hard", max_frames=100, **options)["hard"].fer[0]

    assert lost(channel="rayleigh", fade_length=2000) > 0.01
    assert lost(channel="burst", burst_length=400, burst_share=0.1, burst_db=30) > 0.1


@pytest.mark.parametrize("flags, words", [
    ("--modulation oqpsk", "oqpsk"), ("--modulation 16qam --channel fsk", "needs one of"),
    ("--link ccsds --modulation 16qam", "16qam"), ("--fade-length 4", "for the channel rayleigh"),
    ("--channel burst --burst-share 0.9", "burst_share = 0.9"),
    ("--link ccsds --codewords", "bare"),
    ("--channel burst --burst-db nan", "nan"), ("--metric cer --plot a.png", "codewords")])
def test_options_that_a_channel_lacks_are_refused(flags, words):
    assert words in softrs_here(f"ber {flags}", status=2)[1]


def test_two_files_with_the_same_curves_get_labels_that_differ(short):
    for seed in (1, 2):
        softrs.sweep(short, 4, algorithm="hard", seed=seed, json=f"run{seed}.json")
    softrs_here("plot run1.json run2.json -o both.svg")
    assert all(f"hard (run{seed}.json)" in Path("both.svg").read_text() for seed in (1, 2))


def test_lists_of_options_and_decoders_give_a_curve_each_on_the_same_noise(short):
    rates = softrs.sweep(short, 4.5, algorithm="hard,reduced", tau=19, L=[15, 25], min_errors=0,
                         max_frames=500)
    assert rates.algorithms == ["hard", "reduced, τ = 19, L = 15", "reduced, τ = 19, L = 25"]
    alone = softrs.sweep(short, 4.5, algorithm=softrs.Decoder(short, "reduced", tau=19, L=15),
                         min_errors=0, max_frames=500)
    assert alone["reduced"] == rates[rates.algorithms[1]] != rates[rates.algorithms[2]]
    with pytest.raises(ValueError, match="another code"):
        softrs.sweep(short, 4, algorithm=[softrs.Decoder(softrs.Code(15, 9))])


@pytest.mark.parametrize("arguments", ["'ax100', 1, channel='iq'", "softrs.Code(255, 223), 0",
                                       "softrs.Code(255, 223), 0, modulation='16qam'"])
def test_ctrl_c_ends_a_sweep_in_the_middle_of_its_chunks(arguments):
    script = f"""import threading
from gnuradio import softrs
from gnuradio.softrs._sim import sweep
def announced(chunk, run=sweep.run_chunk):
    threading.Timer(1, print, ["running"], dict(flush=True)).start()
    run(chunk)
    print("a chunk ran to its end")
sweep.run_chunk = announced
softrs.sweep({arguments}, algorithm="auto", effort="high", jobs=1)"""
    with subprocess.Popen([sys.executable, "-c", script], text=True, stdout=subprocess.PIPE,
                          stderr=subprocess.PIPE,
                          preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as child:
        assert child.stdout.readline() == "running\n"
        child.send_signal(signal.SIGINT)
        output, errors = child.communicate(timeout=PATIENCE)
    assert output == "" and "KeyboardInterrupt" in errors
