"""Ways of solving the Newton system, behind the contract of `protocol.py`.

`table` lists them, `auto` chooses among them, and each family has a folder. `own` loads a user's solver, and `toolkit`
holds the parts for writing one. May import `linalg`, `runtime` and `options`.
"""
