import pytest

from ipmsolve.cli.output import terminal
from ipmsolve.cli.output.tables import Table


@pytest.mark.parametrize(
    ("name", "in_csv", "in_markdown", "in_latex"),
    [
        ("[red]x", "[red]x", r"\[red\]x", "{[}red]x"),
        ("=1+1", "'=1+1", "=1+1", "=1+1"),
        ("a_b%", "a_b%", r"a\_b%", r"a\_b\%"),
        ("$x$", "$x$", r"\$x\$", r"\$x\$"),
        ("a|b,&", '"a|b,&"', r"a\|b,\&", r"a\textbar{}b,\&"),
        ("\x1b\n", r"\x1b\n", r"\\x1b\\n", r"\textbackslash{}x1b\textbackslash{}n"),
        ("é線--", "é線--", "é線--", r"é\textbackslash{}u7dda-{}-"),
        ("-1.5e+30", "-1.5e+30", "-1.5e+30", "$-$1.5e+30"),
    ],
)
def test_cells_stay_text(capsys, name, in_csv, in_markdown, in_latex):
    table = Table(["name", "n"], [[name, "1"]])
    assert table.csv() == f"name,n\n{in_csv},1\n"
    assert table.markdown().splitlines()[2] == f"| {in_markdown} | 1 |"
    assert table.latex().splitlines()[4] == rf"{in_latex} & 1 \\"
    table.show()
    assert capsys.readouterr().out.splitlines()[2].split() == [repr(name)[1:-1], "1"]


def test_a_wide_table_goes_on_in_blocks_and_loses_no_figure(capsys, monkeypatch):
    monkeypatch.setattr(terminal, "width", lambda: 30)
    figures = [str(10**8 + k) for k in range(5)]
    Table(["row", *"abcde"], [["first", *figures]]).show()
    lines = capsys.readouterr().out.splitlines()
    assert max(map(len, lines)) <= 30
    assert [cell for line in lines if line.startswith("first") for cell in line.split()[1:]] == figures


def test_bold_cells_keep_their_columns_in_line(capsys, monkeypatch):
    monkeypatch.setattr(terminal, "is_terminal", lambda stream: True)
    monkeypatch.delenv("NO_COLOR", raising=False)
    Table(["name", "a", "b"], [["x", "1", "20"], ["y", "30", "4"]], bold={(0, 1)}).show()
    assert capsys.readouterr().out.splitlines()[2:] == ["x      \x1b[1m1\x1b[0m  20", "y     30   4"]


def test_wide_characters_keep_columns_in_line(capsys):
    Table(["name", "n"], [["線形", "1"]]).show()
    assert capsys.readouterr().out.splitlines()[2] == "線形  1"
