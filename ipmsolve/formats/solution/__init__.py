"""Solution files: JSON and HiGHS's .sol, which can be read back, CSV for spreadsheets, and a table for people.

Pickles of version 0.2.0 look for `Solution` here.
"""

from .content import Solution
from .reading import read_solution
from .writing import write_solution

__all__ = ["Solution", "read_solution", "write_solution"]
