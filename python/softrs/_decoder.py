# SPDX-License-Identifier: GPL-3.0-or-later
"""Decoding batches of frames held in NumPy arrays."""

from __future__ import annotations

import os
from functools import cached_property, lru_cache
from typing import Any, Iterable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _softrs
from ._arrays import (Bytes, Floats, Symbols, Words, float_rows, real_array, symbol_array,
                      symbol_rows, symbol_type, warn_of_one_sign)
from ._code import Code, check_values_a_symbol, shortening_advice
from ._softrs import BadValueError
from ._trace import Trace

# The reduced decoder's. They suit one length of a code, so receivers of links do not take them.
PARAMETERS = ("tau_L", "s", "ell")
OPTIONS = ("effort", "max_false_accept", "tau", "L", "multiplicity_sum", "conditions", *PARAMETERS)

_OTHER_INPUTS = "give soft bits to decode(), or symbols and their eta to decode_symbols()"

Integers = NDArray[np.int64]
_StagesAndCounts = tuple[Bytes, NDArray[np.int32]]


def check_option_names(names: Iterable[str]) -> None:
    for unknown in set(names).difference(OPTIONS):
        raise TypeError(f"there is no option {unknown!r}; the decoder's are {', '.join(OPTIONS)}, "
                        "and a link's go to softrs.Link")


def decoder_options(algorithm: str, options: dict[str, Any]) -> _softrs.DecoderOptions:
    check_option_names(options)
    for name in PARAMETERS:
        if options.get(name) is not None:
            raise BadValueError(f"{name} = {options[name]} is for a bare code; leave it out")
    return _softrs.DecoderOptions(
        algorithm, **{name: value for name, value in options.items() if name not in PARAMETERS})


def _shortening_for(code: Code, symbols: int) -> str:
    return shortening_advice(code, symbols - (code.n - code.k) * code.interleave)


