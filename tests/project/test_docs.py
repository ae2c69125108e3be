# SPDX-License-Identifier: GPL-3.0-or-later
"""The manual's Python and its `softrs` commands run, and its links lead somewhere."""

import os
import re
import sys

import pytest
from gnuradio import softrs

from commands import BUILD, ROOT, execute, require, thorough
from documents import PAGES, snippets


@pytest.mark.parametrize("page", [p for p in PAGES if snippets(p, "python")], ids=lambda p: p.name)
def test_python_snippets_run(page, in_tmp):
    if "import satellites" in page.read_text():
        require("gr_satellites")
    execute(sys.executable, "-c", "\n".join(snippets(page, "python")))


@pytest.mark.parametrize("page, commands", [
    ("tutorials/recording", 2), ("tutorials/own-link", 4),
    *thorough(("reference/command", 6), ("tutorials/study", 2))])
def test_command_line_snippets_run(page, commands, in_tmp):
    script = "\n".join(snippets(ROOT / f"docs/{page}.md", "sh"))
    assert script.count("softrs ") >= commands
    execute("bash", "-euo", "pipefail", "-c", script,
            env=dict(os.environ, PATH=f"{BUILD / 'apps'}:{os.environ['PATH']}"))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links_resolve_and_the_readme_lists_every_page():
    for page in PAGES:
        for name, anchor in re.findall(r'(?:\]\(|src=")(?!https:)([^)#"]*)#?([^)"]*)',
                                       page.read_text()):
            target = page.parent / name if name else page
            assert target.exists(), (page, name)
            assert not anchor or anchor in anchors(target), (page, name, anchor)
    assert all(page.relative_to(ROOT).as_posix() in PAGES[0].read_text() for page in PAGES[1:])


def test_the_page_of_blocks_is_their_help(in_tmp):
    execute(sys.executable, ROOT / "python/tools/block_reference.py", BUILD / "grc/blocks", "page")
    assert (in_tmp / "page").read_text() == (ROOT / "docs/reference/blocks.md").read_text()


def test_the_page_of_links_has_every_link():
    page = (ROOT / "docs/reference/links.md").read_text()
    assert set(re.findall(r"^\| `([a-z0-9-]+)` \|", page, re.M)) >= set(softrs.links())


def test_the_manifest_has_this_version():
    assert f"\nversion: {softrs.__version__}\n" in (ROOT / "MANIFEST.yml").read_text()


def test_the_manual_names_the_whole_public_surface():
    manual = "".join(page.read_text() for page in PAGES)
    header = "".join(path.read_text() for path in (ROOT / "include/softrs").iterdir())
    for name in [*softrs.__all__, *re.findall(r"(softrs_\w+)\(", header)]:
        assert name in manual
