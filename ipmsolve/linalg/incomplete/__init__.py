"""Incomplete Cholesky factors, and the normal matrix that they approximate.

May import `linalg.cholesky`, the operators of `linalg.krylov`, and `runtime`.
"""
