# SPDX-License-Identifier: GPL-3.0-or-later
"""The manual's Python and its `softrs` commands run, and its links lead somewhere."""

import os
import re
import sys

import pytest
from gnuradio import softrs

from commands import BUILD, ROOT, execute
from documents import PAGES, snippets


@pytest.mark.parametrize("page", [p for p in PAGES if snippets(p, "python")], ids=lambda p: p.name)
def test_python_snippets_run(page, in_tmp):
    execute(sys.executable, "-c", "\n".join(snippets(page, "python")))


def test_command_line_snippets_run(in_tmp):
    script = "\n".join(snippets(ROOT / "docs/command-line.md", "sh"))
    assert script.count("softrs ") >= 6
    execute("bash", "-euo", "pipefail", "-c", script,
            env=dict(os.environ, PATH=f"{BUILD / 'apps'}:{os.environ['PATH']}"))


def test_links_resolve_and_the_readme_lists_every_page():
    for page in PAGES:
        for target in re.findall(r"\]\((?!https:)([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), (page.name, target)
    assert all(f"docs/{page.name}" in PAGES[0].read_text() for page in PAGES[1:])


def test_the_manual_names_the_whole_public_surface():
    manual = "".join(page.read_text() for page in PAGES)
    header = "".join(path.read_text() for path in (ROOT / "include/softrs").iterdir())
    for name in [*softrs.__all__, *re.findall(r"(softrs_\w+)\(", header)]:
        assert name in manual
