"""`chol`: exact factorisations, their regularisation and their refinement.

May import `kkt.protocol`, `kkt.counts` and `linalg`.
"""
