"""Proving what no plan can beat. docs/proofs.md has the proof of each bound."""
