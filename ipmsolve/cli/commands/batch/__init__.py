"""`ipmsolve batch`: many models times a list of variants, each run in a process of its own, here or on a cluster.

May import what `cli.commands` may.
"""

from .command import batch

__all__ = ["batch"]
