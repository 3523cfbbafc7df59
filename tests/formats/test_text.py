import pytest

from ipmsolve.formats.text import csv_cell, printable, quoted


def test_printable_escapes_only_what_is_invisible():
    assert printable("pâte [red] 1") == "pâte [red] 1"
    assert printable("a\x1b[0m\n\u202e\udc80é") == "a\\x1b[0m\\n\\u202e\\udc80é"


def test_quoted_cuts_long_text():
    assert quoted("x" * 1000) == f"'{'x' * 72}...'"


@pytest.mark.parametrize("name", ["=1+1", "+x", "-x", "@x", " =x"])
def test_formulas_become_text(name):
    assert csv_cell(name) == f"'{name}"


def test_ordinary_cells_are_unchanged():
    assert csv_cell("a=b") == "a=b"
