"""numba's own cache would keep running a callee's old code. Ours must not."""

import importlib
import os
import sys
import time

import numba
import pytest

from rmtp.model.numeric import compiled

CALLER = """
from callee import answer
from rmtp.model.numeric.compiled import cached_njit

@cached_njit()
def ask():
    return answer()
"""


@pytest.fixture
def ask(tmp_path, monkeypatch):
    """Import a caller afresh. Gives its answer, and whether that came from the cache."""
    source = tmp_path / "source"
    source.mkdir()
    (source / "caller.py").write_text(CALLER)
    monkeypatch.syspath_prepend(source)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(compiled, "_homes", lambda: [tmp_path / "first", tmp_path / "second"])

    def ask(answer, edited_after_import=False):
        (source / "callee.py").write_text(f"import numba\nanswer = numba.njit(lambda: {answer})")
        monkeypatch.setattr(compiled, "IMPORTED_AT", 0 if edited_after_import else time.time())
        compiled._cache_for.cache_clear()
        importlib.invalidate_caches()
        function = importlib.import_module("caller").ask
        result = function(), bool(function.stats.cache_hits)
        del sys.modules["caller"], sys.modules["callee"]
        assert sorted(os.listdir(source)) == ["callee.py", "caller.py"]
        return result

    yield ask
    compiled._cache_for.cache_clear()


@pytest.mark.parametrize("unwritable", [[], ["first"]])
def test_the_cache_is_used_until_a_callee_in_another_file_changes(ask, tmp_path, unwritable):
    for home in unwritable:
        (tmp_path / home).touch()
    assert [ask(1), ask(1), ask(22)] == [(1, False), (1, True), (22, False)]


def test_nothing_is_kept_where_no_folder_can_be_written(ask, tmp_path):
    for home in ("first", "second"):
        (tmp_path / home).touch()
    assert [ask(1), ask(1), ask(22)] == [(1, False), (1, False), (22, False)]


def test_nothing_is_kept_by_a_process_that_is_older_than_the_source(ask):
    assert [ask(1, edited_after_import=True), ask(1)] == [(1, False), (1, False)]


def test_the_users_own_setting_is_left_as_it_was(ask, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", "theirs")
    ask(1)
    assert numba.config.CACHE_DIR == "theirs"
