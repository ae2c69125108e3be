# SPDX-License-Identifier: GPL-3.0-or-later
"""GRC fields that hold either a name, such as a preset's, or a Python expression.

Their type is string. Templates get their Python from here, and assertions their values.
"""

from __future__ import annotations

import ast
from contextlib import suppress
from typing import Any, Callable

from . import _softrs
from ._constellation import modulation_name
from ._editor import Block, OutOfSight, block_of, block_under_check

_USUAL_ID, USUAL_PRESET = "rs_code", "ccsds-223"
CODE_BLOCK = "variable_softrs_code"


def _code_expression(block: Block, text: str) -> str:
    variables = block.variables()
    if text == _USUAL_ID and variables is not None and text not in variables:
        usual = "softrs.grc.code_of_hier_block()" if block.is_in_hier_block() else \
            f"softrs.Code.preset({USUAL_PRESET!r})"
        return next((name for name, key in variables.items() if key == CODE_BLOCK), usual)
    if text in _softrs.presets() and text not in (variables or ()):
        return f"softrs.Code.preset({text!r})"
    return text


def _constellation_expression(block: Block, text: str) -> str:
    if text.replace("-", "").isalnum() and text not in (block.variables() or ()):
        with suppress(_softrs.BadValueError):
            return repr(modulation_name(text))
    return text


def _levels_expression(_: Block, text: str) -> str:
    """Levels such as 4:6:0.5 are no Python."""
    with suppress(SyntaxError):
        if text != "auto" and ast.parse(text, mode="eval"):
            return f"({text})"
    return repr(text)


def _text_of(argument: Any) -> str:
    """GRC gives a template the field's text, in quotes unless that evaluates to a string."""
    with suppress(SyntaxError, ValueError, TypeError):
        if isinstance(text := ast.literal_eval(str(argument)), str):
            return text.strip()
    return str(argument).strip()


def code_text(argument: Any) -> str:
    text = _text_of(argument)
    if argument() in _softrs.presets() and text not in _softrs.presets():
        return f"softrs.Code.preset({text})"  # an expression that gives a preset's name
    return _code_expression(block_of(argument), text)


def constellation_text(argument: Any) -> str:
    return _constellation_expression(block_of(argument), _text_of(argument))


def levels_text(argument: Any) -> str:
    return _levels_expression(block_of(argument), _text_of(argument))


def _value_of(field: Any, expression: Callable[[Block, str], str]) -> Any:
    """Text that has no value stays as it is, for an error to name."""
    if not isinstance(field, str):
        return field
    block = block_under_check()
    try:
        return block.evaluate(expression(block, field.strip()))
    except OutOfSight:
        raise
    except Exception:  # the user's expression can raise anything
        return field


def code_in(field: Any) -> Any:
    return _value_of(field, _code_expression)


def constellation_in(field: Any) -> Any:
    return _value_of(field, _constellation_expression)


def levels_in(field: Any) -> Any:
    return _value_of(field, _levels_expression)
