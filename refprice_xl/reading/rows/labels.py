"""A long column of text, held as a number for each row, so that each distinct text is looked at once."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...basics.libraries import pd
from ...basics.names import squash
from ...inputs.providers import Flags, Ints


class Labels:
    def __init__(self, texts: Iterable[str] = (), places: NDArray[Any] | None = None) -> None:
        self._numbers: dict[str, int] = defaultdict(count().__next__)
        self._codes, self._type = bytearray(), np.dtype(np.uint8)
        self.extend(texts, places)

    def extend(self, texts: Iterable[str], places: NDArray[Any] | None = None) -> None:
        """Add a row for each text, or for each of these `places` among the texts."""
        numbers = np.fromiter(map(self._numbers.__getitem__, texts), np.intp)
        if (wider := np.min_scalar_type(len(self._numbers))) != self._type:
            self._codes, self._type = bytearray(self.compact.astype(wider)), wider
        self._codes += (numbers.astype(wider) if places is None else numbers.astype(wider)[places]).data

    @property
    def distinct(self) -> list[str]:
        return list(self._numbers)

    @property
    def compact(self) -> NDArray[Any]:
        """The `codes` in the smallest type that holds them, which is too small to calculate with."""
        return np.frombuffer(self._codes, self._type)

    @property
    def codes(self) -> Ints:
        """Each row's place in `distinct`."""
        return self.compact.astype(np.intp)

    def at(self, rows: Ints | Flags | list[int]) -> list[str]:
        return list(map(self.distinct.__getitem__, self.compact[rows].tolist()))

    def among(self, rows: Flags | Ints) -> list[str]:
        """The distinct texts of these rows, in their order."""
        return list(map(self.distinct.__getitem__, pd.unique(self.compact[rows]).tolist()))

    def take(self, rows: Flags | Ints) -> "Labels":
        places, used = pd.factorize(self.compact[rows])
        return Labels(map(self.distinct.__getitem__, used.tolist()), places)

    def renamed(self, name: Callable[[str], str]) -> "Labels":
        return Labels(map(name, self._numbers), self.compact)

    def where(self, rows: Flags, other: "Labels | None" = None) -> "Labels":
        """These labels in the chosen rows, and in the rest the other's or a blank."""
        texts = [*self._numbers, *(other.distinct if other else [""])]
        places = np.where(rows, self.compact, len(self._numbers) + (other.codes if other else np.intp(0)))
        used = np.bincount(places, minlength=len(texts)) > 0
        return Labels((text for text, is_used in zip(texts, used, strict=True) if is_used), (used.cumsum() - 1)[places])

    def mapped(self, meaning: Callable[[str], Any], dtype: type = bool) -> NDArray[Any]:
        """What each row's text means."""
        return np.asarray(np.fromiter(map(meaning, self._numbers), dtype, len(self._numbers))[self.compact])

    def numbered(self, key: Callable[[str], object] = squash) -> NDArray[np.int32]:
        """A number for each row, shared by those with one key. -1 where the key is blank."""
        numbers: dict[object, int] = {"": -1}
        return self.mapped(lambda text: numbers.setdefault(key(text), len(numbers) - 1), np.int32)


def group_numbers(*columns: NDArray[Any] | Sequence[str]) -> Ints:
    """A number for each row, shared by those that agree in all these columns, in the order of their first rows."""
    numbers: dict[tuple[object, ...], int] = defaultdict(count().__next__)
    rows = zip(*(np.asarray(column).tolist() for column in columns), strict=True)
    return np.fromiter(map(numbers.__getitem__, rows), np.intp)


def first_alike(values: NDArray[Any]) -> NDArray[np.int32]:
    """For each row, the first row that has its value."""
    starts = np.ones(len(values), dtype=bool)
    starts[1:] = values[1:] != values[:-1]
    rows, values = np.flatnonzero(starts).astype(np.int32), values[starts]
    # The lines of a claim mostly stand together. Sorting finds the values that come again faster than hashing does.
    ordered = np.sort(values)
    if len(repeated := ordered[1:][ordered[1:] == ordered[:-1]]):
        again = np.flatnonzero(pd.Series(values, copy=False).isin(pd.unique(repeated)))
        rows[again] = pd.Series(rows[again]).groupby(values[again], sort=False).transform("first")
    return np.asarray(rows[starts.cumsum(dtype=np.int32) - 1])
