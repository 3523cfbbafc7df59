"""Files: models, solutions and bases, and what they share: sources, a line cursor and atomic writes.

May import the public data and `runtime`, but nothing that solves.
"""
