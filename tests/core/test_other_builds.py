# SPDX-License-Identifier: GPL-3.0-or-later
"""The core under sanitizers, for Arm and for Windows, and its fuzz targets."""

import os
import platform
import re

import numpy as np
import pytest

from commands import BUILD, ROOT, execute, softrs_command

pytestmark = pytest.mark.thorough


def build_core(name, *settings):
    """Builds the core and its tests another way, in a folder of that name."""
    folder = BUILD / name
    cache = folder / "CMakeCache.txt"
    moved = cache.exists() and f"CMAKE_HOME_DIRECTORY:INTERNAL={ROOT}\n" not in cache.read_text()
    execute("cmake", *["--fresh"] * moved, "-S", ROOT, "-B", folder, "-G", "Ninja",
            "-DSOFTRS_GNURADIO=OFF", "-DSOFTRS_TESTS=ON", "-DSOFTRS_WERROR=ON",
            *(f"-D{setting}" for setting in settings))
    execute("ninja", "-C", folder)
    return folder / "tests"


def assert_kernels_pass(kernels, *program):
    """Emulation is some fifty times slower, so it runs only the tests that compare the kernels."""
    names = [name for name in execute(*program, "--list").stdout.split() if name[:6] == "every_"]
    output = execute(*program, *names).stdout
    assert f"checking {kernels}" in output and "passed with" in output


@pytest.fixture(scope="module")
def sanitized():
    return build_core("sanitized", "CMAKE_C_COMPILER=clang", "CMAKE_CXX_COMPILER=clang++",
                      "SOFTRS_SANITIZE=address,undefined", "SOFTRS_FUZZ=ON")


@pytest.mark.parametrize("program", ["core_tests", "wide_tests", "demod_tests"])
def test_core_is_clean_under_address_and_undefined_behaviour_sanitizers(sanitized, program):
    assert "passed" in execute(sanitized / program).stdout


def test_threads_and_live_setters_are_clean_under_thread_sanitizer():
    folder = build_core("threads", "SOFTRS_SANITIZE=thread", "SOFTRS_DEMOD=OFF")
    # ThreadSanitizer cannot map its shadow memory under wide address randomisation.
    done = execute("setarch", platform.machine(), "-R", folder / "thread_tests")
    assert done.stdout == "passed\n" and not done.stderr


@pytest.mark.skipif(platform.machine() != "x86_64", reason="this cross-compiles from x86-64")
def test_neon_kernels_equal_the_portable_ones_under_qemu():
    folder = build_core("arm", "CMAKE_SYSTEM_NAME=Linux", "CMAKE_SYSTEM_PROCESSOR=aarch64",
                        "CMAKE_C_COMPILER=aarch64-linux-gnu-gcc", "SOFTRS_DEMOD=OFF")
    for name in "core_tests", "wide_tests":
        assert_kernels_pass("neon", "qemu-aarch64", "-L", "/usr/aarch64-linux-gnu", folder / name)


@pytest.mark.skipif(platform.machine() != "x86_64", reason="only x86-64 has these kernels")
def test_wide_avx512_kernels_equal_the_portable_ones_with_emulated_instructions(in_tmp):
    core, replaced = ROOT / "lib/core", ("avx512.c", "dispatch.c")
    wide, narrow, support = (BUILD / "lib/core/CMakeFiles/softrs_wide_objects.dir",
                             BUILD / "lib/core/CMakeFiles/softrs_objects.dir",
                             BUILD / "tests/CMakeFiles/counted_support.dir")
    objects = [path for folder in (wide, narrow, support, BUILD / "tests/CMakeFiles/wide_tests.dir")
               for path in folder.rglob("*.o") if folder != wide or path.stem not in replaced]
    execute("gcc", "-O1", "-std=c11", "-DSOFTRS_WIDE", "-DSOFTRS_X86", "-I", ROOT / "include",
            "-I", core, "-I", ROOT / "tests/core/emulated", "-D__builtin_cpu_supports(set)=1",
            *(core / "kernels" / name for name in replaced), *objects, "-lfec", "-lm",
            "-o", "tests")
    assert_kernels_pass("avx512", in_tmp / "tests")


@pytest.mark.skipif(platform.machine() != "x86_64", reason="this cross-compiles from x86-64")
def test_the_core_builds_for_windows_and_exports_its_interface():
    folder = build_core("windows", "CMAKE_SYSTEM_NAME=Windows", "CMAKE_SYSTEM_PROCESSOR=AMD64",
                        "CMAKE_C_COMPILER=x86_64-w64-mingw32-gcc", "SOFTRS_DEMOD=OFF")
    table = execute("x86_64-w64-mingw32-objdump", "-p", folder / "../bin/libsoftrs.dll").stdout
    here = execute("nm", "-D", "--defined-only", "-j", BUILD / "lib/core/libsoftrs.so").stdout
    assert re.findall(r"^\t\[ *\d+\] (\w+)$", table, re.M) == sorted(here.split())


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
