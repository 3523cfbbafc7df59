"""Gurobi's solution file: the value of each column, and the objective in a comment."""

import re

from .highs import Listing
from .records import Records

OPENING = re.compile(
    rb"\s*#\s*(Solution for|Objective value)|(\s*+#[^\n]*+)*+\s*+[^\s{\[]\S*+[ \t]+[-+.\d]\S*+[ \t]*(\n|$)"
)
# The second form is that of MIPLIB's solutions, which are otherwise alike.
OBJECTIVE = re.compile(r"(?:#\s*Objective\s+value\s*=|=obj=)\s*(\S+)", re.IGNORECASE)


def read_solution(records: Records) -> Listing:
    objective, values, is_sparse = None, [], False
    while records.line:
        if stated := OBJECTIVE.fullmatch(records.line):
            objective, is_sparse = records.number(stated[1]), records.line.startswith("=")
        elif not records.line.startswith("#"):
            name, word = records.pair("a name and its value")
            values.append((name, records.number(word)))
        records.advance()
    return Listing(None, objective, values, is_sparse=is_sparse)
