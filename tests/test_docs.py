"""The manual holds together: its links resolve, and the README leads to every page."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from markdown_it import MarkdownIt
from repository import REPOSITORY

README = REPOSITORY / "README.md"
PAGES = [README, REPOSITORY / "CHANGELOG.md", *sorted((REPOSITORY / "docs").rglob("*.md"))]
SOURCE_FOLDERS = ("evrp_cli", "tests", "benchmarks", "configs", "instances", "results/paper")
SOURCE_SUFFIXES = {".py", ".yaml", ".j2", ".md"}
RELEASED = REPOSITORY / "tests" / "released"  # frozen, so it names the pages of its own release


@cache
def tokens_of(page: Path):
    return MarkdownIt("commonmark").enable("table").parse(page.read_text(encoding="utf-8"))


def anchors_of(page: Path) -> set[str]:
    """As GitHub makes them from the headings: a second `## Keys` is `keys-1`."""
    tokens, anchors, seen = tokens_of(page), set(), Counter()
    for opening, heading in zip(tokens, tokens[1:], strict=False):
        if opening.type == "heading_open":
            text = "".join(part.content for part in heading.children if part.type in ("text", "code_inline"))
            anchor = re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-")
            anchors.add(f"{anchor}-{seen[anchor]}" if seen[anchor] else anchor)
            seen[anchor] += 1
    return anchors


def links_of(page: Path) -> Iterator[str]:
    """The relative links and images, also those written in HTML. Code is passed over."""
    for token in (part for block in tokens_of(page) for part in (block, *(block.children or ()))):
        links = [token.attrs[name] for name in ("href", "src") if name in token.attrs]
        if token.type in ("html_block", "html_inline"):
            links += re.findall(r'(?:href|src)="([^"]*)"', token.content)
        yield from (unquote(link) for link in links if not urlsplit(link).scheme)


def target_of(link: str, page: Path) -> Path:
    path = link.partition("#")[0]
    return (page.parent / path).resolve() if path else page


def resolves(link: str, page: Path) -> bool:
    target, anchor = target_of(link, page), link.partition("#")[2]
    return target.exists() and (not anchor or target.suffix != ".md" or anchor in anchors_of(target))


def broken_links(page: Path) -> list[str]:
    return [link for link in links_of(page) if not resolves(link, page)]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(REPOSITORY).as_posix())
def test_every_link_and_anchor_resolves(page):
    assert broken_links(page) == []


def test_a_missing_file_or_heading_is_found_and_code_is_passed_over(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(
        "# A van's `--set`\n## Keys\n## Keys\n"
        "[a](#a-vans---set) [b](page.md#keys-1) [c](#keys-2) [d](gone.md) [e](https://example.org/gone)\n\n"
        '`[f](code.md)`\n\n```sh\n# comment\n```\n\n[g](#comment)\n\n<img src="gone.png">\n'
    )
    assert broken_links(page) == ["#keys-2", "gone.md", "#comment", "gone.png"]


def test_the_readme_leads_to_every_page():
    reached, waiting = {README}, [README]
    while waiting:
        page = waiting.pop()
        found = {target_of(link, page) for link in links_of(page)}.intersection(PAGES) - reached
        reached |= found
        waiting += found
    assert set(PAGES) - reached == set()


def test_every_page_that_the_source_names_exists():
    files = [file for folder in SOURCE_FOLDERS for file in (REPOSITORY / folder).rglob("*")]
    files = [file for file in files if file.suffix in SOURCE_SUFFIXES and RELEASED not in file.parents]
    named = [
        (file.relative_to(REPOSITORY).as_posix(), link)
        for file in (*files, REPOSITORY / "Makefile", REPOSITORY / "pyproject.toml")
        for link in re.findall(r"\bdocs/[\w/-]+\.md(?:#[\w-]+)?", file.read_text("utf-8", errors="replace"))
    ]
    assert named
    assert [(file, link) for file, link in named if not resolves(link, README)] == []
