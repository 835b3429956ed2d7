"""Run solvers in child processes, and keep the best plan and bound that they send."""
