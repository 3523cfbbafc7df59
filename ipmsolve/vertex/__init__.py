"""From an interior point or a basis to an optimal vertex. Start reading at `Simplex.solve` in `simplex.py`.

`crossover` finds a basis and pushes the point to it, the primal and dual simplex methods finish, and `ranging` reads
the last tableau. May import the public data, `problem`, `linalg` and `runtime`.
"""
