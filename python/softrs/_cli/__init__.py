# SPDX-License-Identifier: GPL-3.0-or-later
"""The `softrs` command. Each subcommand is a module with add_arguments() and run()."""

from __future__ import annotations

import argparse
import os
import re
import sys
import traceback
from typing import Any, Sequence

from .. import _softrs
from . import ber, codes, decode, demo, encode, link_list, paper, plot, satellite, stopping
from .streams import USERS_ERRORS, explained

_OUR_FAULT = 70  # the exit status that sysexits.h gives an internal error
_COMMANDS: dict[str, Any] = {"satellite": satellite, "decode": decode, "encode": encode,
                             "links": link_list, "codes": codes, "ber": ber, "plot": plot,
                             "demo": demo, "paper": paper}


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="softrs",
                                     description="Soft-decision Reed-Solomon decoding.")
    parser.add_argument("--version", action="version", version=f"gr-softrs {_softrs.version()}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, module in _COMMANDS.items():
        # All other words after `satellite` are gr_satellites', so none may be taken for ours.
        own = module is not satellite
        module.add_arguments(commands.add_parser(
            name, help=module.__doc__, description=module.__doc__, add_help=own, allow_abbrev=own))
    return parser


def _attach_negative_ranges(words: Sequence[str]) -> list[str]:
    """argparse would take the value in `--ebn0 -2:4:1` for a flag."""
    joined: list[str] = []
    for word in words:
        if joined[-1:] in (["--ebn0"], ["--frequency"]) and re.match("-[^-]", word):
            joined[-1] += "=" + word
        else:
            joined.append(word)
    return joined


def main(words: Sequence[str]) -> int:
    parser = make_parser()
    if not words:
        parser.print_help(sys.stderr)
        return 2
    arguments, others = parser.parse_known_args(_attach_negative_ranges(words))
    if arguments.command == "decode":  # argparse takes only the first run of files
        arguments.inputs += [word for word in others if not word.startswith("-")]
        others = [word for word in others if word.startswith("-")]
    if others and arguments.command != "satellite":
        parser.error(f"unrecognized arguments: {' '.join(others)}")
    arguments.others = others
    try:
        status = _COMMANDS[arguments.command].run(arguments)
        sys.stdout.flush()
        return int(status)
    except KeyboardInterrupt:
        return stopping.status()
    except BrokenPipeError:
        status = 141
    except USERS_ERRORS as error:
        print(f"softrs {arguments.command}: {explained(error)}", file=sys.stderr)
        status = 2
    except Exception:
        traceback.print_exc()
        print(f"softrs {arguments.command}: this is a fault in gr-softrs", file=sys.stderr)
        status = _OUR_FAULT
    try:
        sys.stdout.flush()
    except OSError:  # Python would try the unwritten output again as it exits
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return int(status)
