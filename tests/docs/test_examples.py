"""Every example in the README and the manual, run as a reader would run it.

A block's language says what happens to it:

- `python`, `sh` and `console` blocks are run, each page's in order, in an empty folder.
  Their time limits are cut, and only the README's solvers get processes of their own.
- `bash` blocks install or drive the tools that are running these tests, and are not run.
- `text` and `json` blocks are output, data or benchmarks. Any `rmtp` command in one is parsed.
"""

import re
import shlex
from typing import NamedTuple

import pytest

from support import ROOT, run_cli

PAGES = [ROOT / "README.md", ROOT / "data" / "README.md", *sorted(ROOT.glob("docs/*.md"))]
RUN = {"python", "sh", "console"}
TOOLING = re.compile(r"(python3.11 -m venv|pip install|pytest|python -m docs.site|jupyter|\.ci/)")
TIME_LIMIT = re.compile(r"(time_limit=|--time-limit )\d+\b")


class Block(NamedTuple):
    place: str
    language: str
    text: str

    @property
    def commands(self):
        lines = self.text.replace("\\\n", "").splitlines()
        if self.language == "console":
            lines = [line.removeprefix("$ ") for line in lines if line.startswith("$ ")]
        elif self.language == "text":
            lines = [line for line in lines if line.startswith("rmtp ")]
        return [words for line in lines if (words := shlex.split(line, comments=True))]


def blocks_of(page, languages=None):
    text = page.read_text(encoding="utf-8")
    return [
        Block(f"{page.name}:{text.count(chr(10), 0, found.start()) + 1}", found[1], found[2])
        for found in re.finditer(r"^ *```(\w*)\n(.*?)^ *```", text, re.DOTALL | re.MULTILINE)
        if languages is None or found[1] in languages
    ]


def all_blocks(languages=None):
    return [block for page in PAGES for block in blocks_of(page, languages)]


def with_time_limit(block, seconds):
    return block._replace(text=TIME_LIMIT.sub(rf"\g<1>{seconds}", block.text))


def run(block):
    if block.language == "python":
        exec(compile(block.text, block.place, "exec"), {"__name__": "__main__"})
        return
    for program, *arguments in block.commands:
        assert program == "rmtp", f"{block.place}: only rmtp can be run"
        output = run_cli(*arguments)
        assert output.code == 0, f"{block.place}: {output.err}{output.out}"


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks_of(page, RUN)], ids=lambda page: page.name
)
def test_the_examples_run(page, tmp_path, monkeypatch, caplog, request):
    def run_page(seconds):
        folder = tmp_path / f"{seconds}s"
        folder.mkdir()
        monkeypatch.chdir(folder)
        for block in blocks_of(page, RUN):
            run(with_time_limit(block, seconds))

    monkeypatch.setenv("MPLBACKEND", "agg")
    is_readme = page == PAGES[0]
    if not is_readme:
        request.getfixturevalue("in_process")
    try:
        run_page(2 if is_readme else 1)
    except Exception:
        if not any(TIME_LIMIT.search(block.text) for block in blocks_of(page, RUN)):
            raise
        run_page(20)  # A busy machine may find no plan so soon.
    assert "crashed" not in caplog.text


@pytest.mark.parametrize(
    "block", [Block("here", "sh", "rmtp days --fast"), Block("here", "python", "assert 0")]
)
def test_a_broken_example_is_noticed(block):
    with pytest.raises(AssertionError):
        run(block)


def test_no_example_hides_in_a_block_that_is_not_run():
    assert {block.language for block in all_blocks()} <= RUN | {"bash", "text", "json"}
    for block in all_blocks({"bash"}):
        assert all(TOOLING.match(line) for line in block.text.splitlines()), block.place


def test_the_long_commands_name_real_options():
    commands = [words for block in all_blocks({"text"}) for words in block.commands]
    assert commands
    for _, *arguments in commands:
        assert run_cli(*arguments, "--help").code == 0, arguments


def test_the_links_of_the_readme_lead_somewhere():
    addresses = re.findall(r"\]\((?!https:)([^)#]+)", PAGES[0].read_text(encoding="utf-8"))
    assert [address for address in addresses if not (ROOT / address).exists()] == []
