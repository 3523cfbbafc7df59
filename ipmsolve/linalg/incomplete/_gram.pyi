from ...runtime._deadline import Deadline
from ...runtime._team import Team
from ...runtime.arrays import Floats, Ints
from .._sparse import Csc

def lower_pattern(indptr: Ints, indices: Ints, order: Ints) -> Csc: ...
def form_lower(
    a: Csc, weights: Floats, diagonal: Floats, pattern: Csc, deadline: Deadline, team: Team | None = None
) -> Csc: ...