def _soft_bits(code: Code, soft: ArrayLike) -> NDArray[Any]:
    n = code.n * code.interleave

    def advise(length: int) -> str:
        if length == n or isinstance(soft, (bytes, bytearray)):
            return "a codeword's symbols or bytes go to decode_symbols()"
        if length == (held := 8 * symbol_type(code.m).itemsize) * n:
            return (f"a symbol has m = {code.m} bits, not {held}: use code.bits() for "
                    "np.unpackbits()")
        return "" if length % code.m else _shortening_for(code, length // code.m)

    array = real_array("soft", soft, n * code.m, advise=advise)
    warn_of_one_sign(array, stacklevel=3)
    return array


def _symbols(code: Code, symbols: Symbols) -> NDArray[Any]:
    n = code.n * code.interleave
    return symbol_array("symbols", symbols, code.m, n, advise=lambda length: (
        "soft bits go to decode()" if length == n * code.m else _shortening_for(code, length)))


def reliability(code: Code, soft: ArrayLike, sigma: float | None = None) -> tuple[Words, Floats]:
    """The hard decision and the reliability eta of each symbol, from [..., n * m] soft bits.

    sigma is the deviation of the noise on symbols of +-1. None estimates it from each codeword.
    """
    n = code.n * code.interleave
    array = _soft_bits(code, soft)
    symbols, eta = _softrs.reliability(code, float_rows(array, rescale=sigma is None), sigma)
    return symbols.reshape(*array.shape[:-1], n), eta.reshape(*array.shape[:-1], n)


class Verdicts:
    """`ok`, `stage` and `corrected`, the symbols that were changed. It is true if all are ok."""

    def __init__(self, shape: tuple[int, ...], verdicts: _StagesAndCounts) -> None:
        stages, corrected = verdicts
        self._stages = stages.reshape(shape)
        self.ok: NDArray[np.bool_] = self._stages != 0
        self.corrected: NDArray[np.int32] = corrected.reshape(shape)[()]

    @cached_property
    def stage(self) -> NDArray[np.str_]:
        """The name of the stage that found the codeword, or "failed"."""
        names: NDArray[np.str_] = np.array(_softrs.stage_names())[self._stages]
        return names

    def __bool__(self) -> bool:
        return bool(np.all(self.ok))

    def __repr__(self) -> str:
        return f"<{np.count_nonzero(self.ok)} of {np.size(self.ok)} words decoded>"


class Result(Verdicts):
    """One entry a frame. A frame that failed carries its hard decisions.

    `messages` is a view of `codewords`. `corrected` counts the symbols that were changed,
    `list_size` the codewords that the decoder chose among, and `work` what that cost by its own
    count. A result is true if every frame decoded.
    """

    def __init__(self, code: Code, shape: tuple[int, ...],
                 decoded: tuple[Words, _StagesAndCounts, _StagesAndCounts, Integers]) -> None:
        frames, of_frames, self._of_words, self._costs = decoded
        super().__init__(shape, of_frames)
        start, self._depth = _softrs.message_offset(code), code.interleave
        self.codewords: Words = frames.reshape(*shape, frames.shape[1])
        self.messages: Words = self.codewords[..., start:start + code.k * self._depth]

    @property
    def list_size(self) -> Integers:
        return self._costs[:, 0].reshape(self._stages.shape)[()]

    @property
    def work(self) -> Integers:
        return self._costs[:, 1].reshape(self._stages.shape)[()]

    @cached_property
    def words(self) -> Verdicts:
        """ok, stage and corrected for each codeword of each frame, as [..., interleave]."""
        return Verdicts((*self._stages.shape, self._depth), self._of_words)

    def __repr__(self) -> str:
        return f"<softrs.Result: {np.count_nonzero(self.ok)} of {np.size(self.ok)} frames decoded>"


class Decoder:
    """Decodes whole batches without the GIL. An option left as None suits the code.

    The algorithm is then auto, or hard if the code is too long for that. Each option is an
    attribute too, with the value chosen; so are those of tau_L, s, ell and conditions that follow
    from the others. Those that the algorithm lacks are None. With keep_good_words, an interleaved
    frame that fails keeps the corrections of the words that did decode.
    """

    def __init__(self, code: Code, algorithm: str | None = None, *, effort: str | None = None,
                 max_false_accept: float | None = None, tau: int | None = None,
                 L: int | None = None, multiplicity_sum: int | None = None,
                 conditions: int | None = None, tau_L: int | None = None, s: int | None = None,
                 ell: int | None = None, threads: int = 1,
                 keep_good_words: bool = False) -> None:
        if not isinstance(code, Code):
            raise TypeError(f"code = {code!r} must be a softrs.Code, such as Code(63, 31)")
        options = dict(effort=effort, max_false_accept=max_false_accept, tau=tau, L=L,
                       multiplicity_sum=multiplicity_sum, conditions=conditions, tau_L=tau_L,
                       s=s, ell=ell)
        algorithm = _softrs.usual_algorithm(code) if algorithm is None else algorithm
        self.__setstate__((code, algorithm, options, threads, keep_good_words))

    def __getstate__(self) -> tuple[Any, ...]:
        return self._arguments

    def __setstate__(self, arguments: tuple[Any, ...]) -> None:
        code, _, _, threads, keep_good_words = self._arguments = arguments
        self._start()
        self._n = code.n * code.interleave
        self._info = {name: value or None for name, value in self._native.info().items()}
        self._info.update(code=code, threads=threads, keep_good_words=keep_good_words)

    def _start(self) -> None:
        code, algorithm, options, threads, keep_good_words = self._arguments
        others = dict(options)
        tau_L, s, ell = (others.pop(name, None) for name in PARAMETERS)
        self._native = _softrs.BatchDecoder(code, decoder_options(algorithm, others), threads,
                                            keep_good_words, tau_L, s, ell)
        self._process = os.getpid()

    @property
    def _decoder(self) -> _softrs.BatchDecoder:
        """A forked process makes its own: another thread may have held this one's lock."""
        if self._process != os.getpid():
            self._start()
        return self._native

    @property
    def _given_options(self) -> dict[str, Any]:
        return {name: value for name, value in self._arguments[2].items() if value is not None}

    def __getattr__(self, name: str) -> Any:
        try:
            return self.__dict__["_info"][name]
        except KeyError:
            raise AttributeError(f"a Decoder has no attribute {name!r}") from None

    def __setattr__(self, name: str, value: Any) -> None:
        if name in self.__dict__.get("_info", ()):
            raise AttributeError(f"{name} cannot be set to {value!r}; make a new Decoder")
        super().__setattr__(name, value)

    def decode(self, soft: ArrayLike, *, llrs: bool = False) -> Result:
        """Decodes [..., n * m] soft bits of any scale, where positive means 1.

        With `llrs` they are log-likelihood ratios that are true to scale, as demap() gives.
        """
        array = _soft_bits(self.code, soft)
        rows = float_rows(array, rescale=not llrs)
        return Result(self.code, array.shape[:-1], self._decoder.decode(rows, llrs))

    def decode_symbols(self, symbols: Symbols, eta: ArrayLike | None = None,
                       erasures: ArrayLike | None = None) -> Result:
        """Decodes [..., n] symbols. A higher eta is more reliable; `erasures` is a mask."""
        array = _symbols(self.code, symbols)
        mask = None
        if erasures is not None:
            mask = self._beside("erasures", erasures, array, (
                "it is a mask, with an entry for each symbol; from positions make "
                f"np.isin(np.arange({self._n}), positions)"))
            mask = symbol_rows("erasures", mask != 0, 1)
        decoded = self._decoder.decode_symbols(
            symbol_rows("symbols", array, self.code.m), self._eta_rows(eta, array), mask)
        return Result(self.code, array.shape[:-1], decoded)

    def decode_likelihoods(self, likelihoods: ArrayLike, log: bool = False) -> Result:
        """Decodes [..., n, 2^m] likelihoods of any scale, or with `log` their logarithms."""
        check_values_a_symbol(self.code, "decode_likelihoods()", _OTHER_INPUTS)
        size = 1 << self.code.m
        array = real_array("likelihoods", likelihoods, self._n, size)
        if not log and (array < 0).any():
            raise BadValueError(f"likelihoods holds {np.nanmin(array)}; for logarithms pass "
                                "log=True")
        rows = float_rows(array, rescale=not log).reshape(-1, self._n * size)
        return Result(self.code, array.shape[:-2], self._decoder.decode_likelihoods(rows, log))

    def decode_powers(self, powers: ArrayLike) -> Result:
        """Decodes [..., n, 2^m] powers of the tones of M-FSK, of any scale."""
        check_values_a_symbol(self.code, "decode_powers()", _OTHER_INPUTS)
        size = 1 << self.code.m
        array = real_array("powers", powers, self._n, size)
        if (array < 0).any():
            raise BadValueError(f"powers holds {np.nanmin(array)}; give squared magnitudes, not dB")
        # One scale for a whole frame, since its noise level is estimated from all its symbols.
        rows = float_rows(array.reshape(-1, self._n * size))
        return Result(self.code, array.shape[:-2], self._decoder.decode_powers(rows))

    def list(self, symbols: Symbols, eta: ArrayLike | None = None, word: int = 0) -> Words:
        """The [count, n] codewords found for one frame, likeliest first.

        `word` picks among the codewords of an interleaved frame.
        """
        return self._decoder.list(*self._one_frame("list", symbols, eta), word)

    def trace(self, symbols: Symbols, eta: ArrayLike | None = None, word: int = 0) -> Trace:
        """Each step that list() takes on one frame, for reduced, graded and wu."""
        return Trace.of_rows(*self._decoder.trace(*self._one_frame("trace", symbols, eta), word))

    def _one_frame(self, method: str, symbols: Symbols,
                   eta: ArrayLike | None) -> tuple[Words, Floats | None]:
        array = _symbols(self.code, symbols)
        if array.size != self._n:
            raise BadValueError(f"symbols has shape {array.shape}, but {method}() takes one frame")
        return symbol_rows("symbols", array, self.code.m), self._eta_rows(eta, array)

    def _beside(self, name: str, values: ArrayLike, symbols: NDArray[Any],
                advice: str = "") -> NDArray[Any]:
        array = real_array(name, values, self._n, advise=lambda _: advice)
        try:
            return np.broadcast_to(array, symbols.shape)
        except ValueError:
            raise BadValueError(
                f"{name} has shape {array.shape}, but symbols has {symbols.shape}") from None

    def _eta_rows(self, eta: ArrayLike | None, symbols: NDArray[Any]) -> Floats | None:
        return None if eta is None else float_rows(self._beside("eta", eta, symbols))

    def __repr__(self) -> str:
        options = "".join(f", {name}={self._info[name]!r}" for name in options_of(self.algorithm))
        return f"Decoder({self.code!r}, {self.algorithm!r}{options})"


@lru_cache(maxsize=None)
def options_of(algorithm: str) -> tuple[str, ...]:
    """Those of OPTIONS that an algorithm takes."""
    decoder = Decoder(Code(63, 31), algorithm)
    derived = (*["conditions"] * (algorithm != "graded"), *PARAMETERS * (algorithm != "reduced"))
    return tuple(name for name in OPTIONS
                 if getattr(decoder, name) is not None and name not in derived)
