"""From a model to a verified result. Start reading at `climb` in `ladder.py`.

`entry` is `solve`. It states the `task`, and the `rungs` of the `ladder` improve the `findings` until one passes the
`checks`. The `pipeline` takes a problem through presolve and a method, and `pivoting` into the simplex methods.
May import `presolve`, `ipm`, `pdhg`, `vertex`, `exact` and all below them.
"""
