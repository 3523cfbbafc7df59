"""The arrays of a model's matrix, and the few edits of them that need no SciPy."""

from typing import Any, NamedTuple

import numpy as np

from .arrays import Floats, Ints, Mask


class CscArrays(NamedTuple):
    """A matrix by columns, each with its rows in order and once. Unlike SciPy's, it costs no time to import."""

    rows: int
    indptr: Ints
    indices: Ints
    data: Floats

    def with_entries(self, kept: Mask) -> "CscArrays":
        if kept.all():
            return CscArrays(self.rows, self.indptr.copy(), self.indices.copy(), self.data.copy())
        before = np.zeros(kept.size + 1, np.int32)
        np.cumsum(kept, out=before[1:])
        return CscArrays(self.rows, before[self.indptr], self.indices[kept], self.data[kept])

    def with_rows(self, kept: Mask) -> "CscArrays":
        _, indptr, indices, data = self.with_entries(kept[self.indices])
        return CscArrays(int(kept.sum()), indptr, (np.cumsum(kept, dtype=np.int32) - 1)[indices], data)

    def to_scipy(self) -> Any:
        from scipy.sparse import csc_array

        return csc_array((self.data, self.indices, self.indptr), shape=(self.rows, self.indptr.size - 1))

    def entry_columns(self) -> Ints:
        return np.repeat(np.arange(self.indptr.size - 1, dtype=np.int32), np.diff(self.indptr))
