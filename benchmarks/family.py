"""A family of production plans whose size is proportional to the number of periods.

In each period, each product is made, sold and stored. Making it uses machines and two simpler products, and a machine
may work overtime. Only stock links the periods, so the Cholesky factor too grows in proportion. As in real models, some
rows are there only for bookkeeping, which gives presolve singletons, doubletons and free columns to remove.
"""

import random
from collections.abc import Iterator

PRODUCTS = 20
MACHINES = 5
MACHINES_USED = 3  # by one product
PARTS = 2  # of one product

Column = tuple[str, dict[str, float]]


def mps_lines(periods: int) -> Iterator[str]:
    """The model in free MPS. It is feasible, as nothing need be made, and bounded, as sales are."""
    rng = random.Random(0)
    products = [f"{t}_{p}" for t in range(periods) for p in range(PRODUCTS)]
    machines = [f"{t}_{k}" for t in range(periods) for k in range(MACHINES)]
    yield from (f"NAME PLAN{periods}", "ROWS", " N cost")
    yield from (f" {kind}{key}" for key in products for kind in ("E balance", "E delivery", "L demand"))
    yield from (f" L hours{key}" for key in machines)
    yield from (f" E books{t}" for t in range(periods))
    yield "COLUMNS"
    for t in range(periods):
        for name, entries in _columns(t, t == periods - 1, rng):
            yield from (f" {name} {row} {value:.6g}" for row, value in entries.items())
    yield "RHS"
    yield from (f" B demand{key} {rng.uniform(5, 30):.4g}" for key in products)
    yield from (f" B hours{key} {rng.uniform(150, 300):.4g}" for key in machines)
    yield "BOUNDS"
    yield from (f" UP B stock{key} 40" for key in products)
    yield from (f" UP B overtime{key} 50" for key in machines)
    yield from (f" FR B revenue{t}" for t in range(periods))
    yield "ENDATA"


def _columns(t: int, last: bool, rng: random.Random) -> Iterator[Column]:
    for p in range(PRODUCTS):
        key = f"{t}_{p}"
        hours = {f"hours{t}_{k}": rng.uniform(0.5, 2) for k in rng.sample(range(MACHINES), MACHINES_USED)}
        parts = {f"balance{t}_{part}": -rng.uniform(0.1, 0.4) for part in rng.sample(range(p), min(p, PARTS))}
        carried = {} if last else {f"balance{t + 1}_{p}": 0.99}
        yield f"make{key}", {"cost": rng.uniform(1, 4), f"balance{key}": 1, **hours, **parts}
        yield f"stock{key}", {"cost": 0.2, f"balance{key}": -1, **carried}
        yield f"ship{key}", {"cost": 0.5, f"balance{key}": -1, f"delivery{key}": 0.98}
        yield f"sell{key}", {f"delivery{key}": -1, f"demand{key}": 1, f"books{t}": rng.uniform(8, 20)}
    for k in range(MACHINES):
        yield f"overtime{t}_{k}", {"cost": 2, f"hours{t}_{k}": -1}
    yield f"revenue{t}", {"cost": -1, f"books{t}": -1}
