"""`Solver`, which keeps a model and its basis between solves. Start reading at `solver.py`."""
