# SPDX-License-Identifier: GPL-3.0-or-later
"""The C tests of core/: as built, under sanitizers, on Arm, and the fuzz targets."""

import os
import platform

import numpy as np
import pytest

from commands import BUILD, ROOT, build_core, execute, softrs_command

NAMES = execute(BUILD / "tests/core_tests", "--list").stdout.split()
# Emulation is some fifty times slower, so it runs only the tests that compare the kernels.
OF_KERNELS = [name for name in NAMES if name.startswith("every_")]


@pytest.mark.parametrize("name", NAMES)
def test_core(name):
    assert "1 passed" in execute(BUILD / "tests/core_tests", name).stdout


@pytest.fixture(scope="module")
def sanitized():
    return build_core("sanitized", "CMAKE_C_COMPILER=clang", "CMAKE_CXX_COMPILER=clang++",
                      "SOFTRS_SANITIZE=address,undefined", "SOFTRS_FUZZ=ON")


def test_core_is_clean_under_address_and_undefined_behaviour_sanitizers(sanitized):
    assert "passed" in execute(sanitized / "core_tests").stdout


def test_threads_and_live_setters_are_clean_under_thread_sanitizer():
    folder = build_core("threads", "SOFTRS_SANITIZE=thread")
    # ThreadSanitizer cannot map its shadow memory under wide address randomisation.
    done = execute("setarch", platform.machine(), "-R", folder / "thread_tests")
    assert done.stdout == "passed\n" and not done.stderr


@pytest.mark.skipif(platform.machine() != "x86_64", reason="this cross-compiles from x86-64")
def test_neon_kernels_equal_the_portable_ones_under_qemu():
    folder = build_core("arm", "CMAKE_SYSTEM_NAME=Linux", "CMAKE_SYSTEM_PROCESSOR=aarch64",
                        "CMAKE_C_COMPILER=aarch64-linux-gnu-gcc")
    output = execute("qemu-aarch64", "-L", "/usr/aarch64-linux-gnu", folder / "core_tests",
                     *OF_KERNELS).stdout
    assert "checking neon" in output and "passed with the neon kernels" in output


@pytest.mark.parametrize("target, runs", [("decoder", 2500), ("deframer", 1500), ("links", 4000),
                                          ("readers", 6000)])
def test_a_short_seeded_fuzz_finds_nothing(sanitized, in_tmp, target, runs):
    corpus = in_tmp / "corpus"
    corpus.mkdir()
    if target == "readers":
        softrs_command("ber --ebn0 5 --max-frames 10 --json corpus/result.json")
        np.save(corpus / "soft.npy", np.linspace(-1, 1, 200, dtype=np.float32))
    else:
        for k in range(1, 40, 3):
            (corpus / str(k)).write_bytes(bytes([k % 3, 0, 44, k, k % 7, 3, *range(20, 60, k)]))
    environment = dict(os.environ, PYTHONPATH=f"{os.environ['PYTHONPATH']}:{ROOT / 'tests'}",
                       ASAN_OPTIONS=f"detect_leaks={int(target != 'readers')}")
    done = execute(sanitized / f"fuzz_{target}", "-seed=1", f"-runs={runs}", "-max_len=2000",
                   corpus, env=environment)
    assert f"Done {runs} runs" in done.stderr
