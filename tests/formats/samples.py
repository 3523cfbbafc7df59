"""Small files for the reader's tests, and a writer of the packed format."""

import io
import os

from ipmsolve import read_mps

# The words for a missing file are the system's own.
NO_SUCH_FILE = "No such file" if os.name == "posix" else ".*(not found|cannot find)"
# Valid in both layouts. Tests edit it, and rely on its line numbers.
PLAN = """\
NAME          PLAN
ROWS
 N  COST
 L  CAP
 G  NEED
 E  MIX
COLUMNS
    X         COST                 1   CAP                  2
    X         NEED                 3
    Y         COST                 4   MIX                  5
RHS
    B         CAP                  6   NEED                 7
    B         MIX                  8
RANGES
BOUNDS
ENDATA
"""
LP_PLAN = """\
\\Problem name: plan
Maximize
 profit: 3 x + 2.5 y - spare + 10
\\* constant term = 0 *\\
Subject To
 cap: 2 x + y <= 6
 need: -1 <= x - 1e-1 y <= 7
 x + spare = 8
Bounds
 -inf <= x <= 4
 y >= 1
 spare free
Generals
 y
End
"""
DIGITS = [chr(code) for code in range(33, 127) if chr(code) not in ":\\"]


def read(content):
    return read_mps(io.BytesIO(content.encode() if isinstance(content, str) else content))


def with_lines(section, *lines, text=PLAN):
    """`text` with indented `lines` at the start of a section."""
    return text.replace(f"\n{section}\n", f"\n{section}\n" + "".join(f" {line}\n" for line in lines))


def numbers(model):
    """Everything but the names, in a form that compares with ==."""
    bounds = model.row_lower, model.row_upper, model.col_lower, model.col_upper
    entries = model.A.indptr, model.A.indices, model.A.data
    return [vector.tolist() for vector in (model.c, *bounds, *entries)], model.offset, model.maximize


def index(value):
    """`value` as an index of the packed format, below 23 * 46."""
    return DIGITS[23 + value] if value < 23 else DIGITS[value // 46] + DIGITS[46 + value % 46]


def packed(counts, body):
    """A packed file with check lines. `counts` are those of the table, rows, COLUMNS, RHS, RANGES and BOUNDS."""
    table, rows, entries, rhs, ranges, bounds = counts
    lines = ["", "NAME          PACKED", f" {rows} 0 0 {entries} 1 {rhs} 1 {ranges}", f" 1 {bounds} {table}"]
    checks = ""
    for line in body:
        if len(checks) >= 71 and not line.startswith(":"):
            lines.append(f" {checks}")
            checks = ""
        code = 0
        for char in line:
            code = code // 2 + 16384 * (code % 2) + (DIGITS.index(char) if char in DIGITS else 92)
        lines.append(line)
        checks += DIGITS[code % 92]
    return "\n".join([*lines, f" {checks}", ""])


# PLAN with a range on CAP and bounds. The digits c to g are 1 to 5; the table holds 0.301 and 44.
TABLE_AND_ROWS = ["QQ$;[}", "NCOST", "LCAP", "GNEED", "EMIX"]
ENTRIES = ["8X", "9c;d<", "e8Y 1", "9f=g", "8B", ";[V<[W=[X", "8R", ";;", "8", "999?9", ">;"]
PACKED_PLAN = packed((2, 4, 5, 3, 1, 3), TABLE_AND_ROWS + ENTRIES)
