"""The reductions: a file for each family, with its undo.

May import `presolve.state` and `linalg`.
"""
