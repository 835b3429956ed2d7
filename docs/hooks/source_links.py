"""Give each file of the repository that the manual links to a page of the site.

The Markdown keeps its plain relative links, which work in a clone. On the site, a link whose text
is a function's name opens the file at that function.
"""

import ast
import os
import re
from pathlib import Path
from typing import Any

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

_DOCS = Path(__file__).resolve().parent.parent
_ROOT = _DOCS.parent
_LINK = re.compile(r"\[([^\[\]]+)\]\(([\w./-]+\.(?:py|md|csv|txt))\)")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    targets = {
        _target(file, link[2])
        for file in files.documentation_pages()
        for link in _LINK.finditer(file.content_string)
    }
    for target in sorted(filter(None, targets)):
        files.append(File.generated(config, _uri(target), content=_page(target)))
    return files


def on_page_markdown(markdown: str, page: Page, **_: Any) -> str:
    def redirect(link: re.Match[str]) -> str:
        text, address = link.groups()
        if (target := _target(page.file, address)) is None:
            return link[0]
        uri = Path(os.path.relpath(_uri(target), Path(page.file.src_uri).parent)).as_posix()
        return f"[{text}]({uri}{_anchor(target, text.strip('`'))})"

    return _LINK.sub(redirect, markdown)


def on_page_content(html: str, page: Page, **_: Any) -> None:
    """MkDocs checks each link's anchor, but does not see those inside highlighted code."""
    page.present_anchor_ids.update(re.findall(r'id="(code-[\d-]+)"', html))


def _target(page: File, address: str) -> Path | None:
    """The file linked to, unless it is a page already. MkDocs reports one that is missing."""
    path = (_DOCS / page.src_uri).parent.joinpath(address).resolve()
    is_page = path.suffix == ".md" and path.is_relative_to(_DOCS)
    return path if path.is_file() and not is_page else None


def _uri(target: Path) -> str:
    return f"source/{target.relative_to(_ROOT).as_posix()}.md"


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
