"""Every threshold by which a run is judged or steered, as it follows from `--tol`."""

from typing import NamedTuple


class Tolerances(NamedTuple):
    """Relative errors, as the checks measure them."""

    optimal: float  # a point with no larger error is optimal, and one with no larger primal residual is feasible
    # A violation below this is the arithmetic's, and gives no reason to look for a ray.
    rounding: float
    # A ray that a change of the bounds within the tolerance would void does not count against a point this good.
    all_but_optimal: float
    # Iterates of an auxiliary problem are tried as rays from here on. Earlier ones can be rays too, but have not yet
    # singled out the rows at fault.
    ray: float = 1e-5
    # Iterates that come this near suggest that there is an optimum, and where it is.
    guide: float = 1e-2

    @classmethod
    def of(cls, tol: float) -> "Tolerances":
        return cls(optimal=tol, rounding=1e-4 * tol, all_but_optimal=100 * tol)
