from ...runtime.arrays import Floats, Ints

class Entries:
    count: int
    owner: Ints
    key: Ints
    value: Floats
    line: Ints

class Names:
    count: int
    def texts(self) -> list[str]: ...

def by_columns(row: Ints, column: Ints, values: Floats, rows: int, columns: int) -> tuple[Ints, Ints, Floats]: ...
