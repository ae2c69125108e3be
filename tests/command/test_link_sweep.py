# SPDX-License-Identifier: GPL-3.0-or-later
"""`softrs ber` on links, the GFSK channel, and bit error rates."""

import json
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from gnuradio import analog, blocks, digital, filter, gr, softrs
from gnuradio.softrs._sim import chunks, results, sweep, theory
from gnuradio.softrs._sim.signals import gfsk, streams
from scipy import stats
from gnuradio.softrs._sim.counts import Counts

from commands import softrs_command, softrs_here

pytestmark = pytest.mark.usefixtures("in_tmp")


def measure(sent, channel, ebn0_db, frames, algorithms=("hard",)):
    specs = tuple(results.DecoderSpec(name, name, {}) for name in algorithms)
    return sweep.run_chunk(chunks.Chunk(sent, channel, specs, ebn0_db, 1, 0, frames))[0]


@pytest.mark.parametrize("channel, level", [("awgn", 5.5), ("rayleigh", 15.5)])
def test_the_classic_receiver_of_a_plain_link_sits_on_the_exact_curve(channel, level, ccsds):
    [counts] = measure(results.Traffic(softrs.Link("ccsds"), 223), channel, level, 1500)
    exact = theory.hard_frame_error_rate(ccsds, channel, level)
    assert 0.05 < exact < 0.7 and stats.binomtest(counts.frame_errors, 1500, exact).pvalue > 1e-3
    assert 17 * 0.7 < counts.bit_errors / counts.frame_errors < 60


def test_the_classic_concatenated_receiver_matches_a_separate_program():
    """Viterbi and hard decoding, told each frame's place, lost 374 of 2000 frames at 2 dB."""
    link = softrs.Link("ccsds", convolutional="CCSDS")
    [counts] = measure(results.Traffic(link, 223), "awgn", 2.0, 1000)
    table = [[374, 2000 - 374], [counts.frame_errors, 1000 - counts.frame_errors]]
    assert stats.fisher_exact(table)[1] > 1e-3


@pytest.mark.parametrize("name", softrs.links())
def test_every_link_loses_no_strong_frame_and_all_drowned_ones(name):
    link = softrs.Link(name)
    for size in {link.min_payload, link.max_payload}:
        assert measure(results.Traffic(link, size), "awgn", 25, 6) == [Counts(6, 0, 0, 0)]
    [counts] = measure(results.Traffic(link, link.max_payload), "awgn", -15, 6)
    assert counts.frame_errors == 6
    assert counts.bit_errors == pytest.approx(6 * 4 * link.max_payload, rel=0.15)


def test_failed_missed_wrong_and_repeated_frames_are_all_counted():
    sent = [bytes([index]) * 8 for index in range(8)]
    frames = [SimpleNamespace(ok=ok, data=data, offset=offset) for ok, data, offset in [
        (True, b"spare", 0), (True, sent[1], 101), (False, b"\2" * 7 + b"\3", 199),
        (True, b"\4" * 7 + b"\7", 400), (True, sent[5], 500), (True, sent[5], 501),
        (True, sent[6], 600), (True, b"extra", 630)]]
    counts = streams.count_errors(sent, range(0, 800, 100), frames, range(1, 7))
    assert counts == Counts(6, 5, 3, 1 + 32 + 2 + 0 + 32)


def test_the_gfsk_channel_errs_as_gnu_radios_own_blocks_do(rng):
    bits, sps, snr = rng.integers(0, 2, 150_000, np.uint8), 5, 10 ** 0.8
    graph, noisy, sink = gr.top_block(), blocks.add_cc(), blocks.vector_sink_f()
    graph.connect(analog.noise_source_c(analog.GR_GAUSSIAN, (sps / snr) ** 0.5, 1), (noisy, 1))
    graph.connect(blocks.vector_source_b(bits.tolist()),
                  digital.gmsk_mod(sps, 0.5, do_unpack=False), noisy,
                  filter.fir_filter_ccf(1, filter.firdes.low_pass(1, sps, 0.75, 0.075)),
                  analog.quadrature_demod_cf(1), filter.fir_filter_fff(1, [1] * sps), sink)
    graph.run()
    heard, count = np.array(sink.data()) > 0, len(bits) - 100
    theirs = min(np.mean(heard[delay::sps][:count] != bits[:count]) for delay in range(80, 110))
    ours = np.mean((gfsk.soft_bits(bits, snr, rng) > 0) != bits)
    assert 0.005 < theirs < 0.05 and ours == pytest.approx(theirs, rel=0.12)


def test_soft_decoding_gains_on_gfsk_with_a_bare_code(short):
    hard, auto = measure(short, "gfsk", 9.25, 400, ("hard", "auto"))
    assert hard.frame_errors > 60 and auto.frame_errors < hard.frame_errors / 3


def test_the_uncoded_curves_pass_through_the_textbook_points():
    for channel, level, m, rate in (("awgn", 9.59, 1, 1e-5), ("rayleigh", 24, 1, 1e-3),
                                    ("fsk", 10, 1, np.exp(-5) / 2)):
        assert theory.uncoded_bit_error_rate(channel, level, m) == pytest.approx(rate, rel=0.02)


def test_a_links_result_is_saved_resumed_and_drawn_without_bare_code_theory():
    line = ("ber --link AX100 --frame-size 50 --marker 1acffc1d --channel gfsk --ebn0 9.5,10 "
            "--min-errors 0 --max-frames 128")
    table = softrs_command(line, "--jobs", 2, "--json", "a.json", "--plot", "a.svg").stdout
    assert "ax100 (50 bytes, marker 1acffc1d), GFSK" in table and "# hard" in table
    softrs_command(line, "--max-frames", 64, "--jobs", 1, "--json", "b.json")
    softrs_command("ber --resume --json b.json --max-frames 128 --jobs 1")
    a, b = (json.loads(Path(name).read_text()) for name in ("a.json", "b.json"))
    assert (a["points"], a["settings"], a["format_version"]) == (b["points"], b["settings"], 2)
    drawn = Path("a.svg").read_text()
    assert "classic receiver" in drawn and "exact" not in drawn and "limit -->" not in drawn
    softrs_here("plot a.json --metric ber -o ber.svg")
    drawn = Path("ber.svg").read_text()
    assert "Bit error rate" in drawn and "no code" in drawn and "Frame error" not in drawn


@pytest.mark.parametrize("flags, words", [
    ("--link ax100 --channel fsk", "gfsk"), ("--link meteor-lrpt --channel gfsk", "QPSK"),
    ("--link ax100 --frame-size 224", "1 to 223"), ("--puncturing 2/3", "needs --link")])
def test_a_channel_or_size_that_the_link_cannot_have_is_refused(flags, words):
    assert words in softrs_here(f"ber {flags}", status=2)[1]
