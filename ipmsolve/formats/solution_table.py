"""The former place of the table."""

from .solution.table import solution_table

__all__ = ["solution_table"]
