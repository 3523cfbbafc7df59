import pytest

from ipmsolve import ReadError
from ipmsolve.cli.commands.batch.references import Reference, read_references

PLAIN = "file\tstatus\tobjective\na.mps\toptimal\t-1.5\nb.mps\tinfeasible\t\n"
ANSWERS = {"a": Reference("optimal", -1.5), "b": Reference("infeasible", None)}


@pytest.fixture
def read(tmp_path, capsys):
    def read(text, encoding="utf-8"):
        (tmp_path / "t.tsv").write_bytes(text.encode(encoding))
        return read_references(tmp_path / "t.tsv"), capsys.readouterr().err

    return read


@pytest.mark.parametrize(
    "text",
    [
        PLAIN.replace("objective", "Objective").replace("file", "FILE"),
        PLAIN.replace("\t", " \t "),
        '"File"\t "Status"\t\'objective\'\n"a.mps"\t"Optimal"\t"-1.5"\n"b.mps"\t"infeasible"\t""\n',
        PLAIN.replace("\t", ";").replace("\n", ";\r\n"),
        PLAIN.replace("\t", ",").replace("\n", "\r"),
        f"Known answers\n\n{PLAIN}\t\t\n",
        PLAIN.replace("-", "−").replace("a.mps", "set\\a.mps"),
    ],
)
def test_a_table_is_read_however_it_was_saved(read, text):
    assert read(text) == read(text, "utf-16") == read(text, "utf-8-sig") == (ANSWERS, "")


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (PLAIN.replace("objective", "optimum"), "'optimum' is ignored; none is named objective"),
        (PLAIN.replace("objective", "objective\trows\tnote"), "the columns 'rows', 'note' are ignored"),
        (PLAIN.replace("\tobjective", ""), "the column number 3 is ignored"),
        (PLAIN + "a.mps.gz\toptimal\t2\n", ":4: 'a' is listed again"),
        (PLAIN + "\toptimal\t2\n", ":4: the line names no file"),
    ],
)
def test_nothing_is_ignored_in_silence(read, text, warning):
    assert warning in read(text)[1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (PLAIN.replace("status", "Objective"), ":1: two columns are named objective"),
        ("file,objective\na,1,5\n", ":2: the line has more cells"),
        ("file;objective\na;1,5\n", ":2: the objective '1,5' is not a number"),
    ],
)
def test_what_is_ambiguous_is_refused(read, text, cause):
    with pytest.raises(ReadError, match=cause):
        read(text)
