# SPDX-License-Identifier: GPL-3.0-or-later
"""The header of a .npy file. NumPy's load() and save() would hold the whole array in memory."""

from __future__ import annotations

import io
import warnings
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.lib import format as npy

from ..._softrs import BadValueError

MAGIC = npy.MAGIC_PREFIX


class Header(NamedTuple):
    shape: tuple[int, ...]
    by_columns: bool
    dtype: np.dtype[Any]
    size: int  # bytes


def read_header(head: bytes, name: str) -> Header:
    file = io.BytesIO(head)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            read = npy.read_array_header_1_0 if npy.read_magic(file)[0] == 1 else \
                npy.read_array_header_2_0
            shape, by_columns, dtype = read(file)
    except Exception as error:  # its parser raises many kinds
        raise BadValueError(f"{name} has a damaged .npy header: {error}") from None
    return Header(shape, by_columns, dtype, file.tell())


def write_header(file: BinaryIO, count: int) -> None:
    """For so many float32. It is padded to one size, so it can be written again at the end."""
    npy.write_array_header_1_0(file, {"descr": "<f4", "fortran_order": False, "shape": (count,)})
