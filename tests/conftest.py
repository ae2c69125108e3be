# SPDX-License-Identifier: GPL-3.0-or-later
import os

import numpy as np
import pytest
from gnuradio import softrs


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
