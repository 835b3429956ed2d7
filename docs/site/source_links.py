"""Give each file of the repository that the manual links to a page of the site.

The Markdown keeps its plain relative links, which work in a clone. On the site, a link whose text
is a function's name opens the file at that function.
"""

import ast
import os
import re
from functools import partial
from pathlib import Path

_DOCS = Path(__file__).resolve().parent.parent
_ROOT = _DOCS.parent
_LINK = re.compile(r"\[([^\[\]]+)\]\(([\w./-]+\.(?:py|md|csv|txt))\)")


def add_source_pages(pages: Path) -> None:
    """`pages` is a copy of the folder docs."""
    for page in list(pages.rglob("*.md")):
        text = _LINK.sub(partial(_redirect, pages, page), page.read_text(encoding="utf-8"))
        page.write_text(text, encoding="utf-8")


def _redirect(pages: Path, page: Path, link: re.Match[str]) -> str:
    text, address = link.groups()
    target = (_DOCS / page.parent.relative_to(pages) / address).resolve()
    if target.suffix == ".md" and target.is_relative_to(_DOCS):
        return link[0]
    if not target.is_file():
        raise FileNotFoundError(f"{page.name} links to {address}, which does not exist")
    copy = pages / "source" / f"{target.relative_to(_ROOT)}.md"
    copy.parent.mkdir(parents=True, exist_ok=True)
    copy.write_text(_page(target), encoding="utf-8")
    address = Path(os.path.relpath(copy, page.parent)).as_posix()
    return f"[{text}]({address}{_anchor(target, text.strip('`'))})"


def _page(target: Path) -> str:
    text = target.read_text(encoding="utf-8")
    if target.suffix == ".md":
        return _LINK.sub(r"\1", text)  # Its own links lead out of the site.
    title = target.relative_to(_ROOT).as_posix()
    language = "python" if target.suffix == ".py" else "text"
    header = "---\nsearch: {exclude: true}\nhide: [toc]\n---"
    return f'{header}\n# `{title}`\n\n````{language} linenums="1"\n{text}````\n'


def _anchor(target: Path, name: str) -> str:
    """The line on which the function starts, with the decorator that holds its maths."""
    if target.suffix != ".py":
        return ""
    for node in ast.parse(target.read_bytes()).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef) and node.name == name:
            return f"#code-0-{min(part.lineno for part in [node, *node.decorator_list])}"
    return ""
