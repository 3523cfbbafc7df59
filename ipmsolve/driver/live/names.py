"""The names of the rows, or of the columns, and finding them by name or by index."""

from collections.abc import Iterable
from itertools import compress, count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import ModelError
from ...runtime.arrays import Mask
from ._entries import are_ascending

# In place of the index of a name that the model gives to several.
AMBIGUOUS = -1


class Names:
    def __init__(self, kind: str, names: list[str]) -> None:
        self.kind, self.all = kind, list(names)
        self._index: dict[str, int] | None = None  # made when it is first needed
        self._number = -1  # of the last name that was made up

    def find(self, given: Any, distinct: bool = True) -> NDArray[np.intp]:
        """The indices of a name, an index, a sequence of either, a slice or a mask."""
        size = len(self.all)
        if type(given) is np.ndarray and given.dtype == np.intp and given.ndim == 1 and are_ascending(given, size):
            return given
        if isinstance(given, slice):
            try:
                return np.arange(*given.indices(size))
            except (TypeError, ValueError) as error:
                raise ModelError(f"{given!r} selects nothing: {error}") from None
        if not (isinstance(given, np.ndarray) and given.dtype.kind in "iub"):
            given = self._listed(given)
        if given.ndim > 1:
            raise ModelError(f"the {self.kind}s must be a vector, but have shape {given.shape}")
        if given.dtype == np.bool_:
            if given.shape != (size,):
                raise ModelError(f"a mask of the {self.kind}s must have {size} entries, not {given.size}")
            return np.flatnonzero(given)
        found: NDArray[np.intp] = given.astype(np.intp).reshape(-1)
        if are_ascending(found, size):
            return found
        if not 0 <= found.min() <= found.max() < size:
            raise self._unknown(given.reshape(-1)[(found < 0) | (found >= size)][0])
        if distinct:
            ordered = np.sort(found)
            if (repeated := ordered[1:][ordered[1:] == ordered[:-1]]).size:
                raise ModelError(f"{self.kind} {self.all[repeated[0]]!r} is given more than once")
        return found

    def extend(self, given: Any, size: int) -> None:
        """Add `size` names that are not in use. None asks for names like a `Model`'s."""
        index = self._indexed()
        for name in [self._next_name() for _ in range(size)] if given is None else self._checked(given, size):
            index[name] = len(self.all)
            self.all.append(name)

    def keep(self, kept: Mask) -> None:
        self.all, self._index = list(compress(self.all, kept.tolist())), None

    def rename(self, given: Any, names: Any) -> None:
        places = self.find(given).tolist()
        names, index = self._checked(names, len(places), places), self._indexed()
        was_ambiguous = [index.pop(self.all[place], AMBIGUOUS) == AMBIGUOUS for place in places]
        for place, name in zip(places, names, strict=True):
            self.all[place], index[name] = name, place
        if any(was_ambiguous):
            self._index = None

    def _checked(self, given: Any, size: int, replaced: Iterable[int] = ()) -> list[str]:
        """`size` names that are not in use, but for those to be `replaced`."""
        if isinstance(given, bytes | set | frozenset) or not isinstance(given, Iterable):
            raise ModelError(f"names must be a sequence of names, not {type(given).__name__}")
        names = [given] if isinstance(given, str) else [str(name) for name in given]
        if len(names) != size:
            raise ModelError(f"names has {len(names)} entries, but must have {size}")
        index, freed, seen = self._indexed(), set(replaced), set()
        for name in names:
            if name in seen or (name in index and index[name] not in freed):
                raise ModelError(f"two {self.kind}s would have the name {name!r}")
            seen.add(name)
        return names

    def _next_name(self) -> str:
        """The number is the line's index, unless that or a larger one has been given out."""
        while True:
            self._number = max(self._number + 1, len(self.all))
            if (name := f"{self.kind[0].upper()}{self._number}") not in self._indexed():
                return name

    def _indexed(self) -> dict[str, int]:
        if self._index is None:
            self._index = index = dict(zip(self.all, count()))
            if len(index) < len(self.all):
                index.update({name: AMBIGUOUS for place, name in enumerate(self.all) if index[name] != place})
        return self._index

    def _listed(self, given: Any) -> NDArray[Any]:
        if isinstance(given, np.ndarray):
            given = given.tolist()
        items = list(given) if isinstance(given, Iterable) and not isinstance(given, str | bytes) else [given]
        if items and all(isinstance(item, bool | np.bool_) for item in items):
            return np.array(items)
        return np.array([self._place(item) for item in items], np.intp)

    def _place(self, item: object) -> int:
        if isinstance(item, str):
            place = self._indexed().get(item)
            if place is None:
                raise ModelError(f"there is no {self.kind} named {str(item)!r}")
            if place == AMBIGUOUS:
                raise ModelError(f"several {self.kind}s have the name {str(item)!r}; give an index")
            return place
        if isinstance(item, bool) or not isinstance(item, int | np.integer):
            raise ModelError(f"a {self.kind} is given by its index or its name, not by {item!r}")
        if not 0 <= item < len(self.all):
            raise self._unknown(item)
        return int(item)

    def _unknown(self, index: object) -> ModelError:
        return ModelError(f"there is no {self.kind} {index}: the model has {len(self.all)}, numbered from 0")
