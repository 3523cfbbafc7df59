"""`chol`: exact factorisations, their regularisation and their refinement.

May import `kkt.protocol` and `linalg`.
"""
