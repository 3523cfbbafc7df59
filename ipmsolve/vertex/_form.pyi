from ..problem import Problem
from ..runtime.arrays import Floats
from .form import Revision

def scaled_vectors(
    problem: Problem, primal_unit: Floats, dual_unit: Floats
) -> tuple[tuple[Floats, Floats, Floats], tuple[float, float], bool]: ...
def revised_factors(revision: Revision, old_rows: Floats, old_columns: Floats) -> tuple[Floats, Floats, float]: ...
