"""Proving what no plan can beat. docs/bounds.md has the proof of each bound."""
