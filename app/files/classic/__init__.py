"""The files of the vehicle routing benchmarks: VRPLIB, Solomon's, DIMACS, and their solutions."""
