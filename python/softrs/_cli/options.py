# SPDX-License-Identifier: GPL-3.0-or-later
"""The flags that several subcommands share."""

from __future__ import annotations

import argparse
import re
from decimal import Decimal, InvalidOperation
from typing import Any, Callable, Sequence

from .. import _softrs
from .._code import Code
from .._decoder import OPTIONS, Decoder, options_of


def whole_number(least: int, most: int = 2 ** 31 - 1) -> Callable[[str], int]:
    """An argument type that also takes 1e6 and 0x187."""
    def parse(text: str) -> int:
        try:
            value = Decimal(int(text, 16)) if text.lower().startswith("0x") else Decimal(text)
            if least <= value <= most and value == int(value):
                return int(value)
        except (InvalidOperation, ValueError):
            pass
        raise argparse.ArgumentTypeError(f"{text} must be a whole number from {least} to {most}")
    return parse


def add_code_arguments(parser: argparse.ArgumentParser, default: str) -> None:
    group = parser.add_argument_group("code")
    group.add_argument("--code", metavar="N,K|PRESET",
                       help=f"see `softrs codes` (default: {default})")
    group.add_argument("--n", type=whole_number(2), help="shorten a preset to this length")
    group.add_argument("--interleave", type=whole_number(1), metavar="DEPTH",
                       help="codewords a frame")
    group.add_argument("--m", type=whole_number(1), help="with N,K: bits a symbol")
    group.add_argument("--poly", type=whole_number(1), help="with N,K: the field polynomial")
    group.add_argument("--fcr", type=whole_number(0), help="with N,K: the first root (default: 1)")
    group.add_argument("--prim", type=whole_number(1), help="with N,K: the roots' step")
    group.add_argument("--basis", choices=("conventional", "dual"), help="with N,K")


def code_from(arguments: argparse.Namespace, default: str) -> Code:
    text = arguments.code or default
    given = {name: getattr(arguments, name) for name in ("m", "poly", "fcr", "prim", "basis")
             if getattr(arguments, name) is not None}
    sizes = re.fullmatch(r"\(?\s*(\d+)\s*,\s*(\d+)\s*\)?", text)
    if sizes:
        if arguments.n:
            raise ValueError(f"--n {arguments.n} shortens a preset, but --code {text} is none")
        return Code(int(sizes[1]), int(sizes[2]), interleave=arguments.interleave or 1, **given)
    if text not in _softrs.presets():
        raise ValueError(f"--code {text!r} is neither N,K nor a preset; `softrs codes` lists them")
    if given:
        raise ValueError(f"the preset {text} fixes --{next(iter(given))}; use --code N,K, or "
                         "another preset")
    return Code.preset(text, arguments.n, interleave=arguments.interleave)


def add_decoder_arguments(parser: argparse.ArgumentParser, default: str, what: str) -> None:
    group = parser.add_argument_group("decoder")
    group.add_argument("--algorithm", default=default,
                       help=f"{what} auto, hard, gmd, reduced, wu, gs, kv (default: {default})")
    group.add_argument("--effort", choices=("low", "normal", "high"), help="auto")
    group.add_argument("--max-false-accept", type=float, metavar="P", help="auto, gmd")
    group.add_argument("--tau", type=whole_number(1), help="reduced, wu, gs")
    group.add_argument("--L", "-L", type=whole_number(1), help="reduced")
    group.add_argument("--multiplicity-sum", type=whole_number(1), metavar="SUM", help="kv")
    group.add_argument("--conditions", type=whole_number(1), help="graded")


def decoder_options(arguments: argparse.Namespace, code: Code,
                    algorithms: Sequence[str]) -> list[dict[str, Any]]:
    """For each algorithm, the flags that it takes. A flag that none takes is refused."""
    given = {name: getattr(arguments, name) for name in OPTIONS
             if getattr(arguments, name) is not None}
    chosen = [{name: value for name, value in given.items() if name in options_of(algorithm)}
              for algorithm in algorithms]
    for name in given:
        if not any(name in options for options in chosen):
            Decoder(code, algorithms[0], **{name: given[name]})
    return chosen


def add_framing_arguments(parser: argparse.ArgumentParser) -> None:
    add_code_arguments(parser, "ccsds-223, or ccsds-223-conventional with --framing ax100")
    group = parser.add_argument_group("framing")
    group.add_argument("--framing", choices=("none", "ccsds", "ax100"), default="none",
                       help="none is bare codewords, back to back (default)")
    group.add_argument("--no-randomize", action="store_true", help="with --framing ccsds")


def framed_code_from(arguments: argparse.Namespace) -> tuple[Code, _softrs.Framing | None]:
    if arguments.no_randomize and arguments.framing != "ccsds":
        raise ValueError(f"--no-randomize is for --framing ccsds, not {arguments.framing}")
    if arguments.framing == "ax100":
        return code_from(arguments, "ccsds-223-conventional"), _softrs.Framing.AX100
    ccsds = _softrs.Framing.CCSDS_PLAIN if arguments.no_randomize else _softrs.Framing.CCSDS
    return code_from(arguments, "ccsds-223"), ccsds if arguments.framing == "ccsds" else None
