import re
import subprocess
import sys
from pathlib import Path

from support import ROOT


def test_the_site_builds_strictly_with_maths_pictures_and_code(tmp_path):
    command = [sys.executable, "-m", "docs.site", tmp_path]
    build = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert build.returncode == 0, build.stdout + build.stderr

    source = (ROOT / "docs" / "formulation.md").read_text(encoding="utf-8")
    page = (tmp_path / "formulation.html").read_text(encoding="utf-8")
    assert page.count('display="block"') == source.count("$$") / 2
    file, anchor = re.findall(r'href="(source/model/[^"#]+)#(code-[\d-]+)"', page)[0]
    assert f'id="{anchor}"' in (tmp_path / file).read_text(encoding="utf-8")
    lessons = sorted(tmp_path.glob("lessons/[0-9]*.html"))
    assert len(lessons) == len(list(ROOT.glob("docs/lessons/*.ipynb"))) > 0
    assert all(
        '.png"' in lesson.read_text(encoding="utf-8").split("<article")[1] for lesson in lessons
    )


def test_every_page_is_in_the_navigation():
    navigation = (ROOT / "docs" / "site" / "site.yml").read_text(encoding="utf-8")
    pages = [*ROOT.glob("docs/*.md"), *ROOT.glob("docs/lessons/*.ipynb")]
    listed = {Path(page).stem for page in re.findall(r": (\S+\.md)", navigation)}
    assert listed >= {page.stem for page in pages}
