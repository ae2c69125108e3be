# SPDX-License-Identifier: GPL-3.0-or-later
"""The C tests of the core and of the demodulators' kernels, as built for this machine."""

import pytest

from commands import BUILD, execute

TESTS = [(program, name) for program in ("core_tests", "wide_tests", "demod_tests")
         for name in execute(BUILD / "tests" / program, "--list").stdout.split()]


@pytest.mark.parametrize("program, name", TESTS)
def test_core(program, name):
    assert "1 passed" in execute(BUILD / "tests" / program, name).stdout
