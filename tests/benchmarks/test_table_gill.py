import shutil

import numpy as np

from benchmarks.table_gill import EXAMPLE, main, table_2, table_3
from ipmsolve import read_mps, solve
from tests.data import real_model


def test_the_example_is_not_degenerate():
    model = read_mps(EXAMPLE)
    result = solve(model)
    values, duals = np.r_[result.x, model.row_upper - result.activity], np.abs(np.r_[result.z, result.y])
    assert np.count_nonzero(values > 0.1) == model.rows
    assert np.array_equal(values > 0.1, duals < 0.1)


def test_m2_to_m4_fall_to_a_handful_of_steps_and_m1_does_not():
    table, optimal = table_3(read_mps(EXAMPLE), "paper")
    scaled, unscaled = np.reshape(
        [[int(c) for c in column if c][-1] for column in zip(*table.rows, strict=True)][1:], (2, 4)
    )
    assert optimal
    assert scaled[1:].max() <= 6 and scaled[0] >= 12
    assert 2 * unscaled[1:].max() < unscaled[0]


def test_afiro_ends_with_the_rank_deficiency_of_the_paper():
    table, optimal = table_2(read_mps(real_model("netlib/afiro")[0]))
    last = dict(zip(table.header, map(float, table.rows[-1]), strict=True))
    assert optimal and last["Def"] == 7
    assert 100 * max(last[f"K{k}"] for k in range(1, 5)) < min(last["K"], last["Normal"])


def test_the_program_prints_three_tables(tmp_path, capsys):
    (folder := tmp_path / "own").mkdir()
    shutil.copy(EXAMPLE, folder / "afiro.mps")
    (folder / "expected.tsv").write_text("file\tstatus\tobjective\nafiro.mps\toptimal\t\n")
    assert main([str(tmp_path), "--markdown"]) == 0
    assert capsys.readouterr().out.count("\n| k |") == 3
