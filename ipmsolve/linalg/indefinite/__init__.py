"""Symmetric indefinite matrices: their factorisation by 1×1 and 2×2 pivots, and saddle-point operators.

May import `linalg.lu`, the operators of `linalg.krylov`, and `runtime`.
"""
