"""ipmsolve for PyPSA, through linopy. Importing this module makes `network.optimize(solver_name="ipmsolve")` work."""

from .linopy import iis, last_result, optimize, relax, to_model

__all__ = ["iis", "last_result", "optimize", "relax", "to_model"]
