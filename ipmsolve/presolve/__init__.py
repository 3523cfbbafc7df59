"""Makes a problem smaller before it is solved, and restores a solution of the given problem afterwards.

`rounds` applies the `rules`, which `search` and edit the `state`, folds `symmetry`, and returns a `presolved`.
`dual` makes the dual of a problem. May import `problem`, `linalg` and `runtime`.
"""
