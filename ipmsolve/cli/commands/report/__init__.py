"""`ipmsolve report`: a table of models against variants, and a performance profile, from the results of batches.

May import what `cli.commands` may.
"""

from .command import report

__all__ = ["report"]
