"""The reductions: a file for each family, with its undo.

May import `presolve.search`, `presolve.state` and `linalg`.
"""
