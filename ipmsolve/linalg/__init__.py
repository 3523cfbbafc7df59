"""Sparse linear algebra. Nothing here knows of linear programs."""
