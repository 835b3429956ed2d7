"""A study folder, in the format `rmtp-study/1`: one small file for each finished piece of work."""

import json
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from rmtp.files.certificates import write_certificate
from rmtp.files.output import write_atomically
from rmtp.heuristics.de import DEOptions
from rmtp.model.errors import Fault, InputError
from rmtp.model.json_format import day_to_json, plan_from_json, plan_to_json
from rmtp.study.de_defaults import FIRST_DEFAULTS
from rmtp.study.records import BoundRecord, RunRecord
from rmtp.study.work import Proof, Run

FORMAT = "rmtp-study/1"

_PARTS = ("runs", "plans", "bounds", "days")
_REPORTS = (
    *(f"table{number}.{form}" for number in (7, 8, 9) for form in ("csv", "md", "tex")),
    *(f"figure{number}.{form}" for number in (7, 8, 9) for form in ("png", "pdf")),
    *("runs.csv", "rows.csv", "claims.md"),
)
_DAMAGED = (OSError, UnicodeError, ValidationError, InputError)


class StudyFolder:
    def __init__(self, path: Path) -> None:
        """Open the folder, or begin one. Raises `InputError` rather than replace others' files."""
        self.path = path
        self._manifest = path / "study.json"
        self.de_defaults = DEOptions()
        try:
            if self._manifest.exists():
                self.de_defaults = self._read_manifest()
            elif taken := [name for name in (*_PARTS, *_REPORTS) if (path / name).exists()]:
                raise self._refusal(f"it is not a study folder, and already holds {taken[0]!r}")
            else:
                path.mkdir(parents=True, exist_ok=True)
                self.describe({})
            for part in _PARTS:
                (path / part).mkdir(exist_ok=True)
        except OSError as error:
            raise self._refusal(error.strerror or str(error)) from None

    def describe(self, description: Mapping[str, Any]) -> None:
        manifest = {"format": FORMAT, "de_defaults": asdict(self.de_defaults), **description}
        text = json.dumps(manifest, indent=2, default=float)
        write_atomically(self._manifest, text + "\n")

    def save_run(self, run: Run, record: RunRecord) -> None:
        """The plan goes first, so that a record never lacks its plan."""
        if record.plan is not None:
            write_atomically(self.path / plan_file(run), plan_to_json(record.plan))
        text = record.model_dump_json(exclude={"plan"}, exclude_none=True)
        write_atomically(self.path / "runs" / f"{run.key}.json", text + "\n")

    def load_run(self, run: Run) -> RunRecord | None:
        """None if the run is still to do, or its files no longer pass the validator."""
        try:
            text = (self.path / "runs" / f"{run.key}.json").read_bytes()
            saved = RunRecord.model_validate_json(text)
            if saved.status != "valid":
                return saved.model_copy(update={"cost": None})
            plan = plan_from_json((self.path / plan_file(run)).read_text(encoding="utf-8"))
        except _DAMAGED:
            return None
        record = saved.model_copy(update={"plan": plan}).judged(run.day)
        return record if record.status == "valid" else None

    def save_bound(self, proof: Proof, record: BoundRecord) -> None:
        write_atomically(self.path / "days" / f"{proof.key}.json", day_to_json(proof.day))
        if record.certificate is not None:
            self._certificate(proof).parent.mkdir(exist_ok=True)
            write_certificate(record.certificate, self._certificate(proof))
        text = record.model_dump_json()
        write_atomically(self.path / "bounds" / f"{proof.key}.json", text + "\n")

    def load_bound(self, proof: Proof) -> BoundRecord | None:
        try:
            text = (self.path / "bounds" / f"{proof.key}.json").read_bytes()
            record = BoundRecord.model_validate_json(text)
        except _DAMAGED:
            return None
        is_certified = record.certified is not None and self._certificate(proof).exists()
        lacks_certificate = proof.certify and record.value is not None and not is_certified
        return None if record.crashed or lacks_certificate else record

    def _certificate(self, proof: Proof) -> Path:
        return self.path / "certificates" / f"{proof.key}.json"

    def save_reports(self, reports: Mapping[str, bytes | str]) -> None:
        """A report of an earlier command goes too, or it would pass for one of this."""
        for name in _REPORTS:
            if name in reports:
                write_atomically(self.path / name, reports[name])
            else:
                (self.path / name).unlink(missing_ok=True)

    def _read_manifest(self) -> DEOptions:
        """Check the format, and return the defaults of DE that the study was begun with."""
        try:
            manifest = json.loads(self._manifest.read_bytes())
            if (found := manifest["format"]) == FORMAT:
                return DEOptions(**asdict(FIRST_DEFAULTS) | manifest.get("de_defaults", {}))
        except (ValueError, KeyError, TypeError, RecursionError, InputError):
            raise self._refusal("its study.json is damaged, or is not ours") from None
        raise self._refusal(f"its format is {found!r:.40}, and this version reads {FORMAT!r}")

    def _refusal(self, reason: str) -> InputError:
        return InputError([Fault(f"cannot hold the study: {reason}", file=str(self.path))])


def plan_file(run: Run) -> str:
    return f"plans/{run.key}.json"
