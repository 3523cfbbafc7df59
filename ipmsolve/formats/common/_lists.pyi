from fractions import Fraction

from ...runtime.arrays import Floats, Ints

class Entries:
    count: int
    owner: Ints
    key: Ints
    value: Floats
    line: Ints
    def long(self) -> dict[int, Fraction]: ...
    def long_entries(self) -> list[tuple[int, int, Fraction]]: ...
    def number(self, k: int) -> Fraction: ...

class Names:
    count: int
    def texts(self) -> list[str]: ...

def by_columns(row: Ints, column: Ints, values: Floats, rows: int, columns: int) -> tuple[Ints, Ints, Floats]: ...
