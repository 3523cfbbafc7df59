"""From a model to a verified result. Start reading at `decide` in `stages.py`.

`entry` is `solve`, `pipeline` takes one problem through presolve and the method, and `verify` holds the conditions
behind every status. May import `presolve`, `ipm`, `vertex` and all below them.
"""
