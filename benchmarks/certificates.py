"""The second table of `python -m benchmarks certify --certificates FOLDER`."""

from pathlib import Path
from statistics import fmean

from benchmarks import markdown_table
from rmtp.files.certificates import read_certificate, write_certificate
from rmtp.lowerbound.gap import percent_diff
from rmtp.results.outcomes import Result
from rmtp.solving.api import verify

_HEADERS = ("Day", "Certified", "% under the bound", "Certified %diff", "Proofs", "kB", "Check (s)")


class Certificates:
    """Checks each run's certificate, and keeps it unless the folder has a better one."""

    def __init__(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self._folder, self.draft = folder, folder / "draft.json"
        self._rows: list[list[str]] = []
        self._gaps: list[float] = []

    def add(self, result: Result) -> None:
        if result.certified_bound is None or result.lower_bound is None:
            return
        document, size = read_certificate(self.draft), self.draft.stat().st_size
        self.draft.unlink()
        verdict, certified = verify(result.day, document), result.certified_bound
        assert verdict.lower_bound == certified, verdict.reason
        kept = self._folder / f"{result.day.name}.json.gz"
        if not kept.exists() or read_certificate(kept)["lower_bound"] < certified:
            write_certificate(document, kept)
        gap = percent_diff(result.cost, certified) if result.cost else float("nan")
        self._gaps.append(gap)
        figures = (
            f"{x:,.2f}" for x in (certified, percent_diff(result.lower_bound, certified), gap)
        )
        effort = len(document["proofs"]), round(size / 1000), round(verdict.seconds, 1)
        self._rows.append([result.day.name, *figures, *map(str, effort)])

    def table(self) -> str:
        mean = [["Mean", "", "", f"{fmean(self._gaps):.2f}", "", "", ""]] if self._gaps else []
        return markdown_table(_HEADERS, self._rows + mean)
