"""Complete bare routes into a plan: quantities, compartments, shifts and times."""

from rmtp.heuristics.completion.drafting import BareRoute, draft_plan

__all__ = ["BareRoute", "draft_plan"]
