"""Krylov methods, which see a matrix or a preconditioner only as an `Operator`.

May import `Csc` and `runtime`.
"""
