"""`solve` and `bound`: set solvers to work, and keep the best plan and bound that they send."""
