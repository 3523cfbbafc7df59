"""The checker accepts proofs that were worked out on paper, and refuses each of them with one thing wrong."""

import ast
from pathlib import Path

import pytest
from gmpy2 import mpz, next_prime

from ipmsolve import Model
from ipmsolve.exact import checker
from ipmsolve.exact.checker import check_proof

# min x + y + 1 with 3x + y >= 1 and x + 3y >= 1/2.
CORNER = Model([1, 1], [[3, 1], [1, 3]], row_lower=[1, 0.5], offset=1)
OPTIMUM = {"objective": "11/8", "x": ["5/16", "1/16"], "y": ["1/4", "1/4"], "ray": None}
CONTRADICTION = Model([0, 0], [[1, 1], [3, 3]], [1, None], [None, 2])
OPEN = Model([-1, 0], [[1, -3]], row_upper=1)


def failures(model, status, proof, maximize=False, **more):
    return [found.condition for found in check_proof(model, status, proof, maximize, **more) if not found.holds]


def test_true_proofs_stand():
    assert not failures(CORNER, "optimal", OPTIMUM, reported={"objective": 1.375, "x": [0.3125, 0.0625]})
    assert not failures(CONTRADICTION, "infeasible", {"ray": ["1", "-1/3"]}, reported={"ray": [1, -1 / 3]})
    assert not failures(OPEN, "unbounded", {"x": ["0", "0"], "ray": ["1", "1/3"]})
    assert not failures(Model([1], col_lower=2, col_upper=1), "infeasible", {"ray": None})


def test_a_maximisation_has_the_other_signs():
    model = Model([-1, -1], CORNER.A, CORNER.row_lower, offset=-1)
    proof = OPTIMUM | {"objective": "-11/8", "y": ["-1/4", "-1/4"]}
    assert not failures(model, "optimal", proof, maximize=True)
    assert failures(model, "optimal", proof)


TINY = "0" * 60


@pytest.mark.parametrize(
    ("model", "status", "proof", "fault"),
    [
        (CORNER, "optimal", OPTIMUM | {"x": ["1/16", "5/16"]}, "the point is feasible"),
        (CORNER, "optimal", OPTIMUM | {"x": ["3/8", "0"]}, "the point is feasible"),
        (CORNER, "optimal", OPTIMUM | {"y": ["3/8", "0"]}, "each multiplier has a bound"),
        (CORNER, "optimal", OPTIMUM | {"y": ["1/4", f"1{TINY}/4{TINY[1:]}1"]}, "no duality gap"),
        (CORNER, "optimal", OPTIMUM | {"objective": "3/8"}, "the objective is the point's"),
        (CONTRADICTION, "infeasible", {"ray": ["1", f"-1{TINY}/3{TINY[1:]}1"]}, "each multiplier has a bound"),
        (CONTRADICTION, "infeasible", {"ray": ["1", "-1/2"]}, "the bounds contradict each other"),
        (OPEN, "unbounded", {"x": ["2", "0"], "ray": ["1", "1"]}, "the point is feasible"),
        (OPEN, "unbounded", {"x": ["0", "-1/9"], "ray": ["1", "1"]}, "the point is feasible"),
        (OPEN, "unbounded", {"x": ["0", "0"], "ray": ["1", "1/4"]}, "the ray meets no bound"),
        (OPEN, "unbounded", {"x": ["0", "0"], "ray": ["0", "1"]}, "the ray improves the objective"),
    ],
)
def test_one_fault_is_found(model, status, proof, fault):
    assert failures(model, status, proof) == [fault]


def test_doubles_must_be_correctly_rounded():
    assert failures(CORNER, "optimal", OPTIMUM, reported={"objective": 1.375 + 2**-52})


@pytest.mark.parametrize("text", ["1e999999999", "0.5", "1/0", "1/-2", "0x10", "1_0", " 1", "", "٣", 1, None])
def test_what_is_not_a_fraction_is_refused(text):
    with pytest.raises(ValueError, match='"x" of the proof has an entry that is not'):
        check_proof(CORNER, "optimal", OPTIMUM | {"x": [text, "0"]}, False)


def test_a_proof_of_the_wrong_shape_is_refused():
    with pytest.raises(ValueError, match="a list of 2 numbers"):
        check_proof(CORNER, "optimal", OPTIMUM | {"y": ["1"]}, False)
    with pytest.raises(ValueError, match="has no proof"):
        check_proof(CORNER, "stalled", OPTIMUM, False)


def test_long_numbers_work_up_to_the_limit(monkeypatch):
    long = mpz(7) ** 60000
    assert not failures(OPEN, "unbounded", {"x": [f"1/{long}", "0"], "ray": [f"{long}", f"{long}/3"]})
    with pytest.raises(ValueError, match="more than 1,000,000 digits"):
        check_proof(OPEN, "unbounded", {"x": ["1" * 1_000_001, "0"], "ray": ["1", "1"]}, False)
    monkeypatch.setattr(checker, "MOST_BITS", 1000)
    x = [f"1/{next_prime(10**k)}" for k in range(20, 60)]
    with pytest.raises(ValueError, match="a sum of the proof's terms"):
        check_proof(Model([1] * 40), "unbounded", {"x": x, "ray": x}, False)


def test_the_checker_shares_only_the_model_with_the_solver():
    tree = ast.parse(Path(checker.__file__).read_text(encoding="utf-8"))
    assert [node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom) and node.level] == ["model"]
