# SPDX-License-Identifier: GPL-3.0-or-later
"""The tests of the blocks and of the Python interface, under AddressSanitizer."""

import os
import sys

import pytest

import builds
from commands import ROOT, execute

pytestmark = pytest.mark.thorough


@pytest.fixture(scope="module")
def folder():
    """The core's own sanitized build checks its scopes and more, but is too slow for these."""
    return builds.build("sanitized_module", "SOFTRS_GNURADIO=ON", "SOFTRS_SANITIZE=address",
                        "CMAKE_BUILD_TYPE=Debug",
                        "CMAKE_C_FLAGS=-O2 -fno-sanitize-address-use-after-scope",
                        "CMAKE_CXX_FLAGS=-D_GLIBCXX_ASSERTIONS", target="_softrs")


@pytest.fixture
def sanitized_python(folder, tmp_path):
    """Runs Python on that build. A report from any process that it starts fails the call."""
    runtime = execute("cc", "-print-file-name=libasan.so").stdout.strip()
    environment = dict(
        os.environ, SOFTRS_BUILD_DIR=str(folder), PYTHONPATH=f"{folder}/python",
        LD_PRELOAD=f"{runtime} libstdc++.so.6",  # the runtime must find `throw` as it starts
        PYTHONMALLOC="malloc",  # so that the ends of small objects are guarded too
        ASAN_OPTIONS=f"log_path='{tmp_path}/report':detect_leaks=0:malloc_context_size=5")

    def run(*words):
        try:
            return execute(sys.executable, *words, env=environment, cwd=ROOT / "tests")
        finally:
            reports = "".join(path.read_text() for path in tmp_path.glob("report.*"))
            assert not reports, reports

    return run


def test_a_read_past_an_arrays_end_is_reported(sanitized_python):
    with pytest.raises(AssertionError, match="(?s)heap-buffer-overflow.*softrs"):
        sanitized_python("-c", """
import numpy as np
from gnuradio import softrs
too_long = np.lib.stride_tricks.as_strided(np.ones(2039, np.float32), [2040])
softrs.Decoder(softrs.Code(255, 223)).decode(too_long)""")


@pytest.mark.parametrize("tests", ["python", "blocks"])
def test_the_quick_tests_pass_with_no_report(sanitized_python, tests, tmp_path):
    sanitized_python("-m", "pytest", "-qx", "-p", "no:cacheprovider", "--basetemp",
                     tmp_path / "inner", tests)
