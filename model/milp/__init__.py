"""The paper's model as a mixed-integer linear program, in Pyomo. The proofs are in docs/milp.md.

To read it, start with `symbols`, go on to `routing`, `milk` and `timing`, and end with `build`.
"""

from rmtp.model.milp.build import build_model
from rmtp.model.milp.formulation import Formulation
from rmtp.model.milp.size import ModelTooLarge
from rmtp.model.milp.solve import MilpOutcome, lp_bound, solve_milp

__all__ = [
    "Formulation",
    "MilpOutcome",
    "ModelTooLarge",
    "build_model",
    "lp_bound",
    "solve_milp",
]
