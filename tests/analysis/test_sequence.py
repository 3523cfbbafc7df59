import numpy as np
import pytest
import scipy.linalg

from ipmsolve.analysis.sequence import CorrectionAnalyser
from ipmsolve.kkt.protocol import Context
from ipmsolve.options import Options
from tests.kkt.conformance import COLUMNS, ROWS, diagonals, random_system


def analyse(spread, **structure):
    rng = np.random.default_rng(0)
    system = random_system(rng, **structure)
    analyser = CorrectionAnalyser(system, Context(Options(lowrank_q=7, lowrank_q1=4)))
    exponents = rng.uniform(-spread, spread, ROWS + COLUMNS)
    old, new = diagonals(system, exponents), diagonals(system, exponents + rng.uniform(-1, 1, exponents.size))
    assert analyser.analyse(*old, 1.0) is None
    return system, old, new, analyser.analyse(*new, 1.0)


def test_the_spectra_are_those_of_the_normal_matrices():
    system, old, new, spectra = analyse(1)
    a = np.c_[system.a.to_scipy().toarray(), np.eye(ROWS)[:, ~system.equality]]
    h, g = (np.r_[1 / d, e[~system.equality]] for d, e in (old, new))
    k = np.where(np.isin(np.arange(h.size), np.argsort(g / h)[[0, 1, 2, -4, -3, -2, -1]]), g, h)
    for matrix, ratios, weights in (("old", "ratios", h), ("corrected", "corrected_ratios", k)):
        assert spectra.eigenvalues[ratios] == pytest.approx(np.sort(g / weights))
        assert spectra.eigenvalues[matrix] == pytest.approx(scipy.linalg.eigvalsh(a * g @ a.T, a * weights @ a.T))


def test_corollary_3_1_holds_with_spread_weights_free_columns_and_dependent_rows():
    spectra = analyse(12, free=2, dependent=2)[-1]
    ratios, corrected = spectra.eigenvalues["ratios"], spectra.eigenvalues["corrected"]
    assert spectra.rank_deficiency == 2 and corrected.size == ROWS - 2
    assert ratios[3] - 1e-9 <= corrected[0] and corrected[-1] <= ratios[-5] + 1e-9
