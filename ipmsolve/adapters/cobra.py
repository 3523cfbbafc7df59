"""ipmsolve for COBRApy, through optlang. Importing this module makes `model.solver = "ipmsolve"` work."""

from .optlang import iis, relax, to_model

__all__ = ["iis", "relax", "to_model"]
