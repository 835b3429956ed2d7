"""The MILP in the hands of a user: built, changed, solved, compared and written out."""
