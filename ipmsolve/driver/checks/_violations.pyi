from ...linalg._sparse import Csc
from ...problem import Problem
from ...runtime.arrays import Floats

def beyond_bounds(
    values: Floats,
    lower: Floats,
    upper: Floats,
    terms: Floats,
    prices: Floats,
    rounding: float,
    size: float,
    allowance: float,
    by_terms: bool,
) -> tuple[float, float, float, float]: ...
def misfit_multipliers(
    multipliers: Floats,
    wanted: Floats,
    lower: Floats,
    upper: Floats,
    terms: Floats,
    prices: Floats,
    rounding: float,
    size: float,
    allowance: float,
) -> tuple[float, float, float, float]: ...
def bound_value(multipliers: Floats, lower: Floats, upper: Floats) -> tuple[float, float, float]: ...
def ray_violations(
    ray: Floats, lower: Floats, upper: Floats, terms: Floats, backward_error: float, is_direction: bool
) -> tuple[float, float, bool]: ...
def plain_vertex(
    problem: Problem, x: Floats, y: Floats, z: Floats, rounding: float, most: float
) -> (
    tuple[
        Floats,
        tuple[float, float, float, float],
        tuple[float, float, float, float],
        tuple[float, float],
        tuple[float, float],
    ]
    | None
): ...
def without_noise(
    multipliers: Floats,
    values: Floats,
    lower: Floats,
    upper: Floats,
    terms: Floats,
    rounding: float,
    far: float,
    most: float,
    allowance: float,
) -> Floats: ...
def largest_finite(*vectors: Floats) -> float: ...
def magnifications(a: Csc, lower: Floats, upper: Floats) -> Floats: ...
def spread(a: Csc) -> float: ...
