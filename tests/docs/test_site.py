import subprocess
import sys

from support import ROOT


def test_the_site_builds_strictly_with_maths_pictures_and_code(tmp_path):
    command = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", tmp_path]
    build = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert build.returncode == 0, build.stderr

    source = (ROOT / "docs" / "formulation.md").read_text(encoding="utf-8")
    page = (tmp_path / "formulation.html").read_text(encoding="utf-8")
    assert page.count('display="block"') == source.count("$$") / 2
    assert 'href="source/model/milp/routing.py.html#code-' in page
    lessons = sorted(tmp_path.glob("lessons/*.html"))
    assert len(lessons) == 5
    assert all(
        '.png"' in lesson.read_text(encoding="utf-8").split("<article")[1] for lesson in lessons
    )
