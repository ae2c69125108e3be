# SPDX-License-Identifier: GPL-3.0-or-later
"""What the flags say is sent: bare codewords, a code behind a framing, or a link."""

from __future__ import annotations

import argparse
from dataclasses import dataclass
from typing import Any, Callable, Sequence

from .. import _softrs
from .._code import Code
from .._constellation import MODULATIONS
from .._link import WAVEFORMS, Link
from .._softrs import links
from . import options

CONVENTIONS = ("CCSDS", "NASA-DSN", "CCSDS uninverted", "NASA-DSN uninverted")
PUNCTURINGS = ("2/3", "3/4", "5/6", "7/8")
LINK_FLAGS = ("frame_size", "parity", "randomize", "marker", "precoding", "convolutional",
              "puncturing", "modulation", "waveform")
_SYNONYMS = {"true": "short", "yes": "short", "on": "short", "false": "none", "no": "none",
             "off": "none", "nrzm": "differential", "fsk": "bpsk"}


@dataclass(frozen=True)
class Framed:
    """A code that no link has, behind a CCSDS or AX100 header."""

    code: Code
    framing: _softrs.Framing


Scheme = Code | Framed | Link


def _spelled(choices: Sequence[str]) -> Callable[[str], str]:
    """An argument type that takes a choice in any case, with a space, - or _ between its words."""
    def plain(text: str) -> str:
        return text.lower().replace("_", "").replace("-", "").replace(" ", "")

    known = {plain(choice): choice for choice in choices}
    known.update({word: meaning for word, meaning in _SYNONYMS.items() if meaning in choices})
    return lambda text: known.get(plain(text), text)


def link_name(text: str) -> str:
    return text.lower().replace("_", "-")


def add_link_arguments(parser: argparse.ArgumentParser, of_codes: bool = False) -> None:
    """With `of_codes`, --modulation serves a bare code too."""
    group = parser.add_argument_group(
        "link", "A link is all that a transmitter does to its frames: marker, randomiser, "
        "convolutional code and Reed-Solomon code. These flags, --interleave and --basis change "
        "what the named link has.")

    def choice(flag: str, choices: Sequence[str], text: str) -> None:
        group.add_argument(flag, type=_spelled(choices), choices=choices, help=text)

    group.add_argument("--link", metavar="NAME", type=link_name,
                       help="such as ccsds, ax100 or goes-hrit; `softrs links` lists them")
    group.add_argument("--frame-size", "--frame_size", type=options.whole_number(1),
                       metavar="BYTES", help="message bytes of a whole frame; on a link whose "
                       "frames vary, of those to send (default: the most)")
    group.add_argument("--parity", type=options.whole_number(1), metavar="BYTES",
                       help="parity bytes a codeword: 32 or 16; FX.25 can send 64 too")
    choice("--randomize", ("short", "long", "none"),
           "the link's usual randomiser, the CCSDS one of 131071 bits, or none. Beware: on "
           "full-length frames, short for none or none for short gives garbage marked good")
    group.add_argument("--no-randomize", dest="randomize", action="store_const", const="none",
                       help="the same as --randomize none")
    group.add_argument("--marker", metavar="HEX", help="the sync word, such as 1acffc1d")
    choice("--precoding", ("none", "differential", "nrzi"),
           "the line code: differential is NRZ-M, where a change is 1; in nrzi a change is 0")
    group.add_argument("--convolutional", type=_spelled(("none", *CONVENTIONS)), metavar="NAME",
                       choices=("none", *CONVENTIONS), help="the order and signs of the K = 7 "
                       f"convolutional code's two bits: none, {', '.join(CONVENTIONS)}")
    choice("--puncturing", ("none", *PUNCTURINGS), "the convolutional code's rate, if not 1/2")
    choice("--modulation", (*(MODULATIONS if of_codes else ("bpsk", "qpsk")), "oqpsk"),
           "bpsk stands for FSK too; with qpsk and oqpsk, values alternate I and Q"
           + ". Without --link: any but oqpsk, Gray coded" * of_codes)
    choice("--waveform", WAVEFORMS, "for samples: how the bits go on the air; fsk covers GFSK and "
           "GMSK, and with psk --modulation says which")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_link_arguments(parser)
    options.add_code_arguments(parser, "ccsds-223, or ccsds-223-conventional with --framing ax100")
    parser.add_argument("--framing", type=str.lower, choices=("none", "ccsds", "ax100"),
                        help="in place of --link, what goes before each frame of --code: nothing "
                             "(default), or that standard's header, with its randomiser")
    parser.add_argument("--baud", type=options.whole_number(1), metavar="RATE",
                        help="symbols a second, for samples and times (default: the link's own)")


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def refuse_link_flags(arguments: argparse.Namespace, allowed: Sequence[str] = ()) -> None:
    for name in LINK_FLAGS:
        if name not in allowed and getattr(arguments, name) is not None:
            raise ValueError(f"{_flag(name)} {getattr(arguments, name)} needs --link, such as "
                             "--link ccsds")


