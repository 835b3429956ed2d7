"""The figures of docs/findings.md: the paper's claims under four protocols, from one folder."""

from dataclasses import replace
from typing import Annotated

import typer

from benchmarks import markdown_table
from rmtp.cli.common import say
from rmtp.cli.progress import study_progress


def findings(
    out: Annotated[str, typer.Argument(metavar="DIR", help="The study folder. It resumes.")],
    preset: Annotated[str, typer.Option(metavar="NAME", help="paper or quick.")] = "paper",
) -> None:
    """Test the paper's claims: both readings of Equation (40), equal generations or evaluations."""
    from rmtp.heuristics.de import VARIANTS
    from rmtp.study import sheets
    from rmtp.study.claims import claims_sheet
    from rmtp.study.harness import compare
    from rmtp.study.settings import preset_named

    options = preset_named(preset).settings.de_options
    with study_progress() as on_progress:
        # The preset comes first, so that the bounds start from the plans of `search`.
        main = compare(preset=preset, out=out, on_progress=on_progress)
        studies = {"linear, equal generations": main}
        for cooling, equal in (("linear", True), ("ratio", False), ("ratio", True)):
            studies[f"{cooling}, equal {'evaluations' if equal else 'generations'}"] = compare(
                preset=preset,
                methods=VARIANTS.keys(),
                de_options=replace(options, cooling=cooling),  # type: ignore[arg-type]
                equal_evaluations=equal,
                times=() if equal else None,
                out=out,
                on_progress=on_progress,
            )
        compare(preset=preset, out=out)  # Runs nothing, but leaves the preset's own tables there.

    by_claim: dict[str, list[list[str]]] = {}
    for protocol, study in studies.items():
        for claim, paper, here, _, verdict in claims_sheet(study).rows:
            by_claim.setdefault(claim, [["the paper", paper, ""]]).append([protocol, here, verdict])
    for claim, rows in by_claim.items():
        say(f"### {claim}\n\n{markdown_table(['protocol', 'result', 'verdict'], rows)}\n")
    for sheet in (sheets.table7(main), sheets.table9(main)):
        say(sheet.markdown())
