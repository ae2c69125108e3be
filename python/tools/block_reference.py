# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes the manual's page of blocks from the first paragraph of each GRC definition's help."""

from __future__ import annotations

import itertools
import sys
from pathlib import Path
from typing import Any, Iterator

import yaml  # type: ignore[import]

_GROUPS = ("Codewords", "Error rates", "Radio links", "Packets", "FECAPI", "Older deframers")
_OPENING = """<!-- `./run docs` makes this page from the blocks' help, in grc/. -->
# The blocks

In GNU Radio Companion they are under **Soft Reed-Solomon**. Each block's Documentation tab explains
its ports and parameters. [Flowgraphs](flowgraphs.md) has the examples, tags and Python names."""


def _group(block: dict[str, Any]) -> str:
    return str(block["category"]).split("/")[1]


def page(blocks: list[dict[str, Any]]) -> Iterator[str]:
    blocks.sort(key=lambda block: (_GROUPS.index(_group(block)), block["label"]))
    yield _OPENING
    for group, members in itertools.groupby(blocks, _group):
        yield f"## {group}"
        for block in members:
            yield f"**{block['label']}.** " + block["documentation"].partition("\n\n")[0]


if __name__ == "__main__":
    definitions = [yaml.safe_load(path.read_text("utf-8"))
                   for path in sorted(Path(sys.argv[1]).glob("*.block.yml"))]
    Path(sys.argv[2]).write_text("\n\n".join(page(definitions)) + "\n", "utf-8")
