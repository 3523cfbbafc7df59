"""`ipmsolve batch`: many models times a list of preconditioners, each run in a process of its own.

May import what `cli.commands` may.
"""

from .command import batch

__all__ = ["batch"]
