"""Write files whole or not at all, and never over an input."""

import os
import secrets
import shutil
from collections.abc import Iterable, Mapping
from itertools import count
from pathlib import Path

from rmtp.files.names import day_files
from rmtp.model.errors import Fault, InputError, refuse

PathLike = str | os.PathLike[str]


def check_output(path: PathLike, inputs: Iterable[object] = ()) -> None:
    """Raise `InputError` now if `path` could not be written later, or is one of the inputs.

    An input that is a folder stands for the files in it. One that is no path is passed over.
    """
    target = Path(path)
    try:
        if target.is_dir():
            raise _refusal(path, "it is a folder")
        if target.exists() and any(target.samefile(file) for file in _files(inputs)):
            raise _refusal(path, "it is an input, and would be replaced")
        if target.exists() and not os.access(target, os.W_OK):
            raise _refusal(path, "it is read-only")
        if not target.parent.is_dir():
            raise _refusal(path, f"there is no folder {str(target.parent)!r}")
        if not _is_stream(target):
            # Permission bits do not tell of a read-only disk, so try it.
            _stage(target.resolve(), b"").unlink()
    except OSError as error:
        raise _refusal(path, error.strerror) from None


def write_atomically(path: PathLike, content: bytes | str) -> None:
    """Readers see the old file or the new one, never a part. Text is written as UTF-8."""
    write_together({Path(path): content})


def write_together(contents: Mapping[Path, bytes | str]) -> None:
    """Replace no file until all of them are safely on the disk."""
    staged: dict[Path, Path] = {}
    try:
        for path, content in contents.items():
            data = content.encode() if isinstance(content, str) else content
            if _is_stream(path):
                path.write_bytes(data)
            else:
                staged[path] = _stage(path.resolve(), data)
        refuse([fault for path, draft in staged.items() for fault in _replace(draft, path)])
    except OSError as error:
        raise _refusal(path, error.strerror) from None
    finally:
        for draft in staged.values():
            draft.unlink(missing_ok=True)


def _replace(draft: Path, path: Path) -> list[Fault]:
    """Windows does not let a file be replaced while Excel has it open."""
    try:
        draft.replace(path.resolve())
    except PermissionError:
        names = (path.with_stem(f"{path.stem}-{number}") for number in count(2))
        spare = next(name for name in names if not name.exists())
        shutil.move(draft, spare)
        cause = f"cannot be replaced, as when it is open in Excel, so the result is in {spare}"
        return [Fault(cause, file=str(path))]
    return []


def _stage(target: Path, data: bytes) -> Path:
    draft = target.with_name(f".rmtp-{secrets.token_hex(6)}.part")
    file = draft.open("xb")
    try:
        with file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.is_file():
            shutil.copymode(target, draft)
    except BaseException:
        draft.unlink()
        raise
    return draft


def _is_stream(path: Path) -> bool:
    """A device or a pipe is written to, not replaced."""
    return path.is_char_device() or path.is_fifo()


def _files(inputs: Iterable[object]) -> list[Path]:
    paths = [Path(source) for source in inputs if isinstance(source, str | os.PathLike)]
    inside = [file for path in paths if path.is_dir() for file in day_files(path)]
    return [path for path in paths + inside if path.exists()]


def _refusal(path: PathLike, reason: str | None) -> InputError:
    return InputError([Fault(f"cannot be written: {reason}", file=str(path))])
