# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes the manual's page of blocks from a folder of GRC definitions, whose help it repeats."""

from __future__ import annotations

import re
import sys
from collections import Counter
from pathlib import Path
from typing import Any, Iterator

import yaml  # type: ignore[import]

_GROUPS = ("Codewords", "Error rates", "Radio links", "Packets", "FECAPI", "Older deframers")
_OPENING = """<!-- `./run docs` makes this page from the blocks' help, in grc/. -->
# The blocks

In GNU Radio Companion they are under **Soft Reed-Solomon**, and each has this text on its
Documentation tab. [Flowgraphs](flowgraphs.md) has the examples, the tags and the Python names."""


def _paragraphs(block: dict[str, Any]) -> list[str]:
    return str(block["documentation"]).split("\n\n")


def _parameters(block: dict[str, Any], paragraph: str) -> str:
    """The labels that open a paragraph, if it explains parameters."""
    labels = {parameter["label"].split(" (")[0] for parameter in block["parameters"]}
    opening = paragraph.partition(": ")[0]
    return opening if labels.issuperset(opening.split(", ")) else ""


def _item(names: str, paragraph: str) -> str:
    return f"- **{names}**{paragraph[len(names):]}"


def page(blocks: list[dict[str, Any]]) -> Iterator[str]:
    """What several blocks say stands once: parameters at the end, and the rest with the first."""
    blocks.sort(key=lambda block: (_GROUPS.index(block["category"].split("/")[1]), block["label"]))
    uses = Counter(paragraph for block in blocks for paragraph in _paragraphs(block))
    shared: dict[str, str] = {}
    first_said: dict[str, str] = {}
    yield _OPENING
    category = ""
    for block in blocks:
        if category != block["category"]:
            category = block["category"]
            yield f"## {category.split('/')[1]}"
        yield f"### {block['label']}"
        own, borrowed, others = [], [], set()
        for paragraph in _paragraphs(block):
            names = _parameters(block, paragraph)
            if names and uses[paragraph] > 1:
                shared[paragraph] = names
                borrowed.append(names)
            elif names:
                own.append(_item(names, paragraph))
            elif first_said.setdefault(paragraph, block["label"]) == block["label"]:
                yield paragraph
            else:
                others.add(first_said[paragraph])
        yield from (f"See also {label}." for label in sorted(others))
        yield "\n".join(own + [f"- [Shared](#shared-parameters): {', '.join(borrowed)}."]
                        * bool(borrowed))
    yield "## Shared parameters"
    yield "\n".join(_item(names, paragraph) for paragraph, names in shared.items())


if __name__ == "__main__":
    definitions = [yaml.safe_load(path.read_text("utf-8"))
                   for path in sorted(Path(sys.argv[1]).glob("*.block.yml"))]
    text = re.sub(r"\n{3,}", "\n\n", "\n\n".join(page(definitions)))
    Path(sys.argv[2]).write_text(text + "\n", "utf-8")
