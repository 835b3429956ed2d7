"""Carry a study out: first the runs, then the bounds, which start from the runs' best plans."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from rmtp.heuristics.de import DE_METHODS
from rmtp.model.control import Bound
from rmtp.model.day import Day
from rmtp.model.incumbent import Incumbent
from rmtp.model.plan import Plan
from rmtp.study.agenda import case_study, list_runs
from rmtp.study.ledger import Ledger
from rmtp.study.progress import Pace, StudyProgress
from rmtp.study.records import BoundRecord, day_digest
from rmtp.study.request import Request
from rmtp.study.result import Study, assemble
from rmtp.study.store import StudyFolder
from rmtp.study.work import Proof, Run, warm_up
from rmtp.study.workers import Workers


def execute(
    request: Request,
    folder: StudyFolder,
    workers: Workers,
    on_progress: Callable[[StudyProgress], None] | None,
) -> Study:
    days, settings = request.days, request.settings
    runs = list_runs(days, request.methods, settings)
    ledger = Ledger(runs)
    to_run = _take_saved(runs, folder, ledger)
    proofs = [
        Proof(day, day_digest(day), float(settings.bound_time), certify=settings.certificates)
        for day in days
    ]
    bounds = {proof.day.name: folder.load_bound(proof) for proof in proofs}
    to_prove = [proof for proof in proofs if bounds[proof.day.name] is None]
    pace = Pace([*to_run, *to_prove], workers.count, on_progress)

    if workers.cluster is None:
        # Compiled here once, and not by every worker at the same time.
        for method in {run.method for run in to_run} & {"search", *DE_METHODS}:
            warm_up(method == "search")
    for cores in (1, 2):
        batch = [run for run in to_run if cores == (2 if run.method == "auto" else 1)]
        for run, answer in workers.do(batch, cores_each=cores):
            record = answer.judged(run.day)
            folder.save_run(run, record)
            ledger.enter(run, record)
            pace.finish(run)

    # The largest days go first, so that no core is left with a long proof at the end.
    to_prove.sort(key=lambda proof: -len(proof.day.farms))
    to_prove = [replace(proof, start=ledger.best_plan(proof.day)) for proof in to_prove]
    for proof, bound in workers.do(to_prove):
        folder.save_bound(proof, bound)
        bounds[proof.day.name] = bound
        pace.finish(proof)

    bound_rows = [_bound_row(day, bounds[day.name], ledger.best_plan(day)) for day in days]
    return assemble(ledger.rows(), bound_rows, ledger.plans(), ledger.histories(case_study(days)))


def _take_saved(runs: Iterable[Run], folder: StudyFolder, ledger: Ledger) -> list[Run]:
    """Enter the runs that need no work, and return the others. Plan files are always read anew."""
    to_run = []
    for run in runs:
        if isinstance(run.method, Path):
            folder.save_run(run, read := run.do().judged(run.day))
            ledger.enter(run, read)
        elif (saved := folder.load_run(run)) is not None:
            ledger.enter(run, saved)
        else:
            to_run.append(run)
    return to_run


def _bound_row(day: Day, bound: BoundRecord | None, best_plan: Plan | None) -> dict[str, Any]:
    """Raises `SoundnessError` if the bound, saved or new, is above the study's best plan."""
    assert bound is not None
    best = Incumbent(day)
    best.offer_bound(Bound(math.inf if bound.value is None else bound.value, bound.method))
    if best_plan is not None:
        best.offer_plan(best_plan, "the study")
    return {
        "instance": day.name,
        "farms": len(day.farms),
        "lower_bound": best.lower_bound,
        "certified_bound": bound.certified,
        "status": best.status,
        "method": bound.method,
        "seconds": bound.seconds,
    }
