"""A user's function as a method. Each call has its own process, so it can crash or hang alone."""

import importlib
import io
import linecache
import marshal
import os
import pickle
import sys
import time
import traceback
from collections.abc import Callable
from contextlib import redirect_stdout
from dataclasses import dataclass
from functools import partial, reduce
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import cloudpickle

from rmtp.files import read_plan
from rmtp.model.control import Control
from rmtp.model.day import Day
from rmtp.model.errors import InputError
from rmtp.model.plan import Plan
from rmtp.processes.messages import Crashed, Finished, Job, SlowToLoad, Task
from rmtp.processes.supervisor import run_alone
from rmtp.study.records import RunRecord, digest, in_brief

Heuristic = Callable[[Day, int, float], Any]

GRACE_SECONDS = 5.0
"""A call may overrun by this and a tenth of its limit, as our own methods may."""
_START_UP_SECONDS = 120.0


@dataclass(frozen=True)
class OwnMethod:
    pickled: bytes
    search_path: tuple[str, ...]
    fingerprint: str
    """Changes with the function, and with the file that defines it."""

    def run(self, day: Day, seed: int, time_limit: float) -> RunRecord:
        allowed = 1.1 * time_limit + GRACE_SECONDS
        task = SlowToLoad(partial(self._load, seed, time_limit), allowed)
        match run_alone(Job(task, day, time.monotonic() + _START_UP_SECONDS), grace=0.0):
            case Finished(RunRecord() as record):
                return record
            case Crashed(cause):
                reason = f"its process ended with {cause.splitlines()[0]}"
                return RunRecord(status="crashed", reason=reason, traceback=cause)
        reason = f"no answer after {allowed:g} s, with a limit of {time_limit:g} s"
        return RunRecord(status="timed out", reason=reason, seconds=allowed)

    def _load(self, seed: int, time_limit: float) -> Task:
        """Runs in the child."""
        sys.path[:0] = self.search_path
        try:
            return partial(_call, pickle.loads(self.pickled), seed, time_limit)
        except (Exception, SystemExit) as error:
            record = _crash_record(error)
            return lambda day, control: record


def _call(function: Heuristic, seed: int, time_limit: float, day: Day, _: Control) -> RunRecord:
    started = time.monotonic()
    try:
        record = _as_record(function(day, seed, time_limit), day)
    except (Exception, SystemExit) as error:
        record = _crash_record(error)
    return record.model_copy(update={"seconds": time.monotonic() - started})


def _crash_record(error: BaseException) -> RunRecord:
    assert error.__traceback__ is not None
    lines = traceback.format_exception(type(error), error, error.__traceback__.tb_next)
    text = "".join(lines).rstrip().encode(errors="backslashreplace").decode()
    return RunRecord(status="crashed", reason=_describe(error), traceback=text)


def from_function(function: Heuristic, *, for_cluster: bool, folder: str = "") -> OwnMethod:
    """`for_cluster` packs the function's module too, since the workers cannot see its file."""
    module = _home(function)
    file = None if module is None else module.__file__
    try:
        pickled = _pickle_with_sources(function)
        fingerprint = digest(
            cloudpickle.dumps(function) + (Path(file).read_bytes() if file else b"")
        )
        if for_cluster and module and "site-packages" not in Path(file or "").parts:
            cloudpickle.register_pickle_by_value(module)
            try:
                pickled = _pickle_with_sources(function)
            finally:
                cloudpickle.unregister_pickle_by_value(module)
    except Exception as error:  # Pickling runs the user's code, which may raise anything.
        raise InputError(f"cannot be sent to another process: {_describe(error)}") from None
    search_path = () if for_cluster else tuple(map(os.path.abspath, [folder, *sys.path]))
    return OwnMethod(pickled, search_path, fingerprint)


def from_text(text: str, *, for_cluster: bool) -> OwnMethod:
    """Load `module:function` or `path/to/file.py:function`."""
    where, _, attribute = text.rpartition(":")
    is_file = where.endswith(".py")
    folder, name = (Path(where).parent, Path(where).stem) if is_file else (Path(), where)
    if is_file and not Path(where).is_file():
        raise InputError(f"there is no file {where!r}")
    sys.path.insert(0, str(folder.resolve()))
    try:
        importlib.invalidate_caches()
        with redirect_stdout(sys.stderr):  # Standard output may be one JSON object.
            module = importlib.import_module(name)
        function: Any = reduce(getattr, attribute.split("."), module)
    except (Exception, SystemExit) as error:
        raise InputError(f"cannot be loaded: {_describe(error)}") from None
    finally:
        sys.path.remove(str(folder.resolve()))
    if is_file and Path(module.__file__ or "").resolve() != Path(where).resolve():
        raise InputError(f"another module is already called {name!r}; rename the file")
    if not callable(function):
        raise InputError(f"{attribute!r} is not a function")
    return from_function(function, for_cluster=for_cluster, folder=str(folder))


def _pickle_with_sources(function: Heuristic) -> bytes:
    """cloudpickle leaves out where a script's or a notebook's code is, which a traceback needs."""

    class Pickler(cloudpickle.Pickler):
        def reducer_override(self, value: object) -> Any:
            if not isinstance(value, CodeType):
                return super().reducer_override(value)
            return _code_with_source, (marshal.dumps(value), linecache.getlines(value.co_filename))

    stream = io.BytesIO()
    Pickler(stream).dump(function)
    return stream.getvalue()


def _code_with_source(marshalled: bytes, lines: list[str]) -> CodeType:
    code = marshal.loads(marshalled)
    linecache.cache[code.co_filename] = (0, None, lines, code.co_filename)
    return code


def _home(function: Heuristic) -> ModuleType | None:
    """The module that defines it. A script's or a notebook's functions are pickled whole."""
    while isinstance(function, partial):
        function = function.func
    name = getattr(function, "__module__", "__main__")
    module = None if name == "__main__" else sys.modules.get(name)
    return module if getattr(module, "__file__", None) else None


def _as_record(answer: Any, day: Day) -> RunRecord:
    if getattr(answer, "plan", answer) is None:
        return RunRecord(status="no plan", reason="the method returned no plan")
    try:
        # A Plan is checked again, since `model_copy` and `model_construct` check nothing.
        plan = Plan.model_validate(read_plan(answer, day).model_dump())
    except InputError as error:
        return RunRecord(status="invalid", reason=in_brief([str(f) for f in error.faults]))
    return RunRecord(status="valid", plan=plan)


def _describe(error: BaseException) -> str:
    frame = traceback.extract_tb(error.__traceback__)[-1]
    is_users = frame.filename != __file__ and not frame.filename.startswith("<frozen")
    place = f" ({Path(frame.filename).name}, line {frame.lineno})" if is_users else ""
    text = f"{type(error).__name__}: {error!s:.300}{place}"
    return text.encode(errors="backslashreplace").decode()
