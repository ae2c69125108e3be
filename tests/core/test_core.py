# SPDX-License-Identifier: GPL-3.0-or-later
"""The C tests of this folder, as they are built for this machine."""

import pytest

from commands import BUILD, execute

NAMES = execute(BUILD / "tests/core_tests", "--list").stdout.split()


@pytest.mark.parametrize("name", NAMES)
def test_core(name):
    assert "1 passed" in execute(BUILD / "tests/core_tests", name).stdout
