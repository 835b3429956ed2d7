"""Build the manual as a site: `python -m docs.site [FOLDER]`.

Zensical runs no hooks, so the pages are prepared in a copy, and their maths is typeset afterwards.
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from docs.site.lessons import add_lesson_pages
from docs.site.maths import typeset
from docs.site.source_links import add_source_pages

_HERE = Path(__file__).resolve().parent


def build(site: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        pages, built = Path(scratch, "docs"), Path(scratch, "site")
        shutil.copytree(_HERE.parent, pages, ignore=shutil.ignore_patterns("*.py", "__*", ".*"))
        settings = (pages / "site" / "site.yml").rename(Path(scratch, "site.yml"))
        add_lesson_pages(pages)
        add_source_pages(pages)
        zensical = [sys.executable, "-m", "zensical", "build", "--strict", "-f", str(settings)]
        if status := subprocess.run(zensical).returncode:
            sys.exit(status)
        for page in built.rglob("*.html"):
            page.write_text(typeset(page.read_text(encoding="utf-8")), encoding="utf-8")
        shutil.copytree(built, site, dirs_exist_ok=True)
    print(f"Open {site / 'index.html'}")


if __name__ == "__main__":
    build(Path(sys.argv[1] if sys.argv[1:] else "site"))
