# SPDX-License-Identifier: GPL-3.0-or-later
"""What a block definition cannot say in GRC's own terms. Only this file touches GRC's objects.

It does so only in GRC 3.10. In any other, flowgraphs still load, generate Python and run, but:
- A bad parameter shows as a failed assertion, and its reason goes to the terminal.
- The canvas shows a field's own text, and not the code or the default in use.
- A Code left on automatic needs an RS Code block with the ID rs_code.
- A Code, constellation or Eb/N0 that uses variables is not checked until the flowgraph runs. Such
  a code gets ports of bytes, and neither it nor such a constellation can be generated as C++.
"""

from __future__ import annotations

import inspect
import sys
from functools import lru_cache
from typing import Any

from gnuradio import gr

from ._files import say


class OutOfSight(Exception):
    """The answer depends on a part of the flowgraph that cannot be seen."""

    def __init__(self, subject: str) -> None:
        super().__init__(f"{subject} needs GNU Radio 3.10, and this is {gr.version()}")


class Block:
    """A block in a flowgraph that cannot be seen. These are the plain answers."""

    def variables(self) -> dict[str, str] | None:
        """The ID of each variable and parameter, with that of its block's definition."""
        return None

    def is_in_hier_block(self) -> bool:
        return False

    def evaluate(self, expression: str) -> Any:
        try:
            return eval(expression, {"softrs": sys.modules["gnuradio.softrs"]})
        except NameError:
            raise OutOfSight(f"evaluating {expression}") from None

    def refuse(self, reason: str) -> bool:
        """Gives the reason why an assertion fails, and returns the value for that assertion."""
        _say_once(reason)
        return False

    def show(self, field: str, text: str | None) -> None:
        """Shows the text on the canvas, in place of a field's value. None shows the value again."""

    def declare_as(self, cpp_type: str) -> None:
        """GRC knows only a few C++ types for a variable, and has no way to add one."""
        raise OutOfSight(f"a C++ variable of the type {cpp_type}")


class _SeenBlock(Block):
    def __init__(self, block: Any) -> None:
        self._block, self._flowgraph = block, block.parent_flowgraph

    def variables(self) -> dict[str, str]:
        return {other.name: other.key for other in self._flowgraph.iter_enabled_blocks()
                if other.is_variable or other.key == "parameter"}

    def is_in_hier_block(self) -> bool:
        return str(self._flowgraph.get_option("generate_options")).startswith("hb")

    def evaluate(self, expression: str) -> Any:
        return self._flowgraph.evaluate(expression)

    def refuse(self, reason: str) -> bool:
        """The reason marks the block as invalid. False would add the assertion's source to it."""
        self._block.add_error_message(reason)
        return True

    def show(self, field: str, text: str | None) -> None:
        if parameter := self._block.params.get(field):
            vars(parameter).pop("pretty_print", None)
            if text:
                parameter.pretty_print = lambda: text

    def declare_as(self, cpp_type: str) -> None:
        self._block.vtype = cpp_type


def _is_known() -> bool:
    return (gr.major_version(), gr.api_version()) == ("3", "10")


@lru_cache(maxsize=1)  # GRC checks every block after each edit
def _say_once(text: str) -> None:
    say(f"Soft RS: {text}", sys.stderr)


def block_under_check() -> Block:
    """For assertions and port types: the block whose expression GRC is evaluating."""
    frame = inspect.currentframe() if _is_known() else None
    while frame and not (frame.f_code.co_name == "evaluate"
                         and getattr(frame.f_locals.get("self"), "is_block", False)):
        frame = frame.f_back
    return _SeenBlock(frame.f_locals["self"]) if frame else Block()


def block_of(argument: Any) -> Block:
    """For templates: the block that an argument belongs to."""
    return _SeenBlock(argument._param.parent_block) if _is_known() else Block()


def tell(text: str) -> None:
    """On standard error, and in GRC's console if this runs in GRC."""
    if _is_known() and (messages := sys.modules.get("gnuradio.grc.core.Messages")):
        messages.send(f"\nSoft RS: {text}\n")
    _say_once(text)
