"""Sparse linear algebra: the matrix `Csc`, its `scaling`, and a folder for each kind of factorisation or iteration.

Knows nothing of linear programs, and may import only `runtime` and `errors`.
"""
