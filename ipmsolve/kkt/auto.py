"""`--precond auto`: the direct path."""

from .chol import CholeskySolver

AutoSolver = CholeskySolver
