# SPDX-License-Identifier: GPL-3.0-or-later
"""What a block definition cannot say in GRC's own terms, done on the objects of its editor."""

from __future__ import annotations

import inspect
import sys
from functools import lru_cache
from typing import Any

from . import _softrs
from ._constellation import MODULATIONS

_USUAL_ID, USUAL_PRESET = "rs_code", "ccsds-223"


def block_under_check() -> Any:
    """The block whose assertions or port types GRC is evaluating, or None."""
    frame = inspect.currentframe()
    while frame and not (frame.f_code.co_name == "evaluate"
                         and getattr(frame.f_locals.get("self"), "is_block", False)):
        frame = frame.f_back
    return frame.f_locals.get("self") if frame else None


@lru_cache(maxsize=1)
def show_in_console(reason: str) -> None:
    messages = sys.modules.get("gnuradio.grc.core.Messages")
    if messages:
        messages.send(f"\nSoft RS: {reason}\n")


def refuse(reason: str) -> bool:
    """The value for a block's assertion that fails.

    GRC would show the assertion's source in the dialog, and has no place for a reason. So the
    reason is given to the block, which marks it as invalid.
    """
    block = block_under_check()
    if block:
        block.add_error_message(reason)
    else:
        show_in_console(reason)
    return block is not None


def show_on_canvas(key: str, text: str | None) -> None:
    """Shows the text in place of a parameter's value; None shows the value again."""
    block = block_under_check()
    if block and key in block.params:
        vars(block.params[key]).pop("pretty_print", None)
        if text:
            block.params[key].pretty_print = lambda: text


def variables_of(block: Any) -> dict[str, Any]:
    return {other.name: other for other in block.parent_flowgraph.iter_enabled_blocks()
            if other.is_variable or other.key == "parameter"}


def is_in_hier_block(block: Any) -> bool:
    return str(block.parent_flowgraph.get_option("generate_options")).startswith("hb")


def block_of(argument: Any) -> Any:
    """For templates: the block that an argument belongs to."""
    return argument._param.parent_block


def declare_as(argument: Any, cpp_type: str) -> None:
    """For templates: GRC knows only a few C++ types for a variable, and has no way to add one."""
    block_of(argument).vtype = cpp_type


def _code_expression(field: Any) -> str:
    text, variables = str(field.get_value()).strip(), variables_of(field.parent_block)
    if text == _USUAL_ID and text not in variables:
        codes = [name for name, block in variables.items() if block.key == "variable_softrs_code"]
        usual = "softrs.grc.code_of_hier_block()" if is_in_hier_block(field.parent_block) else \
            f"softrs.Code.preset({USUAL_PRESET!r})"
        return codes[0] if codes else usual
    if text in _softrs.presets() and text not in variables:
        return f"softrs.Code.preset({text!r})"
    return text


def code_text(argument: Any) -> str:
    """For templates: the Python for a Code field, which holds a preset's name or an expression."""
    return _code_expression(argument._param)


def value_of(block: Any, text: str) -> Any:
    """The value of an expression; or the text itself, if it is none."""
    try:
        return block.parent_flowgraph.evaluate(text)
    except Exception:  # the user's expression can raise anything
        return text


def _constellation_expression(field: Any) -> str:
    text = str(field.get_value()).strip()
    return repr(text) if text in MODULATIONS and text not in variables_of(field.parent_block) \
        else text


def constellation_text(argument: Any) -> str:
    """For templates: the Python for a field that holds a modulation's name or an expression."""
    return _constellation_expression(argument._param)


def constellation_in_field(value: Any) -> Any:
    block = block_under_check()
    return value_of(block, _constellation_expression(block.params["constellation"])) if block \
        else value


def levels_text(argument: Any) -> str:
    """For templates: the Python for levels, which are an expression or text such as 4:6:0.5."""
    text = argument._param.get_value()
    return repr(text) if value_of(argument._param, text) is text else f"({text})"


def levels_in_field(text: str) -> Any:
    return value_of(block_under_check(), text)


def code_in_field(value: Any) -> Any:
    """For assertions and ports: what the block's Code field stands for."""
    block = block_under_check()
    return value_of(block, _code_expression(block.params["code"])) if block else value
