"""From a model to a verified result. Start reading at `decide` in `stages.py`.

`entry` is `solve`. A `search` sends a problem down the `pipeline` of presolve and the method, or into `pivoting`, and
`recovery` says what to try when that fails. The `judge` and the `certificates` hold the outcome to the `checks`.
May import `presolve`, `ipm`, `vertex` and all below them.
"""
