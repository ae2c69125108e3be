# SPDX-License-Identifier: GPL-3.0-or-later
"""A link's settings: as Python's values, as the core's keys and texts, and as a YAML file."""

from __future__ import annotations

import re
from numbers import Integral, Real
from pathlib import Path
from typing import Any, Iterator, Mapping, NamedTuple

import numpy as np
import yaml  # type: ignore[import]

from . import _softrs
from ._code import Code
from ._softrs import BadValueError


class Key(NamedTuple):
    kind: str
    choices: tuple[str, ...]
    help: str  # empty within a group
    common: bool


KEYS = {name: Key(kind, tuple(choices.split(", ")) if choices else (), text or "", common)
        for name, kind, choices, text, common in _softrs.link_keys()}
_NAME_OF_GROUP = ("name", "preset")  # as in crc: {name: CRC-32}
_FORM = "each line is `key: value`, as in `baud: 4800`, or a comment after #, and spaces indent it"
_LONGEST_NAME = 40  # bytes
_DEEPEST = 3  # the file, its sizes, and one size


def plain(value: Any) -> Any:
    """The value in JSON's types."""
    if isinstance(value, Code):
        arguments = _softrs.describe(value)
        del arguments["dual_basis"]
        return {"fcr": 0, "basis": value.basis,
                **{name: field for name, field in arguments.items()
                   if field and (name, field) != ("interleave", 1)}}
    if isinstance(value, Mapping):
        return {str(name): plain(part) for name, part in value.items()}
    if isinstance(value, (list, tuple, np.ndarray)):
        return [plain(part) for part in value]
    return value.item() if isinstance(value, np.generic) else value


def _text(key: str, value: Any) -> str:
    known = KEYS.get(re.sub(r"\.\d+", "", key))
    if isinstance(value, str):
        if "\0" in value + key:
            raise BadValueError(f"{key!r} = {value!r} holds a null character")
        return value.strip() or '""'
    if value is None or isinstance(value, bool):
        return {None: "none", False: "false", True: "true"}[value]
    if known and known.kind == "digits" and not isinstance(value, list):
        raise TypeError(f"{key} = {value!r} must be a string of hex digits, such as '1acffc1d'")
    if isinstance(value, list):
        return ", ".join(_text(key, part) for part in value) or "none"
    if not isinstance(value, Real):
        raise TypeError(f"{key} = {value!r} must be a string or a number")
    return str(value) if isinstance(value, Integral) else f"{value:.12g}".replace("e+0", "e")


def texts_of(options: Mapping[str, Any], within: str = "") -> Iterator[tuple[str, str]]:
    """The core's settings for plain values: code.n for n within code, and so on."""
    for name, value in options.items():
        key = within if within and name in _NAME_OF_GROUP else f"{within}.{name}".lstrip(".")
        if isinstance(value, list) and any(isinstance(part, dict) for part in value):
            value = {str(index): part for index, part in enumerate(value)}
        if isinstance(value, dict) and value:
            yield from texts_of(value, key)
        else:
            yield key, _text(key, None if value == {} else value)


def _from_node(key: str, node: yaml.Node, depth: int) -> Any:
    """Every value stays text, so that 1e10 or 0012 is the hex word that it was meant for."""
    line = node.start_mark.line + 1
    if isinstance(node, yaml.ScalarNode):
        return None if node.value in ("", "~", "null", "Null", "NULL") else node.value
    if depth == _DEEPEST:
        raise BadValueError(f"line {line}: {key} is nested too deeply; give it a plain value")
    if isinstance(node, yaml.SequenceNode):
        return [_from_node(key, part, depth + 1) for part in node.value]
    found: dict[str, Any] = {}
    for name_node, part in node.value:
        name = re.sub(r"[ -]", "_", str(_from_node(key, name_node, _DEEPEST)).lower())
        if name in found:
            raise BadValueError(f"line {name_node.start_mark.line + 1}: {name} is given twice; "
                                "keep one")
        found[name] = _from_node(name, part, depth + 1)
    return found


def _from_yaml(source: Any) -> dict[str, Any]:
    try:
        node = yaml.compose(source, yaml.BaseLoader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise BadValueError(f"line {line}: {error.problem}; {_FORM}") from None
    except (yaml.YAMLError, RecursionError):
        raise BadValueError("it is no YAML text; save it as UTF-8") from None
    found = _from_node("a key", node, 0) if node else {}
    if not isinstance(found, dict):
        raise BadValueError(f"it holds no settings; {_FORM}")
    return found


def from_typed(text: str) -> dict[str, Any]:
    """Settings on one line, with commas between them, and = or : before each value."""
    try:
        return _from_yaml("{" + re.sub(r"([A-Za-z_])\s*[=:]\s*", r"\1: ", text) + "}")
    except BadValueError as error:
        cause = re.sub(r"^line \d+: |; each line.*", "", str(error))
        raise BadValueError(f"{text!r}: {cause}; write it as in tail=6, tones=[1800, "
                            "1600]") from None


def load(path: Path) -> dict[str, Any]:
    """The arguments of a Link. Unlike those, a file has no base unless it names one."""
    with path.open("rb") as file:
        found = _from_yaml(file)
    stem = path.stem.encode(errors="replace")[:_LONGEST_NAME].decode(errors="ignore")
    name = found.pop("name", None) or stem
    if not isinstance(name, str):
        raise BadValueError(f"name = {name!r} must be text; put it in quotes")
    return {"name": name, "base": None, **found}


def _in_yaml(key: str, text: str) -> str:
    kind = KEYS[re.sub(r"\.\d+", "", key)].kind
    if kind in ("text", "digits"):  # in quotes, if YAML would take it for something else
        listed: str = yaml.safe_dump([text], default_flow_style=True)
        return listed.strip()[1:-1]
    return f"[{text}]" if kind == "list" else text


def as_yaml(texts: Mapping[str, str]) -> str:
    """A file of the core's settings, with each group, and each of the sizes, on one line."""
    lines: dict[str, list[str]] = {}
    for key, text in texts.items():
        group, dot, part = key.rpartition(".")
        lines.setdefault(group or key, []).append(f"{part}: " * bool(dot) + _in_yaml(key, text))
    out = []
    for key, parts in lines.items():
        value = "{" + ", ".join(parts) + "}" if key not in texts else parts[0]
        name, dot, index = key.partition(".")
        out += [f"{name}:"] * (index == "0") + [f"- {value}" if dot else f"{key}: {value}"]
    return "\n".join(out) + "\n"
