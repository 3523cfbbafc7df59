"""The sparse passes of a Krylov step, which threads share, with rounding that does not depend on how many do.

May import `Csc`, `Operator` and `runtime`.
"""
