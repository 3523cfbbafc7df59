"""`ipmsolve check`: does a solution file prove its status? Every figure is computed afresh from the model.

May import what `cli.commands` may.
"""

from .command import check

__all__ = ["check"]