def varies(link: Link) -> bool:
    return link.min_payload != link.max_payload


def payload_sizes(link: Link) -> list[int]:
    """Every size that the link's frames can carry, rising."""
    return [size for size in range(link.min_payload, link.max_payload + 1)
            if _softrs.link_rate(link, size)]


def make_link(name: str, flags: dict[str, Any]) -> Link:
    return Link(name, **{option: None if value == "none" else value
                         for option, value in flags.items()})


def link_flags(arguments: argparse.Namespace) -> dict[str, Any]:
    """The link's options that were given, as the flags spell them."""
    given = {name: getattr(arguments, name, None)
             for name in (*LINK_FLAGS, "interleave", "basis", "baud")}
    if varies(Link(arguments.link)):
        del given["frame_size"]
    return {name: value for name, value in given.items() if value is not None}


def link_from(arguments: argparse.Namespace) -> Link:
    if arguments.link not in links():
        raise ValueError(f"--link {arguments.link!r} is unknown; `softrs links` lists them: "
                         f"{', '.join(links())}")
    for name in ("framing", "code", "n", "m", "poly", "fcr", "prim"):
        if getattr(arguments, name, None) is not None:
            raise ValueError(f"--link {arguments.link} has its own code and framing; leave out "
                             f"{_flag(name)} {getattr(arguments, name)}")
    return make_link(arguments.link, link_flags(arguments))


def payload_size(arguments: argparse.Namespace, link: Link) -> int:
    size = int(arguments.frame_size or link.max_payload)
    if size not in (sizes := payload_sizes(link)):
        taken = " or ".join(map(str, sizes)) if len(sizes) < 4 else f"{sizes[0]} to {sizes[-1]}"
        raise ValueError(f"--frame-size {size} does not suit {link.name}, which takes {taken}")
    return size


def _framed(code: Code, framing: str, randomize: bool, baud: int | None) -> Framed | Link:
    speed = {"baud": baud} if baud else {}
    if framing == "ax100":
        is_standard = code == Code.preset("ccsds-223-conventional")
        return Link("ax100", **speed) if is_standard else Framed(code, _softrs.Framing.AX100)
    parity = code.n - code.k
    preset = f"ccsds-{255 - parity}" + "-conventional" * (code.basis == "conventional")
    if preset in _softrs.presets() and code == Code.preset(preset, code.n,
                                                           interleave=code.interleave):
        return Link("ccsds", frame_size=code.k * code.interleave, interleave=code.interleave,
                    parity=parity, basis=code.basis, randomize=randomize, **speed)
    return Framed(code, _softrs.Framing.CCSDS if randomize else _softrs.Framing.CCSDS_PLAIN)


def scheme_from(arguments: argparse.Namespace) -> Scheme:
    if arguments.link:
        return link_from(arguments)
    framing = arguments.framing or "none"
    if arguments.randomize == "none" and framing != "ccsds":
        raise ValueError(f"--no-randomize is for --link or --framing ccsds, not {framing}")
    refuse_link_flags(arguments, ["randomize"] * (arguments.randomize == "none"))
    code = options.code_from(arguments, "ccsds-223" + "-conventional" * (framing == "ax100"))
    if framing == "none":
        return code
    return _framed(code, framing, arguments.randomize != "none", arguments.baud)
