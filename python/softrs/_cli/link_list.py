# SPDX-License-Identifier: GPL-3.0-or-later
"""List the links, or show the options of one."""

from __future__ import annotations

import argparse

from .._link import LINK_OPTIONS, Link
from .._softrs import links
from .schemes import link_name, varies


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", type=link_name, help="the link to show in full")


def _payload(link: Link) -> str:
    return "-".join(map(str, sorted({link.min_payload, link.max_payload})))


def run(arguments: argparse.Namespace) -> int:
    if arguments.name:
        link = Link(arguments.name)
        print(f"{link.name}: {links()[link.name]}\npayloads of {_payload(link)} bytes")
        for option in LINK_OPTIONS:
            value = getattr(link, option)
            value = "short" if value is True else value or "none"
            if option == "frame_size":
                value = "varies" if varies(link) else link.max_payload
            print(f"  --{option.replace('_', '-'):<15}{value}")
        return 0
    print(f"{'link':<19}{'payload':>8}{'baud':>10}  use")
    for name, description in links().items():
        link = Link(name)
        print(f"{name:<19}{_payload(link):>8}{link.baud:10}  {description}")
    return 0
