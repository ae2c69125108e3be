# SPDX-License-Identifier: GPL-3.0-or-later
"""The flags that several subcommands share."""

from __future__ import annotations

import argparse
import re
from contextlib import contextmanager
from decimal import Decimal, InvalidOperation
from typing import Any, Callable, Iterator, Sequence

from .. import _softrs
from .._code import Code
from .._decoder import OPTIONS
from .._sim.planning import share_options
from .._softrs import BadValueError

CODE_SIZES = r"(?i)(?:rs)?\s*\(?\s*(\d+)\s*,\s*(\d+)\s*\)?"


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
    group = parser.add_argument_group("code", "A Reed-Solomon code, on its own or for a link.")
    group.add_argument("--code", metavar="N,K|PRESET", help="symbols a codeword and a message, or "
                       f"a name from `softrs codes` (default: {default})")
    group.add_argument("--n", type=whole_number(2), help="shorten a preset to this length")
    group.add_argument("--interleave", type=whole_number(1), metavar="DEPTH",
                       help="codewords a frame, whose symbols take turns")
    group.add_argument("--m", type=whole_number(1),
                       help="with N,K: bits a symbol, up to 16 (default: the fewest that fit N; in "
                            "a link 8)")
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
    sizes = re.fullmatch(CODE_SIZES, text)
    if sizes:
        if arguments.n:
            raise BadValueError(f"--n {arguments.n} shortens a preset, but --code {text} is none")
        return Code(int(sizes[1]), int(sizes[2]), interleave=arguments.interleave or 1, **given)
    preset = text.strip().lower().replace("_", "-")
    if preset not in _softrs.presets():
        raise BadValueError(f"--code {text!r} is neither N,K nor a preset; `softrs codes` lists "
                            "them")
    if given:
        raise BadValueError(f"the preset {preset} fixes --{next(iter(given))}; use --code N,K, or "
                            "another preset")
    return Code.preset(preset, arguments.n, interleave=arguments.interleave)


def share(text: str) -> float:
    """An argument type that takes 0.1 and 10%."""
    try:
        return float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text} must be a share, such as 0.1 or 10%") from None


def list_of(parse: Callable[[str], Any]) -> Callable[[str], list[Any]]:
    """An argument type that takes several values, with commas."""
    def values(text: str) -> list[Any]:
        return [parse(part.strip()) for part in text.split(",")]
    values.__name__ = parse.__name__  # by which argparse names what it expected
    return values


_EFFORT_HELP = ("how long auto searches for a frame that hard decoding loses; more finds weaker "
                "frames (default: normal)")


def add_effort_argument(group: Any) -> None:
    group.add_argument("--effort", type=str.lower, choices=("low", "normal", "high"),
                       help=_EFFORT_HELP)


def add_decoder_arguments(parser: argparse.ArgumentParser, default: str,
                          as_lists: bool = False) -> None:
    group = parser.add_argument_group("decoder", "Each takes a list, as in --L 15,25,45, and every "
                                      "combination gets a curve." if as_lists else None)

    def option(*flags: str, type: Callable[[str], Any] = whole_number(1), **more: Any) -> None:
        group.add_argument(*flags, type=list_of(type) if as_lists else type, **more)

    group.add_argument("--algorithm", type=str.lower, metavar="NAME",
                       help="auto, the most sensitive; hard, the classic receiver; and for study "
                            "gmd, reduced, graded, wu, gs and kv, which the manual describes "
                            f"(default: {default}; for a code too long for auto, hard)")
    if as_lists:
        option("--effort", type=str.lower, metavar="{low,normal,high}", help=_EFFORT_HELP)
    else:
        add_effort_argument(group)
    option("--max-false-accept", type=float, metavar="P",
           help="auto, gmd: the highest chance that noise passes for a frame (default: 1e-9 on a "
                "link; for a bare code 1e-6, or the hard decoder's own if that is higher)")
    option("--tau", help="reduced, wu, gs: how many wrong symbols to search for")
    option("--L", "-L", help="reduced: how many of the least reliable symbols the search uses")
    option("--tau-L", "--tau_L", "--tau-l", metavar="COUNT",
           help="reduced: how many of tau errors must lie among those L (default: the fewest)")
    option("--s", help="reduced: the multiplicity of its interpolation (default: the least)")
    option("--ell", help="reduced: the most codewords that it can list (default: the fewest)")
    option("--conditions", metavar="COUNT",
           help="graded: the size of its system of equations, 1 to 8192; more is slower and finds "
                "more (default: 250)")
    option("--multiplicity-sum", metavar="SUM",
           help="kv: the weight to share among the likely symbols; more is slower and finds more")


def add_load_arguments(parser: argparse.ArgumentParser, default: str) -> None:
    group = parser.add_argument_group("speed")
    group.add_argument("--threads", type=whole_number(1), default=1,
                       help="cores to decode on; the frames are the same with any (default: 1)")
    group.add_argument("--max-load", type=float, metavar="SHARE",
                       help="seconds of deep search to allow for each second of a link's signal, "
                            f"so that live input keeps up; 0 is no bound (default: {default})")


@contextmanager
def starting_threads() -> Iterator[None]:
    """Around the making of a decoder, where the system's refusal of a thread is a RuntimeError."""
    try:
        yield
    except RuntimeError as error:
        raise BadValueError(f"the system cannot start that many threads ({error}); lower "
                            "--threads") from None


def given_decoder_options(arguments: argparse.Namespace) -> dict[str, Any]:
    return {name: getattr(arguments, name) for name in OPTIONS
            if getattr(arguments, name) is not None}


def decoder_options(arguments: argparse.Namespace,
                    algorithms: Sequence[str]) -> list[dict[str, Any]]:
    return share_options(given_decoder_options(arguments), list(algorithms))
