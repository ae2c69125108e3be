# SPDX-License-Identifier: GPL-3.0-or-later
"""The timed loops of loops.c, over NumPy arrays."""

import ctypes
import os
from contextlib import contextmanager

import numpy as np
import pytest
from gnuradio import softrs

from commands import BUILD
from signals import symbol_type

_LOOPS = BUILD / "tests/libbench_loops.so"
if not _LOOPS.exists():
    pytest.skip("the build did not find libfec", allow_module_level=True)
_library = ctypes.CDLL(_LOOPS)


def call(name, *arguments, returns=ctypes.c_double):
    function = getattr(_library, name)
    function.restype = returns
    return function(*(ctypes.c_void_p(a.ctypes.data) if isinstance(a, np.ndarray)
                      else ctypes.c_size_t(a) if isinstance(a, int) else a for a in arguments))


@contextmanager
def kernels(name):
    """Caps the kernels of codes made inside, and says whether this machine has that set."""
    before = os.environ.get("SOFTRS_SIMD", "")
    os.environ["SOFTRS_SIMD"] = name
    try:
        yield softrs.simd() == name
    finally:
        os.environ["SOFTRS_SIMD"] = before


class Core:
    """A code and a decoder, called from C. Each method returns its output and seconds a frame."""

    def __init__(self, code, algorithm="hard", effort=None, tau=0, L=0):
        self.code = code
        self.handle = ctypes.c_void_p(call(
            "make_code", code.n, code.k, code.m, code.poly, code.fcr, code.prim,
            int(code.basis == "dual"), returns=ctypes.c_void_p))
        self.decoder = ctypes.c_void_p(call(
            "make_decoder", self.handle, algorithm.encode(), effort and effort.encode(), tau, L,
            returns=ctypes.c_void_p))

    def __del__(self):
        call("softrs_decoder_destroy", self.decoder)
        call("softrs_code_destroy", self.handle)

    def run(self, frames, each=None):
        """Encodes messages, or decodes symbols or soft bits, as their width says."""
        count, width = frames.shape
        n = self.code.n
        out = np.ones((count, n), symbol_type(self.code.m))
        if self.code.m > 8:
            seconds = call("time_wide", self.handle, self.decoder, frames, out, count, width)
        elif frames.dtype == np.float32:
            seconds = call("time_soft", self.decoder, frames, out, count, n, width, each)
        elif width == n:
            seconds = call("time_symbols", self.decoder, frames, out, count, n)
        else:
            seconds = call("time_encode", self.handle, frames, out, count, n, width)
        return out, seconds / count

    def libfec(self, frames):
        """The same for libfec, through its fastest entry point for the code."""
        code = self.code
        ccsds = (code.n, code.k, code.poly, code.fcr, code.prim) == (255, 223, 0x187, 112, 11)
        runs = []
        for entry in [2] if code.basis == "dual" else [0, 1] if ccsds else [0]:
            words = np.zeros((len(frames), code.n), np.uint8 if code.m <= 8 else np.uint32)
            words[:, :frames.shape[1]] = frames
            decoding = int(frames.shape[1] == code.n)
            seconds = (call("time_libfec", self.handle, entry, decoding, words, len(words))
                       if code.m <= 8 else
                       call("time_wide_libfec", self.handle, decoding, words, len(words)))
            runs.append((words, seconds / len(words)))
        return min(runs, key=lambda run: run[1])
