"""The arithmetic that every solver shares: the day as arrays, timing, packing and shortest paths.

Compiled code may import from here and from its own folder only. The validator imports nothing here.
"""
