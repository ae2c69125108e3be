# SPDX-License-Identifier: GPL-3.0-or-later
"""List the links, or show one, also as a link file."""

from __future__ import annotations

import argparse
import textwrap

from .._link import LINK_OPTIONS, Link, as_link
from .._link_settings import KEYS, as_yaml
from .._softrs import BadValueError, links
from .schemes import link_name, varies


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", type=link_name,
                        help="the link, or link file, to show in full")
    parser.add_argument("--yaml", action="store_true",
                        help="print it as a link file, to change and pass to --link")
    parser.add_argument("--keys", action="store_true", help="list the keys of a link file")


def _payload(link: Link) -> str:
    return "-".join(map(str, sorted({link.min_payload, link.max_payload})))


def _print_keys() -> None:
    for name, key in KEYS.items():
        parts = [part.partition(".")[2] for part in KEYS if part.startswith(f"{name}.")]
        text = key.help + f". Values: {', '.join(key.choices)}" * bool(key.choices) \
            + f". Parts: {', '.join(parts)}" * bool(parts)
        if key.help:
            print(textwrap.fill(text, 100, initial_indent=f"{name:<21}",
                                subsequent_indent=" " * 21))


def run(arguments: argparse.Namespace) -> int:
    if arguments.keys:
        _print_keys()
        return 0
    if arguments.yaml:
        if not arguments.name:
            raise BadValueError("--yaml needs a link, as in `softrs links ccsds --yaml`")
        print(as_yaml(as_link(arguments.name)._texts), end="")
        return 0
    if arguments.name:
        link = as_link(arguments.name)
        print(f"{link.name}: {links().get(arguments.name, 'a link of your own')}\n"
              f"payloads of {_payload(link)} bytes")
        for option in LINK_OPTIONS:
            value = getattr(link, option)
            value = "short" if value is True else value or "none"
            if option == "frame_size":
                value = "varies" if varies(link) else link.max_payload
            print(f"  --{option.replace('_', '-'):<15}{value}")
        print("--yaml shows its code and all the rest")
        return 0
    print(f"{'link':<19}{'payload':>8}{'baud':>10}  use")
    for name, description in links().items():
        link = Link(name)
        print(f"{name:<19}{_payload(link):>8}{link.baud:10}  {description}")
    return 0
