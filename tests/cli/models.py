"""The models that the tests of the command run on."""

from tests.data import ROOT

EXAMPLES = ROOT / "examples"
PLANNING, FLOW, INFEASIBLE, UNBOUNDED = (
    EXAMPLES / f"{name}.mps" for name in ("planning", "multicommodity", "infeasible", "unbounded")
)
PLANNING_OPTIMUM, FLOW_OPTIMUM = 17935, 1757.5
HOSTILE_NAMES = ["[red]x", "=1+1", "a_b%", "$x^$", "\x1b[2Jx", "größe線"]


def write_model(path, name="tiny", column="x", bounds=""):
    """Minimise 2 column + 3 y with column + y >= 4: the optimum is 8."""
    rows = "ROWS\n N cost\n G need\n"
    columns = f"COLUMNS\n {column} cost 2 need 1\n y cost 3 need 1\n"
    path.write_text(f"NAME {name}\n{rows}{columns}RHS\n rhs need 4\nBOUNDS\n{bounds}ENDATA\n", encoding="utf-8")
    return path
