"""What the problem is: the day, the plan, the rules and the MILP. Users import from `rmtp`."""
