"""Ways of solving the Newton system, behind the contract of `protocol.py`.

`settings` lists them, `auto` chooses among them, and each family has a folder. `own` runs a user's solver, and
`toolkit` holds the parts for writing one. May import `linalg`, `runtime` and `options`.
"""
