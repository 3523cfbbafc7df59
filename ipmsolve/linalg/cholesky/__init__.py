"""The supernodal LDLᵀ of quasi-definite matrices, its solves and its low-rank updates. Start reading at `ldl.py`.

May import `linalg.ordering`, the operators of `linalg.krylov`, and `runtime`.
"""
