from itertools import permutations

import numpy as np
import pytest

from benchmarks.fill import families, targets
from ipmsolve import read, solve, write_model
from tests.data import ROOT, needs_source


@pytest.mark.parametrize("family", sorted(set(families.FAMILIES) - {"qap", "qap-tree"}))
def test_a_family_is_feasible_and_bounded(family):
    assert solve(families.generate(family, 5 if family in ("pde", "barycentre") else 12)).status == "optimal"


def test_the_relaxation_of_a_small_qap_is_tight():

    rng = np.random.default_rng(1)
    flow, distance = families.symmetric_weights(rng, 4), families.symmetric_weights(rng, 4)
    least = min((flow * distance[np.ix_(order, order)]).sum() for order in permutations(range(4)))
    assert solve(families.generate("qap", 4)).objective == pytest.approx(least)


@needs_source
def test_beside_a_compiled_checkout(tmp_path, capsys):
    (tmp_path / "fill").mkdir()
    write_model(path := tmp_path / "fill/small.mps", families.generate("flow", 20))
    table = f"file\tstatus\tobjective\nsmall.mps\toptimal\t{solve(read(path)).objective}\n"
    (tmp_path / "fill/expected.tsv").write_text(table)
    targets.main([str(tmp_path), "--lines", "released", "--models", "small", "--released", str(ROOT), "--markdown"])
    row = next(line for line in capsys.readouterr().out.splitlines() if line.startswith("| small"))
    assert all(float(cell) > 0 for cell in row.split("|")[2:5])
