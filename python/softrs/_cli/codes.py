# SPDX-License-Identifier: GPL-3.0-or-later
"""List the preset codes."""

from __future__ import annotations

import argparse

from .. import _softrs
from .._code import Code


def add_arguments(parser: argparse.ArgumentParser) -> None:
    pass


def run(arguments: argparse.Namespace) -> int:
    print(f"{'preset':<23}{'n':>4}{'k':>5}{'m':>3}{'poly':>7}{'fcr':>5}{'prim':>5}  use")
    for name, description in _softrs.presets().items():
        code = Code.preset(name)
        print(f"{name:<23}{code.n:4}{code.k:5}{code.m:3}{code.poly:#7x}{code.fcr:5}{code.prim:5}"
              f"  {description}")
    return 0
