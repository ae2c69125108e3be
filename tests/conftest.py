# SPDX-License-Identifier: GPL-3.0-or-later
import os
import sys

import numpy as np
import pytest
from gnuradio import softrs

# A core takes a whole file at a time, so the longest start first.
LONGEST = ("test_install", "test_sanitized", "test_sanitizers", "test_other_builds",
           "test_compatibility", "test_examples", "test_docs", "test_error_rates", "test_demap",
           "test_sweep", "test_satellite", "test_link_faults", "test_trust", "test_wrong_frames",
           "test_lost_frames", "test_receiver_work")


def pytest_addoption(parser):
    parser.addoption("--thorough", action="store_true", help="also run sanitizers, emulation, "
                     "fuzzing, installs and long statistical tests")


def pytest_configure():
    """Hundreds of processes would compile the package again, if its bytecode were not kept."""
    cache = os.path.join(os.environ["SOFTRS_BUILD_DIR"], "bytecode")
    sys.pycache_prefix = os.environ.setdefault("PYTHONPYCACHEPREFIX", cache)
    sys.dont_write_bytecode = False
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)


def pytest_collection_modifyitems(config, items):
    if not config.getoption("--thorough"):
        config.hook.pytest_deselected(items=[i for i in items if i.get_closest_marker("thorough")])
        items[:] = [item for item in items if not item.get_closest_marker("thorough")]
    items.sort(key=lambda item: (*LONGEST, item.path.stem).index(item.path.stem))


@pytest.fixture
def rng():
    return np.random.default_rng(2014)


@pytest.fixture
def data():
    if not os.environ.get("SOFTRS_TEST_DATA"):
        pytest.skip("SOFTRS_TEST_DATA is not set: it names a folder with offair/ and vectors/")


@pytest.fixture
def short():
    return softrs.Code(63, 31, m=6, poly=0x43, fcr=1, prim=1)


@pytest.fixture
def ccsds():
    return softrs.Code.preset("ccsds-223")


@pytest.fixture
def in_tmp(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path
