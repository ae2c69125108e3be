# SPDX-License-Identifier: GPL-3.0-or-later
"""What the GRC block definitions, and the flowgraphs generated from them, call."""

from __future__ import annotations

import sys
from functools import lru_cache
from typing import Any, Callable

from ._code import Code
from ._decoder import OPTIONS, Decoder, options_of


def options(algorithm: str, **given: Any) -> dict[str, Any]:
    """The decoder's arguments: those that the algorithm takes, with 0 left to its default."""
    taken = options_of(algorithm)
    chosen = {name: value for name, value in given.items() if value and name in taken}
    return dict(chosen, algorithm=algorithm)


@lru_cache(maxsize=1)
def _show_in_console(reason: str) -> None:
    messages = sys.modules.get("gnuradio.grc.core.Messages")
    if messages:
        messages.send(f"\nSoft RS: {reason}\n")


def works(code: Code, algorithm: str, *values: Any) -> bool:
    """Whether a decoder takes these values of OPTIONS. GRC's console gets the reason if not."""
    try:
        Decoder(code, **options(algorithm, **dict(zip(OPTIONS, values))))
    except (TypeError, ValueError) as error:
        _show_in_console(str(error))
        return False
    return True


def attempt(setter: Callable[..., None], *values: Any) -> None:
    """Calls a live setter, with 0 as None. A refusal is printed: in a Qt slot it would abort."""
    try:
        setter(*(value or None for value in values))
    except (TypeError, ValueError) as error:
        print(f"Soft RS: not changed: {error}", file=sys.stderr)


def reset(counter: Any, *_watched: Any) -> None:
    """Resets an error counter. GRC calls it whenever a variable among the arguments changes."""
    counter.reset()


def parallel(make: Callable[[], Any], dimensions: int, *sizes: int) -> Any:
    """One coder, a list of them, or a list of lists, with the last size outermost."""
    if dimensions == 0:
        return make()
    return [parallel(make, dimensions - 1, *sizes) for _ in range(sizes[dimensions - 1])]
