"""Oliveira and Sorensen's `ichol`, splitting preconditioner `lu` and `hybrid`, and CG's other preconditioners for the
normal equations: `diagonal` and `sparsified`.

May import `kkt.direct` for its formulation and refinement, `kkt.protocol`, `kkt.counts`, `kkt.failures` and `linalg`.
"""
