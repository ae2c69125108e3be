# SPDX-License-Identifier: GPL-3.0-or-later
"""What the flags say is sent: bare codewords, or a link."""

from __future__ import annotations

import argparse
import re
from typing import Any, Callable, Sequence

from .. import _softrs
from .._code import Code
from .._constellation import MODULATIONS
from .._link import Link, names_file
from .._link_settings import KEYS, from_typed
from .._softrs import BadValueError, links
from . import options

# The other common keys have flags that serve a bare code too.
LINK_FLAGS = tuple(key for key, known in KEYS.items()
                   if known.common and key not in ("code", "interleave", "basis", "baud",
                                                   "manchester"))
_CODE_PARTS = ("n", "m", "poly", "fcr", "prim")
_SYNONYMS = {"true": "short", "yes": "short", "on": "short", "false": "none", "no": "none",
             "off": "none", "nrzm": "differential", "fsk": "bpsk"}

Scheme = Code | Link


def bare_code(scheme: object) -> Code | None:
    return scheme if isinstance(scheme, Code) else None


def _spelled(choices: Sequence[str]) -> Callable[[str], str]:
    """An argument type that takes a choice in any case, with a space, - or _ between its words."""
    def plain(text: str) -> str:
        return text.lower().replace("_", "").replace("-", "").replace(" ", "")

    known = {plain(choice): choice for choice in choices}
    known.update({word: meaning for word, meaning in _SYNONYMS.items() if meaning in choices})
    return lambda text: known.get(plain(text), text)


def link_name(text: str) -> str:
    return text if names_file(text) else text.lower().replace("_", "-")


def add_link_arguments(parser: argparse.ArgumentParser, of_codes: bool = False) -> None:
    """With `of_codes`, --modulation serves a bare code too."""
    group = parser.add_argument_group(
        "link", "A link is all that a transmitter does to its frames: marker, randomiser, "
        "convolutional code and Reed-Solomon code. These flags, and those of a code, change what "
        "--link has. Without it, --marker and --code make a link of your own.")
    group.add_argument("--link", metavar="NAME|FILE", type=link_name,
                       help="such as ccsds, ax100 or goes-hrit, from `softrs links`; or a link "
                            "file, such as mysat.yml. `softrs decode` also takes auto, to find it")
    for key in LINK_FLAGS:
        kind, choices, text, _ = KEYS[key]
        if key == "modulation" and of_codes:
            choices = (*MODULATIONS, "oqpsk")
            text += ". Without --link: any but oqpsk, Gray coded"
        text += ". Where frames vary, it is the size to send" * (key == "frame_size")
        how: dict[str, Any] = {"metavar": {"number": "N", "digits": "HEX"}.get(kind, "NAME")}
        if kind == "number":
            how.update(type=options.whole_number(1))
        elif choices:
            how.update(type=_spelled(choices), choices=choices)
            text += f" ({', '.join(choices)})"
        group.add_argument(*dict.fromkeys((_flag(key), f"--{key}")), help=text, **how)
    group.add_argument("--no-randomize", dest="randomize", action="store_const", const="none",
                       help="the same as --randomize none")
    group.add_argument("--manchester", action=argparse.BooleanOptionalAction,
                       help="whether each symbol is sent as two halves, itself and its opposite")
    group.add_argument("--set", metavar="KEY=VALUE", action="append", dest="more_settings",
                       help="any other key of a link file, from `softrs links --keys`")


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
    for name in (*LINK_FLAGS, "manchester"):
        if name not in allowed and getattr(arguments, name) is not None:
            raise BadValueError(f"{_flag(name)} {getattr(arguments, name)} needs --link, such as "
                                "--link ccsds, or --marker and --code")
    if arguments.more_settings:
        raise BadValueError(f"--set {arguments.more_settings[0]} needs --link, such as --link "
                            "ccsds")


def varies(link: Link) -> bool:
    return link.min_payload != link.max_payload


def payload_sizes(link: Link) -> list[int]:
    """Every size that the link's frames can carry, rising."""
    return [size for size in range(link.min_payload, link.max_payload + 1)
            if _softrs.link_rate(link, size)]


def names_link(arguments: argparse.Namespace) -> bool:
    return bool(arguments.link or (arguments.marker and arguments.code))


def _code_flags(arguments: argparse.Namespace) -> dict[str, Any]:
    parts = {name: value for name in _CODE_PARTS if (value := getattr(arguments, name)) is not None}
    if sizes := re.fullmatch(options.CODE_SIZES, arguments.code or ""):
        return {**parts, "n": int(sizes[1]), "k": int(sizes[2])}
    return {"preset": arguments.code, **parts} if arguments.code else parts


def _given(arguments: argparse.Namespace) -> dict[str, Any]:
    given = {key: value for key in (*LINK_FLAGS, "interleave", "basis", "baud", "manchester")
             if (value := getattr(arguments, key, None)) is not None}
    given.update(from_typed(", ".join(arguments.more_settings or ())))
    given.update(from_typed(f"crc: {arguments.crc}") if arguments.crc else {})
    return given


def auto_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """What the flags beside --link auto fix, as some link that can have them all reads them."""
    if arguments.framing or _code_flags(arguments):
        raise BadValueError("--link auto finds the framing and the code itself; leave out their "
                            "flags")
    errors = []
    for name in links():
        try:
            link = Link(name, **_given(arguments))
        except BadValueError as error:
            errors.append(error)
            continue
        read = {"tones": list(link._tones), "manchester": link._is_manchester}
        return {key: read.get(key, value) for key, value in link.options.items()}
    raise errors[0]


def link_from(arguments: argparse.Namespace) -> Link:
    """On a link whose frames vary, --frame-size is that of the payloads to send."""
    name = arguments.link or "custom"
    if getattr(arguments, "framing", None):
        flag = f"--link {name}" if arguments.link else "a link with --marker"
        raise BadValueError(f"{flag} has its own framing; leave out --framing {arguments.framing}")
    if arguments.link and not names_file(name) and name not in links():
        raise BadValueError(f"--link {name!r} is unknown, and no .yml file; `softrs links` lists "
                            f"them: {', '.join(links())}")
    base = Link.load(name) if names_file(name) else None
    given = _given(arguments)
    if code := _code_flags(arguments):
        own = base.options.get("code") if base and not arguments.code else None
        given["code"] = {**({"preset": own} if isinstance(own, str) else own or {}), **code}
    size = given.pop("frame_size", None)
    link = base._changed(**given) if base else Link(name, **given)
    return link._changed(frame_size=size) if size and not varies(link) else link


def payload_size(arguments: argparse.Namespace, link: Link) -> int:
    size = int(arguments.frame_size or link.max_payload)
    if size not in (sizes := payload_sizes(link)):
        taken = " or ".join(map(str, sizes)) if len(sizes) < 4 else f"{sizes[0]} to {sizes[-1]}"
        raise BadValueError(f"--frame-size {size} does not suit {link.name}, which takes {taken}")
    return size


def scheme_from(arguments: argparse.Namespace) -> Scheme:
    if names_link(arguments):
        return link_from(arguments)
    framing = arguments.framing or "none"
    if arguments.randomize == "none" and framing != "ccsds":
        raise BadValueError(f"--no-randomize is for --link or --framing ccsds, not {framing}")
    refuse_link_flags(arguments, ["randomize"] * (arguments.randomize == "none"))
    code = options.code_from(arguments, "ccsds-223" + "-conventional" * (framing == "ax100"))
    if framing == "none":
        return code
    return Link(framing, code=code, randomize=arguments.randomize != "none", baud=arguments.baud)
