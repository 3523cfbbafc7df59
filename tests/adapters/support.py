"""What the tests of the adapters share."""

from functools import cache
from importlib.resources import files
from unittest import skip

import numpy as np
import pytest

from ipmsolve import Model

both_senses = pytest.mark.parametrize("maximize", [False, True], ids=["min", "max"])
# A tiny model goes to the simplex method. Under this mark it does not, so iterations tell a cold start from a warm one.
interior_first = pytest.mark.usefixtures("_no_model_is_tiny")


def sample(maximize=False, rows=9, columns=14):
    """Rows of the kinds =, <= and >= in turn, and columns in [0, 2]. Generic, so that x, y and z are unique."""
    rng = np.random.default_rng(3)
    a = rng.normal(size=(rows, columns)).round(3)
    b, kind = (a @ rng.random(columns)).round(3), np.arange(rows) % 3
    lower, upper = np.where(kind == 1, -np.inf, b), np.where(kind == 2, np.inf, b)
    return Model(rng.normal(size=columns).round(3), a, lower, upper, 0, 2, maximize=maximize)


def rows_of(model):
    """Each row's coefficients, comparison and right-hand side, as the tools want them."""
    for a, lower, upper in zip(model.A.toarray().tolist(), model.row_lower, model.row_upper, strict=True):
        sign = "=" if lower == upper else "<=" if upper < np.inf else ">="
        yield a, sign, float(lower if sign == ">=" else upper)


def compared(left, sign, right):
    return left == right if sign == "=" else left <= right if sign == "<=" else left >= right


def dot(coefficients, variables):
    return sum(a * variable for a, variable in zip(coefficients, variables, strict=True))


def assert_close(ours, theirs):
    """CBC writes its solution with eight digits."""
    np.testing.assert_allclose(np.array(ours, dtype=float), np.array(theirs, dtype=float), rtol=1e-6, atol=1e-6)


def assert_warm(result):
    assert (result.status, result.vertex, result.iterations) == ("optimal", True, 0)


def assert_cold(result):
    assert result.status == "optimal" and result.iterations > 0


@cache
def textbook():
    """The core model of E. coli that COBRApy ships, on GLPK. To be copied before it is changed."""
    import cobra.io

    return cobra.io.read_sbml_model(str(files("cobra.data") / "textbook.xml.gz"))


def leave_out(suite, reasons):
    """Skip the named tests of a class that inherits a tool's suite. A name that the suite lacks is an error."""
    for reason, names in reasons.items():
        for name in names.split():
            assert hasattr(suite, name), name
            setattr(suite, name, skip(reason)(getattr(suite, name)))
