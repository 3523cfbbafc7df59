"""The problem while it is being reduced, and the postsolve stack that leads back.

Knows no rule. May import `problem`, `linalg` and `runtime`.
"""
