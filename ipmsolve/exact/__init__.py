"""Answers in rational arithmetic, and the checker of proofs. Start reading at `settle` in `refinement.py`.

Most modules here load gmpy2, so the rest of the package imports them only when a proof is wanted.
"""
