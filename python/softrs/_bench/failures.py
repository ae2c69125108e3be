# SPDX-License-Identifier: GPL-3.0-or-later
"""A script whose sweep has failed ends with the status 1.

A block runs on a thread of its own, where no exception would reach the script.
"""

from __future__ import annotations

import atexit
import sys

from .. import _softrs
from .._files import say

reasons: dict[object, str] = {}  # by a token for each block, which may yet withdraw its own


@atexit.register
def _fail() -> None:
    for reason in reasons.values():
        say(f"RS BER Curve failed: {reason}", sys.stderr)
    if reasons:
        _softrs.fail_at_exit()
