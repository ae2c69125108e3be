# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes the man page and shell completions of `softrs` into a folder, from its own help."""

from __future__ import annotations

import argparse
import re
import shlex
import sys
from pathlib import Path
from typing import Iterator

from gnuradio import softrs
from gnuradio.softrs._cli import make_parser

Parser = argparse.ArgumentParser
Action = argparse.Action

_EXIT_STATUS = ("0 for success; 1 if nothing decoded, or other settings decode far more; 2 for bad "
                "input or a failed write; 130 after Ctrl-C, and for decode 143 after SIGTERM.")


def _commands(parser: Parser) -> dict[str, Parser]:
    [commands] = [a for a in parser._actions if isinstance(a, argparse._SubParsersAction)]
    return dict(commands.choices)


def _shown(actions: list[Action]) -> list[Action]:
    return [action for action in actions if action.help != argparse.SUPPRESS]


def _values(action: Action) -> list[str]:
    """Those that can be listed."""
    named = {"link": softrs.links(), "name": softrs.links(), "code": softrs.presets()}
    return [str(value) for value in action.choices or named.get(action.dest) or ()]


def _roff(text: str) -> str:
    text = text.replace("\\", r"\e").replace("-", r"\-")
    return r"\&" + re.sub(r"`([^`]*)`", r"\\fB\1\\fR", text)


def _man_options(command: Parser, seen: dict[tuple[str, ...], str], name: str) -> Iterator[str]:
    """A group of options that an earlier command has is only named."""
    formatter = command._get_formatter()
    for group in command._action_groups:
        entries = tuple(f".TP\n.B {_roff(formatter._format_action_invocation(action))}\n"
                        + _roff((action.help or "").replace("%%", "%"))
                        for action in _shown(group._group_actions) if action.dest != "help")
        if entries and seen.setdefault(entries, name) != name:
            yield f".PP\nIt takes the {group.title} options of \\fBsoftrs {seen[entries]}\\fR."
        elif entries:
            if group.description:
                yield f".PP\n{_roff(group.description)}"
            yield from entries


def man_page(parser: Parser) -> Iterator[str]:
    yield f'.TH SOFTRS 1 "" "gr-softrs {softrs.__version__}"\n.nh\n.ad l'
    yield f".SH NAME\nsoftrs \\- {_roff(parser.description or '')}"
    yield ".SH SYNOPSIS\n.B softrs\n.I COMMAND\n[options]\n.SH COMMANDS"
    seen: dict[tuple[str, ...], str] = {}
    for name, command in _commands(parser).items():
        usage = " ".join(command.format_usage().split()[1:])
        yield f".SS {_roff(usage)}\n{_roff(command.description or '')}"
        yield from _man_options(command, seen, name)
        if command.epilog:
            yield f".PP\n{_roff(command.epilog)}"
    yield f".SH EXIT STATUS\n{_roff(_EXIT_STATUS)}"


def _flags(command: Parser) -> str:
    return " ".join(flag for action in _shown(command._actions) for flag in action.option_strings)


def bash_completion(parser: Parser) -> Iterator[str]:
    """With no word to offer, Bash completes file names."""
    yield '_softrs() {\n    local words="" word=$2 value IFS=$\'\\n\''
    yield '    if [ "$COMP_CWORD" = 1 ]; then'
    yield f"        words=({' '.join(_commands(parser))} {_flags(parser)})\n    else"
    yield '        case "${COMP_WORDS[1]} $3 $word" in'
    for name, command in _commands(parser).items():
        for action in _shown(command._actions):
            if _values(action):
                patterns = (f"'{name} {flag} '*" for flag in action.option_strings or [name])
                yield f"        {' | '.join(patterns)}) words=({shlex.join(_values(action))}) ;;"
        yield f"        '{name} '*' -'*) words=({_flags(command)}) ;;"
    yield "        esac\n    fi\n    COMPREPLY=()"
    yield '    for value in "${words[@]}"; do'
    yield '        [[ -z $value || $value != "$word"* ]] || COMPREPLY+=("${value// /\\\\ }")'
    yield "    done\n}\ncomplete -o default -F _softrs softrs"


def _zsh_specs(action: Action) -> Iterator[str]:
    summary = re.sub(r"([][:\\])", r"\\\1", re.split(r"; |\. | \(default", action.help or "")[0])
    values = " ".join(value.replace(" ", "\\ ") for value in _values(action))
    argument = "" if action.nargs == 0 else f": :({values})" if values else ": :_files"
    for flag in action.option_strings:
        yield f"{flag}[{summary}]{argument}"
    if not action.option_strings:
        yield "*" + argument


def zsh_completion(parser: Parser) -> Iterator[str]:
    listed = (f"{name}:{command.description}" for name, command in _commands(parser).items())
    yield f"#compdef softrs\nlocal -a names=({shlex.join(listed)})"
    yield "if (( CURRENT == 2 )); then\n    _describe command names\n    return\nfi"
    yield "shift words\n(( CURRENT-- ))\ncase $words[1] in"
    for name, command in _commands(parser).items():
        specs = [spec for action in _shown(command._actions) for spec in _zsh_specs(action)]
        files = ["*: :_files"] * (not any(spec.startswith("*") for spec in specs))
        yield f"{name}) _arguments {shlex.join(specs + files)} ;;"
    yield "esac"


if __name__ == "__main__":
    for file, lines in (("softrs.1", man_page), ("softrs.bash", bash_completion),
                        ("_softrs.zsh", zsh_completion)):
        Path(sys.argv[1], file).write_text("\n".join(lines(make_parser())) + "\n", "utf-8")
