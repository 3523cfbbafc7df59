"""What `Options` is made of: the solver's own options, those that tune preconditioners, and the names of `--precond`.

It is data and its checks. May import `errors`, and loads neither NumPy nor any solver of ours.
"""
