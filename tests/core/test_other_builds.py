# SPDX-License-Identifier: GPL-3.0-or-later
"""The core under ThreadSanitizer, for Arm, with emulated AVX-512 and for Windows."""

import platform
import re

import pytest

import builds
from commands import BUILD, ROOT, execute

pytestmark = pytest.mark.thorough


def build_core(name, *settings, **options):
    return builds.build(name, "SOFTRS_GNURADIO=OFF", *settings, **options) / "tests"


def assert_kernels_pass(kernels, *program):
    """Emulation is some fifty times slower, so it runs only the tests that compare the kernels."""
    names = [name for name in execute(*program, "--list").stdout.split() if name[:6] == "every_"]
    output = execute(*program, *names).stdout
    assert f"checking {kernels}" in output and "passed with" in output


def test_threads_and_live_setters_are_clean_under_thread_sanitizer():
    folder = build_core("threads", "SOFTRS_SANITIZE=thread", "SOFTRS_DEMOD=OFF",
                        target="thread_tests")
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
