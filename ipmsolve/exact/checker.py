"""Checks a proof in rational arithmetic, with no tolerance. It shares only the model's numbers with the solver.

Take any row multipliers y, any costs c, and z = c - Aᵀy. Then c·x = y·Ax + z·x for every x. For a feasible x, each term
of that sum is at least its multiplier times a bound: the lower one if the multiplier is positive, else the upper one.
So the sum of those products, the *dual bound* of y, is at most c·x for every feasible x. For a minimisation:

    optimal      x is feasible, and c·x equals the dual bound of y.
    infeasible   two bounds cross, or with c = 0 the dual bound of the ray is positive.
    unbounded    x is feasible, and the ray lowers c·x and moves no row or column toward a bound.

A maximisation has c and y negated.
"""

import re
from collections.abc import Iterable, Mapping
from math import inf
from typing import Any, NamedTuple, TypeAlias

from gmpy2 import gcd, mpfr, mpq, mpz

from ..model import Model

# The most digits of a numerator or a denominator, in a proof or in a sum of its terms.
MOST_DIGITS = 1_000_000
MOST_BITS = MOST_DIGITS * 10 // 3
NUMBER = re.compile(r"([+-]?[0-9]+)(?:/([0-9]+))?")

Number: TypeAlias = Any  # an mpq


class Finding(NamedTuple):
    condition: str
    holds: bool
    detail: str


def check_proof(
    model: Model, status: str, proof: Mapping[str, object], maximize: bool, reported: Mapping[str, Any] | None = None
) -> list[Finding]:
    """The proof stands if every finding holds. Raises ValueError if it cannot be read, or is beyond the limit.

    `proof` is the "exact" object of a solution file. The doubles in `reported`, under the same keys, must be its
    numbers correctly rounded.
    """
    lp, sense, m, n = _LinearProgram(model), -1 if maximize else 1, model.rows, model.columns
    if status == "optimal":
        read = {"x": _vector(proof, "x", n), "y": _vector(proof, "y", m)}
        read["objective"] = [_number(proof.get("objective"), "objective")]
        cost, (stated,) = _dot(lp.c, read["x"]), read["objective"]
        signs, bound = lp.dual_bound([sense * c for c in lp.c], [sense * y for y in read["y"]])
        findings = [lp.feasibility(read["x"]), signs, _equal("no duality gap", sense * cost, bound)]
        findings.append(_equal("the objective is the point's", cost + lp.offset, stated))
    elif status == "unbounded":
        read = {"x": _vector(proof, "x", n), "ray": _vector(proof, "ray", n)}
        gain = _positive("the ray improves the objective", -sense * _dot(lp.c, read["ray"]))
        findings = [lp.feasibility(read["x"]), lp.recession(read["ray"]), gain]
    elif status != "infeasible":
        raise ValueError(f"the status {status} has no proof")
    elif crossed := lp.crossed():
        return [Finding("two bounds cross", True, crossed[0])]
    else:
        read = {"ray": _vector(proof, "ray", m)}
        signs, bound = lp.dual_bound([mpq(0)] * n, read["ray"])
        findings = [signs, _positive("the bounds contradict each other", bound)]
    if reported:
        unequal = [key for key in read if key in reported and _doubles(read[key]) != _listed(reported[key])]
        findings.append(_none("the doubles are these numbers, rounded", unequal, "not in"))
    return findings


