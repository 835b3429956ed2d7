"""Show each notebook as a page, with the outputs saved in it, and keep it as a download."""

import re
from pathlib import Path

from nbconvert import MarkdownExporter

_LINK_TO_A_NOTEBOOK = re.compile(r"(\]\([\w./-]+)\.ipynb\)")


def add_lesson_pages(pages: Path) -> None:
    exporter = MarkdownExporter()
    for notebook in list(pages.rglob("*.ipynb")):
        text, resources = exporter.from_filename(str(notebook), {"output_files_dir": notebook.stem})
        title, body = text.lstrip().split("\n", 1)
        page = f'{title}\n\n<a href="{notebook.name}" download>Download the notebook</a>\n{body}'
        notebook.with_suffix(".md").write_text(page, encoding="utf-8")
        for name, picture in resources["outputs"].items():
            (notebook.parent / name).parent.mkdir(exist_ok=True)
            (notebook.parent / name).write_bytes(picture)
    for path in pages.rglob("*.md"):
        text = _LINK_TO_A_NOTEBOOK.sub(r"\1.md)", path.read_text(encoding="utf-8"))
        path.write_text(text, encoding="utf-8")
