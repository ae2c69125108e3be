# SPDX-License-Identifier: GPL-3.0-or-later
"""The flags that several subcommands share."""

from __future__ import annotations

import argparse
import re
from decimal import Decimal, InvalidOperation
from typing import Any, Callable, Sequence

from .. import _softrs
from .._code import Code
from .._decoder import OPTIONS
from .._sim.planning import share_options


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


def hertz(least: float) -> Callable[[str], float]:
    """An argument type that also takes 240k and 2.4M."""
    def parse(text: str) -> float:
        found = re.fullmatch(r"(.+?)([kM]?)(?:Hz)?", text)
        try:
            value = float(found[1]) * {"": 1, "k": 1e3, "M": 1e6}[found[2]] if found else None
        except ValueError:
            value = None
        if value is None or not least <= value <= 1e12:
            raise argparse.ArgumentTypeError(f"{text} must be a number of hertz"
                                             + " over 0" * (least > 0) + ", such as 48e3 or 48k")
        return value
    return parse


def add_recording_arguments(group: Any) -> None:
    group.add_argument("--frequency", type=hertz(-1e12), metavar="HZ",
                       help="where the signal lies in IQ, from the centre; it is found within 12 "
                            "kHz of that (default: 0)")
    group.add_argument("--channels", type=str.lower, choices=("iq", "left", "right"),
                       help="take two channels for I and Q, or one of them for audio (default: "
                            "audio if they are alike or one is silent)")


def add_code_arguments(parser: argparse.ArgumentParser, default: str) -> None:
    group = parser.add_argument_group("code", "A Reed-Solomon code on its own, without --link.")
    group.add_argument("--code", metavar="N,K|PRESET", help="symbols a codeword and a message, or "
                       f"a name from `softrs codes` (default: {default})")
    group.add_argument("--n", type=whole_number(2), help="shorten a preset to this length")
    group.add_argument("--interleave", type=whole_number(1), metavar="DEPTH",
                       help="codewords a frame, whose symbols take turns")
    group.add_argument("--m", type=whole_number(1),
                       help="with N,K: bits a symbol (default: the fewest that fit N)")
    group.add_argument("--poly", type=whole_number(1),
                       help="with N,K: the field polynomial, such as 0x11d")
    group.add_argument("--fcr", type=whole_number(0),
                       help="with N,K: the exponent of the generator's first root (default: 1)")
    group.add_argument("--prim", type=whole_number(1),
                       help="with N,K: the step between the roots' exponents (default: 1)")
    group.add_argument("--basis", type=str.lower, choices=("conventional", "dual"),
                       help="with N,K or --link: how bytes stand for symbols; CCSDS specifies "
                            "dual, and most cubesats send conventional")


def code_from(arguments: argparse.Namespace, default: str) -> Code:
    text = arguments.code or default
    given = {name: getattr(arguments, name) for name in ("m", "poly", "fcr", "prim", "basis")
             if getattr(arguments, name) is not None}
    sizes = re.fullmatch(r"(?:rs)?\s*\(?\s*(\d+)\s*,\s*(\d+)\s*\)?", text, re.I)
    if sizes:
        if arguments.n:
            raise ValueError(f"--n {arguments.n} shortens a preset, but --code {text} is none")
        return Code(int(sizes[1]), int(sizes[2]), interleave=arguments.interleave or 1, **given)
    preset = text.strip().lower().replace("_", "-")
    if preset not in _softrs.presets():
        raise ValueError(f"--code {text!r} is neither N,K nor a preset; `softrs codes` lists them")
    if given:
        raise ValueError(f"the preset {preset} fixes --{next(iter(given))}; use --code N,K, or "
                         "another preset")
    return Code.preset(preset, arguments.n, interleave=arguments.interleave)


def add_effort_argument(group: Any) -> None:
    group.add_argument("--effort", type=str.lower, choices=("low", "normal", "high"),
                       help="how long auto searches for a frame that hard decoding loses; more "
                            "finds weaker frames (default: normal)")


def add_decoder_arguments(parser: argparse.ArgumentParser, default: str, what: str) -> None:
    group = parser.add_argument_group("decoder")
    group.add_argument("--algorithm", type=str.lower, metavar="NAME",
                       help=f"{what}: auto, the most sensitive; hard, the classic receiver; and "
                            "for study gmd, reduced, graded, wu, gs and kv, which the manual "
                            f"describes (default: {default})")
    add_effort_argument(group)
    group.add_argument("--max-false-accept", type=float, metavar="P",
                       help="auto, gmd: the highest chance that noise passes for a frame "
                            "(default: 1e-9 on a link; for a bare code 1e-6, or the hard "
                            "decoder's own if that is higher)")
    group.add_argument("--tau", type=whole_number(1),
                       help="reduced, wu, gs: how many wrong symbols to search for")
    group.add_argument("--L", "-L", type=whole_number(1),
                       help="reduced: how many of the least reliable symbols the search uses")
    group.add_argument("--conditions", type=whole_number(1), metavar="COUNT",
                       help="graded: the size of its system of equations, 1 to 8192; more is "
                            "slower and finds more (default: 250)")
    group.add_argument("--multiplicity-sum", type=whole_number(1), metavar="SUM",
                       help="kv: the weight to share among the likely symbols; more is slower and "
                            "finds more")


def add_load_arguments(parser: argparse.ArgumentParser, default: str) -> None:
    group = parser.add_argument_group("speed")
    group.add_argument("--threads", type=whole_number(1), default=1,
                       help="cores to decode on; the frames are the same with any (default: 1)")
    group.add_argument("--max-load", type=float, metavar="SHARE",
                       help="seconds of deep search to allow for each second of a link's signal, "
                            f"so that live input keeps up; 0 is no bound (default: {default})")


def given_decoder_options(arguments: argparse.Namespace) -> dict[str, Any]:
    return {name: getattr(arguments, name) for name in OPTIONS
            if getattr(arguments, name) is not None}


def decoder_options(arguments: argparse.Namespace,
                    algorithms: Sequence[str]) -> list[dict[str, Any]]:
    return share_options(given_decoder_options(arguments), list(algorithms))