class _LinearProgram:
    """`names` and `bounds` have the rows, then the columns. None is no bound."""

    def __init__(self, model: Model) -> None:
        given = model.rationals()
        table = [*(mpq(p, q) for p, q in given.numbers), None]
        self.c, self.offset = [table[k] for k in given.c], table[given.offset]
        self.names = [f"row {name}" for name in model.row_names] + [f"column {name}" for name in model.col_names]
        lower, upper = [*given.row_lower, *given.col_lower], [*given.row_upper, *given.col_upper]
        self.bounds = [(table[low], table[high]) for low, high in zip(lower, upper, strict=True)]
        self.rows: list[list[tuple[int, Number]]] = [[] for _ in range(model.rows)]
        self.columns: list[list[tuple[int, Number]]] = [[] for _ in range(model.columns)]
        for j in range(model.columns):
            for p in range(given.indptr[j], given.indptr[j + 1]):
                i, entry = int(given.indices[p]), table[given.entries[p]]
                self.rows[i].append((j, entry))
                self.columns[j].append((i, entry))

    def crossed(self) -> list[str]:
        pairs = zip(self.names, self.bounds, strict=True)
        return [name for name, (low, high) in pairs if low is not None and high is not None and low > high]

    def feasibility(self, x: list[Number]) -> Finding:
        outside = [
            name
            for name, value, (low, high) in self._labelled(_product(self.rows, x) + x)
            if (low is not None and value < low) or (high is not None and value > high)
        ]
        return _none("the point is feasible", outside, "it violates")

    def recession(self, ray: list[Number]) -> Finding:
        moves = self._labelled(_product(self.rows, ray) + ray)
        blocked = [name for name, move, (low, high) in moves if move and (high if move > 0 else low) is not None]
        return _none("the ray meets no bound", blocked, "it meets that of")

    def dual_bound(self, c: list[Number], y: list[Number]) -> tuple[Finding, Number]:
        """The bound is valid if the finding holds."""
        z = [cost - used for cost, used in zip(c, _product(self.columns, y), strict=True)]
        terms = [(name, w, low if w > 0 else high) for name, w, (low, high) in self._labelled(y + z) if w]
        finding = _none("each multiplier has a bound", [name for name, _, side in terms if side is None], "not that of")
        return finding, _sum(w * side for _, w, side in terms if side is not None)

    def _labelled(self, values: list[Number]) -> Iterable[tuple[str, Number, tuple[Number, Number]]]:
        return zip(self.names, values, self.bounds, strict=True)


def _product(lines: list[list[tuple[int, Number]]], vector: list[Number]) -> list[Number]:
    return [_sum(entry * vector[k] for k, entry in line if vector[k]) for line in lines]


def _dot(first: list[Number], second: list[Number]) -> Number:
    return _sum(a * b for a, b in zip(first, second, strict=True))


def _sum(terms: Iterable[Number]) -> Number:
    """Terms are added in pairs and reduced once, since reducing is what takes the time."""
    level = [(term.numerator, term.denominator) for term in terms if term]
    while len(level) > 1:
        sums = []
        for (p, q), (r, s) in zip(level[::2], level[1::2], strict=False):
            shared = gcd(q, s)
            if q.bit_length() + s.bit_length() - shared.bit_length() > MOST_BITS:
                raise ValueError(f"a sum of the proof's terms has a denominator of more than {MOST_DIGITS:,} digits")
            sums.append((p * (s // shared) + r * (q // shared), q * (s // shared)))
        level = sums + level[2 * len(sums) :]
    return mpq(*level[0]) if level else mpq(0)


def _vector(proof: Mapping[str, object], key: str, size: int) -> list[Number]:
    texts = proof.get(key)
    if not isinstance(texts, list) or len(texts) != size:
        raise ValueError(f'"{key}" of the proof must be a list of {size} numbers')
    return [_number(text, key) for text in texts]


def _number(text: object, key: str) -> Number:
    match = NUMBER.fullmatch(text) if isinstance(text, str) else None
    if not match or (match[2] and not match[2].strip("0")):
        raise ValueError(f'"{key}" of the proof has an entry that is not a string such as "-3" or "22/7"')
    if max(len(match[1].lstrip("+-")), len(match[2] or "")) > MOST_DIGITS:
        raise ValueError(f'"{key}" of the proof has a number of more than {MOST_DIGITS:,} digits')
    return mpq(mpz(match[1].lstrip("+"), 10), mpz(match[2] or "1", 10))


def _doubles(values: list[Number]) -> list[float]:
    """Python's quotient of integers is correctly rounded. It overflows from halfway above the largest double."""
    beyond = 2**1024 - 2**970
    return [int(v.numerator) / int(v.denominator) if abs(v) < beyond else inf if v > 0 else -inf for v in values]


def _listed(reported: Any) -> list[float]:
    return list(reported) if isinstance(reported, Iterable) else [reported]


def _none(condition: str, faults: list[str], lead: str) -> Finding:
    more = f" and {len(faults) - 1} more" if len(faults) > 1 else ""
    return Finding(condition, not faults, f"{lead} {faults[0]}{more}" if faults else "")


def _equal(condition: str, first: Number, second: Number) -> Finding:
    return Finding(condition, first == second, "" if first == second else f"off by {mpfr(abs(first - second)):.3g}")


def _positive(condition: str, value: Number) -> Finding:
    return Finding(condition, value > 0, f"by {mpfr(value):.3g}")
