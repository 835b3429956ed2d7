"""A study folder keeps the defaults of DE that it was begun with, so that it resumes as it ran."""

import logging
from dataclasses import asdict, replace

from rmtp.heuristics.de import DEOptions

BEFORE_IT_WAS_AN_OPTION = {"truck_order": "vector", "decoder": "in-turn"}
"""For each option that came later, what the runs saved until then did."""

FIRST_DEFAULTS = DEOptions(population=50, cooling="linear", truck_order="vector", decoder="in-turn")
"""Those of a folder that records none."""


def keep_defaults(options: DEOptions, of_folder: DEOptions) -> DEOptions:
    """What `options` does not state comes from the folder. If that matters, the user is told."""
    kept = replace(of_folder, **options.stated())
    differing = [
        f"{name} {value}" for name, value in asdict(kept).items() if value != getattr(options, name)
    ]
    if differing:
        logging.getLogger("rmtp").warning(
            "This study keeps the defaults of DE that it was begun with: %s. "
            "For today's, state them or use a new folder.",
            ", ".join(differing),
        )
    return kept
