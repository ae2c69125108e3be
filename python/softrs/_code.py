# SPDX-License-Identifier: GPL-3.0-or-later
"""Reed-Solomon codes."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from . import _softrs
from ._arrays import Bytes, Symbols, Words, as_symbols, symbol_array, symbol_rows
from ._softrs import BadValueError


def _is_dual(basis: str) -> bool:
    if basis not in ("conventional", "dual"):
        raise BadValueError(f"basis = {basis!r} is unknown; use 'conventional' or 'dual'")
    return basis == "dual"


def _check_size(**numbers: Any) -> None:
    for name, value in numbers.items():
        if isinstance(value, int) and abs(value) >= 1 << 31:
            raise BadValueError(f"{name} = {value} is far out of range")


class Code(_softrs.Code):
    """An immutable Reed-Solomon code, by libfec's parameters.

    m defaults to the fewest bits that fit n, and poly to the usual polynomial for m. The roots
    are alpha^(prim * (fcr + i)). An n below 2^m - 1 shortens the code. Symbols are uint8, or
    uint16 in a wide code, which has an m from 9 to 16.
    """

    def __init__(self, n: int, k: int, m: int | None = None, poly: int | None = None,
                 fcr: int = 1, prim: int = 1, basis: str = "conventional", *,
                 interleave: int = 1, punctured: int = 0, zeros_after_message: bool = False,
                 lowest_first: bool = False, extended: bool = False,
                 lsb_first: bool = False) -> None:
        _check_size(n=n, k=k, m=m, poly=poly, fcr=fcr, prim=prim, interleave=interleave,
                    punctured=punctured)
        super().__init__(n, k, m, poly, fcr, prim, _is_dual(basis), interleave, punctured,
                         zeros_after_message, lowest_first, extended, lsb_first, [], [])

    @classmethod
    def preset(cls, name: str, n: int | None = None, *, interleave: int | None = None,
               lsb_first: bool | None = None) -> Code:
        """A standard code from presets(). Giving n shortens it and keeps its parity."""
        _check_size(n=n, interleave=interleave)
        description = _softrs.describe(_softrs.preset(name, n))
        changes = {"interleave": interleave, "lsb_first": lsb_first}
        description.update({key: value for key, value in changes.items() if value is not None})
        return from_description(description, cls)

    @classmethod
    def grs(cls, points: Symbols, multipliers: Symbols, k: int, m: int | None = None,
            poly: int | None = None, *, interleave: int = 1, lsb_first: bool = False) -> Code:
        """The words multipliers[j] * f(points[j]), for all f of degree below k."""
        given = {name: as_symbols(name, symbol_array(name, values, m or 8), 16).ravel().tolist()
                 for name, values in (("points", points), ("multipliers", multipliers))}
        _check_size(k=k, m=m, poly=poly, interleave=interleave)
        return from_description(dict(
            given, n=len(given["points"]), k=k, m=m, poly=poly, fcr=0, prim=1, dual_basis=False,
            interleave=interleave, punctured=0, zeros_after_message=False, lowest_first=False,
            extended=False, lsb_first=lsb_first), cls)

    def encode(self, messages: Symbols) -> Words:
        """Encodes [..., k] symbols into [..., n]; each times the interleaving depth."""
        array = symbol_array("messages", messages, self.m, self.k * self.interleave,
                             advise=lambda length: shortening_advice(self, length))
        frames = _softrs.encode(self, symbol_rows("messages", array, self.m))
        return frames.reshape(*array.shape[:-1], frames.shape[1])

    def bits(self, symbols: Symbols) -> Bytes:
        """The [..., count * m] bits of [..., count] symbols, one a byte, in the order sent."""
        array = as_symbols("symbols", symbol_array("symbols", symbols, self.m), self.m)
        high_first = array.astype(array.dtype.newbyteorder(">"), copy=False).reshape(-1, 1)
        bits = np.unpackbits(high_first.view(np.uint8), axis=1)[:, -self.m:]
        ordered = bits[:, ::-1] if self.lsb_first else bits
        return ordered.reshape(*array.shape[:-1], array.shape[-1] * self.m)

    @cached_property
    def _description(self) -> dict[str, Any]:
        return _softrs.describe(self)

    def _number(self, name: str) -> int:
        return int(self._description[name])

    @property
    def n(self) -> int:
        return self._number("n")

    @property
    def k(self) -> int:
        return self._number("k")

    @property
    def m(self) -> int:
        return self._number("m")

    @property
    def poly(self) -> int:
        return self._number("poly")

    @property
    def fcr(self) -> int:
        return self._number("fcr")

    @property
    def prim(self) -> int:
        return self._number("prim")

    @property
    def interleave(self) -> int:
        return self._number("interleave")

    @property
    def lsb_first(self) -> bool:
        return bool(self._number("lsb_first"))

    @property
    def basis(self) -> str:
        return "dual" if self._number("dual_basis") else "conventional"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Code) and _softrs.describe(self) == _softrs.describe(other)

    def __hash__(self) -> int:
        return hash(repr(self))

    def __reduce__(self) -> tuple[Any, ...]:
        return from_description, (_softrs.describe(self), type(self))

    def __repr__(self) -> str:
        d = _softrs.describe(self)
        field = f"{self.k}, m={self.m}, poly={self.poly:#x}"
        layout = "".join(f", {name}={d[name]}" for name in (
            "punctured", "zeros_after_message", "lowest_first", "extended", "lsb_first") if d[name])
        layout += f", interleave={self.interleave}" if self.interleave > 1 else ""
        if d["points"]:
            return f"Code.grs({d['points']}, {d['multipliers']}, {field}{layout})"
        basis = ", basis='dual'" if d["dual_basis"] else ""
        return f"Code({self.n}, {field}, fcr={self.fcr}, prim={self.prim}{basis}{layout})"


def is_wide(code: Code) -> bool:
    return code.m > 8


def check_values_a_symbol(code: Code, what: str, way_out: str) -> None:
    """For whatever takes a value for each element of the field."""
    if is_wide(code):
        raise BadValueError(f"{what} takes 2^m values a symbol, which is {1 << code.m} for "
                            f"m = {code.m}, and so is for m up to 8; {way_out}")


def code_title(code: Code) -> str:
    return f"RS({code.n},{code.k})" + f" x {code.interleave}" * (code.interleave > 1)


def shortening_advice(code: Code, message_symbols: int) -> str:
    """How to make a code for a shorter message, or "" if there is none."""
    k, rest = divmod(message_symbols, code.interleave)
    if rest or not 0 < k < code.k:
        return ""
    n = k + code.n - code.k
    return (f"for a message of {message_symbols} symbols, pad it or shorten the code to n = {n}, "
            f"as in Code.preset(name, {n}) or Code({n}, {k}, m={code.m}, ...)")


def from_description(description: dict[str, Any], cls: type[Code] = Code) -> Code:
    """The inverse of _softrs.describe()."""
    code = cls.__new__(cls)
    _softrs.Code.__init__(code, **description)
    return code
