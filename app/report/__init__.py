"""A plan to look at: the HTML report, and the same charts in Matplotlib."""
