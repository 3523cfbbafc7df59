"""Oliveira and Sorensen's methods: `ichol`, the splitting preconditioner `lu`, and their `hybrid`.

May import `kkt.direct` for its formulation and refinement, `kkt.protocol`, `kkt.counts`, `kkt.failures` and `linalg`.
"""
