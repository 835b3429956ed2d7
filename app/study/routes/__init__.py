"""Complete bare routes into a plan: quantities, compartments, shifts and times."""

from rmtp.study.routes.completion import complete_routes, draft_plan

__all__ = ["complete_routes", "draft_plan"]
