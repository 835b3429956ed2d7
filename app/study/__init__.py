"""The harness that compares methods. Users import from `rmtp`."""
