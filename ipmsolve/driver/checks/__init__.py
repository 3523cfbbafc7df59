"""The conditions behind every status, on the model as read. Nothing here knows how a point was found.

`verify` measures points and rays, `verify_basis` bases, and `reported_point` makes the point that is measured.
May import the public data, `problem`, `linalg` and `runtime`.
"""
