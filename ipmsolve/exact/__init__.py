"""Answers in rational arithmetic: `linear` solves with a basis, simplex steps, and the checker of proofs.

Most modules here load gmpy2, so the rest of the package imports them only when a proof is wanted.
"""
