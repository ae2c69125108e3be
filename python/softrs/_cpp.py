# SPDX-License-Identifier: GPL-3.0-or-later
"""For the block definitions: their parameters as C++, for GRC's C++ output."""

from __future__ import annotations

import math
import re
from typing import Any

from . import _softrs, grc
from ._code import Code
from ._constellation import points_and_map
from ._decoder import OPTIONS, PARAMETERS, options_of
from ._editor import block_of
from ._fields import CODE_BLOCK, code_text, constellation_text
from ._link_settings import KEYS, plain, texts_of
from ._modulator import PARTS, tones_deviation


def declare_as(argument: Any, cpp_type: str) -> None:
    block_of(argument).declare_as(cpp_type)


def literal(value: Any) -> str:
    if isinstance(value, str):
        return '"' + "".join(chr(byte) if 32 <= byte < 127 and chr(byte) not in '"\\?'
                             else f"\\{byte:03o}" for byte in value.encode()) + '"'
    if isinstance(value, (list, tuple)):
        return "{" + ", ".join(map(literal, value)) + "}"
    if isinstance(value, complex):
        return f"gr_complex({value.real!r}, {value.imag!r})"
    return "INFINITY" if value == math.inf else str(value).lower()


def value(argument: Any) -> str:
    """An expression of the flowgraph's variables stays one, so that it follows them."""
    names = re.findall(r"""(?<!["'\w.])[A-Za-z_]\w*(?!["'\w.])""", str(argument))
    follows = any(name in names for name in block_of(argument).variables() or ())
    return str(argument) if follows else literal(argument())


def _struct(kind: str, fields: dict[str, str], made_into: str = "") -> str:
    lines = "".join(f" o.{name} = {text};" for name, text in fields.items())
    return f"[&] {{ {kind} o{{}};{lines} return {made_into}(o); }}()"


def _sized(kind: str, fields: dict[str, str], made_into: str) -> str:
    return _struct(kind, {"size": "sizeof o", **fields}, made_into)


def code_of(rs: Code) -> str:
    fields = _softrs.describe(rs)
    lists = [name for name in ("points", "multipliers") if fields[name]]
    made = _sized("softrs_code_options", {**{name: literal(field) for name, field in fields.items()
                                             if not isinstance(field, list)},
                                          **{f"{name}16": f"{name}.data()" for name in lists}},
                  "gr::softrs::code")
    return made.replace("{", "{" + "".join(
        f" const std::vector<uint16_t> {name}{literal(fields[name])};" for name in lists), 1)


def code(argument: Any) -> str:
    text, block = code_text(argument), block_of(argument)
    is_variable = (block.variables() or {}).get(text) == CODE_BLOCK
    return text if is_variable else code_of(block.evaluate(text))


def defined_code(given: Any) -> str:
    """For RS Code. `given` is the template's context, here and below."""
    if given["preset"] != "custom":
        depth = value(given["interleave"])
        return (f"[&] {{ const auto rs = gr::softrs::code::preset({literal(str(given['preset']))}, "
                f"{value(given['length'])}); return {depth} ? rs.interleaved({depth}) : rs; }}()")
    fields = {name: value(given[name]) for name in (
        "n", "k", "m", "poly", "fcr", "prim", "interleave", "punctured", "zeros_after_message",
        "lowest_first", "extended", "lsb_first")}
    fields["dual_basis"] = literal(given["basis"] == "dual")
    return _sized("softrs_code_options", fields, "gr::softrs::code")


def decoder(given: Any) -> str:
    """A block that has all of the reduced decoder's parameters gets them by set_parameters()."""
    algorithm = str(given["algorithm"])
    later = ("tau", "L", *PARAMETERS) if algorithm == "reduced" and "ell" in given.keys() else ()
    return _struct("gr::softrs::decoder_options", {"algorithm": literal(algorithm), **{
        name: value(given[name]) for name in OPTIONS
        if name in options_of(algorithm) and name in given.keys() and name not in later}})


def set_parameters(given: Any) -> str:
    values = ", ".join(f"int({value(given[name])})" for name in ("tau", "L", *PARAMETERS))
    return f"set_parameters(softrs_parameters{{{values}}})"


def constellation(given: Any) -> str:
    field = given["constellation"]
    points, symbol_map = points_and_map(block_of(field).evaluate(constellation_text(field)),
                                        given["symbol_map"] == "True")
    return f"gr::softrs::constellation(std::vector<gr_complex>{literal(points)}, " \
        f"std::vector<int>{literal(symbol_map)})"


def _link_fields(given: Any) -> dict[str, Any]:
    names = {**{key: key for key, known in KEYS.items() if known.common}, "code": "link_code",
             "more": "more_settings", "file": "link_file"}
    fields = {key: given[name]() for key, name in names.items() if name in given.keys()}
    return {key: "none" if value is False else value for key, value in fields.items()}


def link(given: Any, name: str = "") -> str:
    """A file's settings go into the program, and numbers follow the flowgraph's variables."""
    name, fields = name or str(given["link"]), _link_fields(given)
    file = fields.pop("file", "")
    base = grc.link(name, file) if name == "file" else None
    options = {"name": base.name if base else name, **(base.options if base else {}),
               **grc.link_options(**fields)}
    texts = {key: literal(text) for key, text in texts_of(plain(options))}
    for key in fields.keys() & {key for key, known in KEYS.items() if known.kind == "number"}:
        number = f"int({value(given[key])})"
        texts[key] = f"{number} ? std::to_string({number}) : std::string({texts.get(key, '')})"
    pairs = ", ".join(f"{{{literal(key)}, {text}}}" for key, text in sorted(texts.items()))
    return f"gr::softrs::radio_link::from_settings({{{pairs}}})"


def samples(given: Any) -> str:
    return _struct("gr::softrs::sample_format", {
        "sample_rate": value(given["sample_rate"]), "input": literal(str(given["input"])),
        "frequency": value(given["frequency"])})


def bursts(given: Any) -> str:
    fields = {name: value(given[name])
              for name in ("sample_rate", "frequency", *PARTS, "bt", "rolloff", "amplitude")}
    if hertz := tones_deviation(grc.link(str(given["link"]), **_link_fields(given))):
        fields["deviation"] = value(given["deviation"]) if given["deviation"]() else literal(hertz)
    return _struct("gr::softrs::burst_format", {"output": literal(str(given["output"])), **fields})


def flowgraph(argument: Any) -> str:
    """What has connect(), where this block is made."""
    return "this" if block_of(argument).is_in_hier_block() else "this->tb"
