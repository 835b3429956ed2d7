"""The days that ship with rmtp. Users import from `rmtp`."""
