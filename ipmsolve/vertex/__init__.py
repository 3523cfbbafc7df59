"""From an interior point or a basis to an optimal vertex. Start reading at `Simplex.solve` in `simplex.py`.

`crossover` finds a basis and pushes the point to it, the simplex `methods` finish, and `ranging` reads the last
tableau. `form` scales a problem, and follows its edits. May import the public data, `problem`, `units`, `linalg` and
`runtime`.
"""
