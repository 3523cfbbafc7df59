"""Feeds mutated files to the reader: `python -m tests.formats.fuzz COUNT [SEED [FILE...]]`.

Each must give a model or a ReadError of one printable line. On a build with bounds checks, a stray index fails the run.
"""

import gzip
import io
import os
import random
import sys
import traceback
import warnings
from pathlib import Path

import numpy as np

from ipmsolve import ReadError, read
from ipmsolve.formats import source
from ipmsolve.model import VECTORS
from tests.formats.samples import LP_PLAN, PACKED_PLAN, PLAN, packed, with_lines

BOUNDED = with_lines("BOUNDS", "UP B         X                 -2.5", "MI B         Y", "BV B         Z")
SEEDS = [
    with_lines("RANGES", "R MIX 1e-3", text=with_lines("COLUMNS", "M 'MARKER' 'INTORG'", text=BOUNDED)).encode(),
    BOUNDED.replace("NEED", "N É$").encode(),
    f"OBJSENSE\n MAX\nOBJNAME COST\n{PLAN}".encode("utf-16"),
    with_lines("ROWS", *(f"E R{k}" for k in range(300))).encode(),
    PACKED_PLAN.encode(),
    packed((1, 80, 1, 0, 0, 0), ['UN"f0_l.', *(f"ER{k}" for k in range(80)), ":x", "8X", "!i9"]).encode(),
    gzip.compress(PLAN.encode(), mtime=0),
    LP_PLAN.encode(),
    LP_PLAN.replace("spare", "end").replace("x", "é[t-1]").encode(),
    f"\\ SCIP STATISTICS\n{LP_PLAN}".replace(" y", " 7").encode(),
    b"\\ The columns whose names begin with ~~ stand for the bounds of rows, or for a constant.\n"
    + LP_PLAN.replace("spare", "~~row").replace(" y", " ~~constant").encode(),
    b"max 3x+2y st c1:x+y<=4 c2:-2<=x-y<=2 bounds x<=3 y free int x semi-continuous end",
    b"Title\n\\* a\n b *\\ max\n z = 1/3 x + 0.1 x + [ 0 x^2 ]/2 # c\nst:\n my row: 0.1 + x <= 4; y >= 2/7 (x > 1\n"
    b"User Cuts\n /* c\n */ abs(x) < = 1e-400\nBounds:\n b: x <= 1/3, y free;\nEnd\nnotes",
    with_lines("RANGES", "R MIX -1/3 * c", "R CAP 0.12345678901234567").replace("    Y", "Y").encode(),
]
PIECES = [
    *b"$ * 'MARKER' 'INTEND' ENDATA RHS BOUNDS ROWS FR inf -1e30 1e99999999999 . - E X : ! ~ 8 \xc3 \xff \0".split(),
    *b"+ <= >= = -> [ ] ( ) ^ \\ free End st Bounds Subject to semi- bin 1e20 2e , \x1a".split(),
    *b"/ 1/3 # /* */ \\* *\\ ;".split(),
    *(b" ", b"\t", b"\n", b"\r", b"\n ", b" " * 70, b"9" * 900, b"\x80" * 80, b" a" * 9),
]


def mutated(content, rng):
    for _ in range(rng.randint(1, 3)):
        start, other = rng.randint(0, len(content)), rng.randint(0, len(content))
        piece = rng.choice([b"", rng.randbytes(1), rng.choice(PIECES), rng.choice(PIECES), content[other : other + 40]])
        content = content[:start] + piece + content[start + rng.choice([0, 0, 1, 1, 1, 5, 30, rng.randrange(999)]) :]
    return content


def assert_doubles_are_nearest(model):
    given = model.rationals()
    doubles = np.array([p / q for p, q in given.numbers] + [np.inf])
    for label in VECTORS:
        values = getattr(model, label)
        assert (doubles[getattr(given, label)] == np.where(np.isinf(values), np.inf, values)).all(), label
    entries = doubles[given.entries]
    assert entries[entries != 0].tolist() == model.A.data.tolist() and doubles[given.offset] == model.offset


def fail_at_once(report):
    """A kernel that may not raise reports a stray index here."""
    traceback.print_exception(report.exc_value)
    os._exit(1)


def main(count, seed="0", *files):
    sys.unraisablehook = fail_at_once
    warnings.simplefilter("error")
    rng, seeds, models = random.Random(seed), SEEDS + [Path(file).read_bytes() for file in files], 0
    block_sizes = [64, source.BLOCK_BYTES]
    for _ in range(int(count)):
        source.BLOCK_BYTES = rng.choice(block_sizes)
        content = mutated(rng.choice(seeds), rng)
        try:
            model = read(io.BytesIO(content), exact=rng.random() < 0.5)
            assert all(warning.isprintable() for warning in model.warnings)
            assert_doubles_are_nearest(model)
            models += 1
        except ReadError as error:
            assert error.message.isprintable(), content
        except Exception as error:
            error.add_note(repr(content))
            raise
    print(f"{models} of {count} read by {source.__file__}")


if __name__ == "__main__":
    main(*sys.argv[1:])
