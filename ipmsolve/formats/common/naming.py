"""Names for rows and columns that lack one, share one, or have one that a format forbids."""

import re
from collections.abc import Sequence
from typing import NamedTuple

# The longest name that GLPK reads, in bytes; and how much of it is kept free for a number.
MAX_NAME_BYTES, NUMBER_BYTES = 255, 12


class NameRules(NamedTuple):
    """What a format forbids in a name."""

    characters: re.Pattern[str]
    beginning: re.Pattern[str]  # also matches a whole name that is reserved
    substitutes: dict[str, str]  # for forbidden characters; any other becomes "_"
    longest: int = MAX_NAME_BYTES

    def applied(self, names: Sequence[str]) -> list[str]:
        """Distinct names that the format allows. The first of each allowed name stays as it is."""
        wishes = list(map(self._mended, names))
        first = {name: k for k, name in reversed(list(enumerate(names)))}
        return distinct(wishes, [first.get(wish) == k for k, wish in enumerate(wishes)])

    def _mended(self, name: str) -> str:
        if self.characters.search(name):
            name = self.characters.sub(lambda found: self.substitutes.get(found[0], "_"), name)
        if not name or self.beginning.match(name):
            name = f"_{name}"
        if len(encoded := name.encode()) > self.longest:
            name = encoded[: MAX_NAME_BYTES - NUMBER_BYTES].decode(errors="ignore")
        return name


def distinct(wishes: Sequence[str], granted: Sequence[bool]) -> list[str]:
    """The wishes, each numbered if need be. Those that are `granted` already differ, and stay as they are."""
    taken = {wish for wish, is_granted in zip(wishes, granted, strict=True) if is_granted}
    numbers: dict[str, int] = {}
    names = list(wishes)
    for k, wish in enumerate(wishes):
        if not granted[k]:
            stem = wish.encode()[: MAX_NAME_BYTES - NUMBER_BYTES].decode(errors="ignore")
            while names[k] in taken:
                numbers[stem] = numbers.get(stem, 1) + 1
                names[k] = f"{stem}_{numbers[stem]}"
            taken.add(names[k])
    return names


def unused(wish: str, names: Sequence[str]) -> str:
    return distinct([*names, wish], [True] * len(names) + [False])[-1]
