"""Folding a symmetric problem: a quick screen, colour refinement, and the exact check and quotient.

May import `presolve.state`, `problem`, `linalg` and `runtime`.
"""
