# SPDX-License-Identifier: GPL-3.0-or-later
"""Phil Karn's libfec. Where it is missing, as in conda, a test is skipped when it first uses it."""

import ctypes

import numpy as np
import pytest


class _Missing:
    def __getitem__(self, _):
        pytest.skip("libfec is not installed", allow_module_level=True)

    def __getattr__(self, name):
        if name.startswith("_"):  # pytest looks for its own marks on whatever a module imports
            raise AttributeError(name)
        return self[name]


try:
    LIBFEC = ctypes.CDLL("libfec.so.0")
except OSError:
    LIBFEC = TO_DUAL = FROM_DUAL = _Missing()
else:
    LIBFEC.init_rs_char.restype = LIBFEC.create_viterbi27.restype = ctypes.c_void_p
    LIBFEC.init_rs_int.restype = ctypes.c_void_p
    LIBFEC.set_viterbi27_polynomial((ctypes.c_int * 2)(0x4f, 0x6d))
    TO_DUAL, FROM_DUAL = (np.array((ctypes.c_uint8 * 256).in_dll(LIBFEC, name))
                          for name in ("Taltab", "Tal1tab"))
