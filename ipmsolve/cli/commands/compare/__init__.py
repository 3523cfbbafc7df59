"""`ipmsolve compare`: inner iterations side by side, in the layout of Oliveira and Sorensen's Table 4.1.

May import what `cli.commands` may.
"""

from .command import compare

__all__ = ["compare"]
