"""Finding plans: the paper's heuristics, and our own. Users import from `rmtp`."""
