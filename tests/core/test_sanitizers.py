# SPDX-License-Identifier: GPL-3.0-or-later
"""The C tests and the fuzz targets, under AddressSanitizer and UBSan."""

import os

import numpy as np
import pytest

import builds
from commands import ROOT, execute, softrs_command

pytestmark = pytest.mark.thorough


@pytest.fixture(scope="module")
def sanitized():
    return builds.build(
        "sanitized", "CMAKE_C_COMPILER=clang", "CMAKE_CXX_COMPILER=clang++", "SOFTRS_GNURADIO=OFF",
        "SOFTRS_SANITIZE=address,undefined", "SOFTRS_FUZZ=ON", "CMAKE_BUILD_TYPE=Debug",
        # Forced inlining would copy the checks until one kernel took a minute to compile.
        "CMAKE_C_FLAGS=-O2 -Dalways_inline=unused") / "tests"


@pytest.mark.parametrize("program", ["core_tests", "wide_tests", "demod_tests"])
def test_core_is_clean_under_address_and_undefined_behaviour_sanitizers(sanitized, program):
    assert "passed" in execute(sanitized / program).stdout


@pytest.mark.parametrize("target, runs", [("decoder", 2500), ("deframer", 1500), ("links", 4000),
                                          ("readers", 6000), ("samples", 250), ("sync", 600),
                                          ("decoder_wide", 600)])
def test_a_short_seeded_fuzz_finds_nothing(sanitized, in_tmp, target, runs):
    corpus = in_tmp / "corpus"
    corpus.mkdir()
    if target == "readers":
        softrs_command("ber --ebn0 5 --max-frames 10 --json corpus/result.json")
        (corpus / "link.yml").write_text(softrs_command("links rs41 --yaml").stdout)
        np.save(corpus / "soft.npy", np.linspace(-1, 1, 200, dtype=np.float32))
    elif target == "samples":
        # Link, baud, flags and rate: every waveform from IQ and from audio, on links of each kind.
        for k in range(24):
            settings = [(0, 4, 5, 14, 18, 20, 13)[k % 7], 1 + k % 2, k // 3, 70 + k]
            (corpus / str(k)).write_bytes(bytes([*settings, *range(k, 250, 7)]))
    elif target == "sync":
        for k in range(1, 14):
            (corpus / str(k)).write_bytes(bytes([15 - k % 2 * 8, k // 2, k, *range(k, 256, k)]))
    elif target == "links":  # each kept link, and each built-in one with a setting changed
        for k in range(32):
            (corpus / str(k)).write_bytes(bytes([k % 8, k, *range(20, 250, 1 + k)]))
            (corpus / f"own{k}").write_bytes(bytes([0xf0 + k % 16, 0, k, 1, 2 * k, *range(k, 99)]))
    else:
        for k in range(1, 40, 3):
            (corpus / str(k)).write_bytes(bytes([k % 3, 0, 44, k, k % 7, 3, *range(20, 60, k)]))
            if target == "decoder_wide":  # with m, and a length that is short, long or too long
                settings = [64 * (k % 4), 1, 200 + k, k, 9 + k % 8, k % 5, 3]
                (corpus / str(k)).write_bytes(bytes([*settings, *range(20, 60, k)]))
    environment = dict(os.environ, PYTHONPATH=f"{os.environ['PYTHONPATH']}:{ROOT / 'tests'}",
                       ASAN_OPTIONS=f"detect_leaks={int(target != 'readers')}")
    done = execute(sanitized / f"fuzz_{target}", "-seed=1", f"-runs={runs}", "-max_len=2000",
                   corpus, env=environment)
    assert f"Done {runs} runs" in done.stderr
