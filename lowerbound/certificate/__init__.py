"""Certificates of lower bounds: the evidence that the solver records, a writer and a checker."""
