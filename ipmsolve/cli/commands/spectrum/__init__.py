"""`ipmsolve spectrum`: condition numbers and eigenvalues by iteration, as in Table 2 and Figure 2 of Gill et al.

With `--of lowrank`, those of Figures 1 and 2 of Baryamureeba et al. With `--of MODULE:CLASS`, those of a user's own
solver. May import what `cli.commands` may.
"""

from .command import MAX_ORDER, spectrum
from .tables import FACTOR_HEADINGS, LEGEND, condition_table

__all__ = ["FACTOR_HEADINGS", "LEGEND", "MAX_ORDER", "condition_table", "spectrum"]
