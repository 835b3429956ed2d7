"""Make a certificate from a fixed amount of the solver's work."""

import math
from itertools import count

from rmtp.lowerbound.certificate.writer import Writer
from rmtp.lowerbound.counting import counting_bound
from rmtp.lowerbound.methods import prove
from rmtp.model.control import Control


def certify(day, method="shifts", findings=8):
    """The solver's bound after so many findings, its certificate, and what that proves."""
    scribe, seen = Writer(day), []

    def take(message):
        seen.append(message)
        scribe.take(message)

    polls = count()
    control = Control(
        stop_requested=lambda: len(seen) > findings or next(polls) > 3000, on_evidence=take
    )
    bound = (prove(day, method, control) or counting_bound(day)).value
    return bound, *scribe.write(bound, math.inf)
