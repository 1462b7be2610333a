"""Counts the requests that each algorithm needs, on tables held in memory. Run `python -m bench --help`."""
