"""The comparison harness, and the helpers for authors of heuristics. Users import from `rmtp`."""
