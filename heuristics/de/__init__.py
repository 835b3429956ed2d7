"""The paper's differential evolution, DE-1 to DE-8. numba is imported only when a run starts."""

from rmtp.heuristics.de.options import CONTROL, DE_METHODS, VARIANTS, DEOptions
from rmtp.heuristics.de.run import DERun, Improvement, run_de

__all__ = ["CONTROL", "DE_METHODS", "VARIANTS", "DEOptions", "DERun", "Improvement", "run_de"]
