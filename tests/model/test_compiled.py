"""numba's own cache would keep running a callee's old code. Ours must not."""

import os
import subprocess
import sys

import numba

from rmtp.model.compiled import cached_njit

CALLER = """
from callee import answer
from rmtp.model.compiled import cached_njit

@cached_njit()
def ask():
    return answer()

print(ask(), len(ask.stats.cache_hits))
"""
CALLEE = "import numba\nanswer = numba.njit(lambda: {})\n"


def test_the_cache_is_used_until_a_callee_in_another_file_changes(tmp_path):
    source = tmp_path / "source"
    source.mkdir()
    (source / "caller.py").write_text(CALLER)

    def run(answer):
        (source / "callee.py").write_text(CALLEE.format(answer))
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, "-B", source / "caller.py"]
        return subprocess.check_output(command, env=environment, text=True).split()

    assert [run(1), run(1), run(22)] == [["1", "0"], ["1", "1"], ["22", "0"]]
    assert sorted(path.name for path in source.iterdir()) == ["callee.py", "caller.py"]


def test_the_users_own_setting_is_left_as_it_was(monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", "theirs")
    cached_njit()(lambda: 1)
    assert numba.config.CACHE_DIR == "theirs"
