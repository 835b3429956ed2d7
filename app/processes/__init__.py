"""Run tasks in child processes, which can be held to a deadline whatever they are doing."""
