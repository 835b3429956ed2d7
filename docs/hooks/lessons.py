"""Show each notebook as a page, with the outputs saved in it, and keep it as a download."""

import re
from pathlib import PurePosixPath
from typing import Any

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from nbconvert import MarkdownExporter

_LINK_TO_A_NOTEBOOK = re.compile(r"(\]\([\w./-]+)\.ipynb\)")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    for notebook in [file for file in files if file.src_uri.endswith(".ipynb")]:
        path = PurePosixPath(notebook.src_uri)
        text, resources = MarkdownExporter().from_filename(
            notebook.abs_src_path, {"output_files_dir": path.stem}
        )
        title, body = text.lstrip().split("\n", 1)
        page = f'{title}\n\n<a href="{path.name}" download>Download the notebook</a>\n{body}'
        files.append(File.generated(config, str(path.with_suffix(".md")), content=page))
        for name, picture in resources["outputs"].items():
            files.append(File.generated(config, str(path.parent / name), content=picture))
    return files


def on_page_markdown(markdown: str, **_: Any) -> str:
    return _LINK_TO_A_NOTEBOOK.sub(r"\1.md)", markdown)
