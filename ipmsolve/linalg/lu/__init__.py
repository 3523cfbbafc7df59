"""The sparse LU with updates, bases of [A I] that are factored by it, and the choice of a basis by weight.

May import the operators of `linalg.krylov` and `linalg.products`, and `runtime`.
"""
