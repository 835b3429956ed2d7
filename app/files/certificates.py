"""Certificates as files: JSON, compressed by gzip if the name ends in .gz."""

import gzip
import json
from collections.abc import Mapping
from importlib.resources import files
from pathlib import Path
from typing import Any, TypeAlias

from rmtp.files.output import PathLike, write_atomically
from rmtp.model.day import Day
from rmtp.model.errors import Fault, InputError

CertificateSource: TypeAlias = Mapping[str, Any] | PathLike

SHIPPED = Path(str(files("rmtp.data"))) / "certificates"
_LARGEST_PLAIN = 5 * 10**6


def write_certificate(document: Mapping[str, Any], path: PathLike) -> None:
    """One line for each key, and for each proof. A large one is compressed whatever its name."""

    def line(value: object) -> str:
        return json.dumps(value, ensure_ascii=False, allow_nan=False, separators=(",", ":"))

    lines = [f"{line(key)}: {line(value)}" for key, value in document.items() if key != "proofs"]
    lines.append('"proofs": [\n' + ",\n".join(map(line, document["proofs"])) + "\n]")
    data = ("{\n" + ",\n".join(lines) + "\n}\n").encode()
    if Path(path).suffix.lower() == ".gz" or len(data) > _LARGEST_PLAIN:
        data = gzip.compress(data, mtime=0)
    write_atomically(path, data)


def shipped_certificate(day: Day) -> Path:
    for path in SHIPPED.glob("*.json.gz"):
        if path.name == f"{day.name}.json.gz":
            return path
    cause = f"none ships for {day.name!r}, so name one; `rmtp bound --certificate FILE` makes it"
    raise InputError([Fault(cause, "certificate")])


def read_certificate(source: CertificateSource) -> dict[str, Any]:
    """Refuses what is no certificate at all. All else is for the checker to judge."""
    from rmtp.lowerbound.certificate import checker

    file = "certificate" if isinstance(source, Mapping) else str(source)
    try:
        if isinstance(source, Mapping):
            document = dict(source)
        else:
            with open(source, "rb") as stream:
                document = checker.parse(stream.read(checker.MOST_BYTES + 1))
    except OSError as error:
        raise InputError([Fault(f"cannot be read: {error.strerror}", file=file)]) from None
    except checker.CertificateError as error:
        raise InputError([Fault(str(error), file=file)]) from None
    if not isinstance(document, dict) or document.get("format") != checker.FORMAT:
        cause = f"must be a JSON object in the format {checker.FORMAT!r}"
        raise InputError([Fault(cause, file=file)])
    return document
