"""Counts the requests that each algorithm needs, on tables held in memory. Run `python -m bench --help`."""

import os

# The planner's matrices are small. More threads would only spin, and double its processor time.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
