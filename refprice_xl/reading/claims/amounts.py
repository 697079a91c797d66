"""The numeric columns of an extract. Arrow reads the plain cells, and the providers' cell reader the others."""

from __future__ import annotations

import numpy as np

from ...basics.errors import Question
from ...basics.libraries import compute, pa
from ...inputs.providers import Floats, Ints
from ...inputs.settings import Settings
from ..cells.values import is_unknown, read_numbers, which_decimal_unquoted
from ..rows.labels import Labels

# Three digits after a point could be thousands.
_PLAIN = r"^-?\d{1,12}(\.(\d{4,}|\d\d?))?$"


class Amounts:
    """`odd` has the text of each cell that is no plain number."""

    def __init__(self) -> None:
        self.odd, self.has_points = Labels(), False
        self._parts: list[tuple[Floats, Ints]] = []

    def extend(self, texts: pa.Array, numbers: Floats | None) -> None:
        """`numbers` has the cells that are true numbers, if any are."""
        if numbers is not None:
            texts = compute.if_else(np.isnan(numbers), texts, "")
        encoded = compute.dictionary_encode(texts)
        distinct, places = encoded.dictionary, encoded.indices.to_numpy()
        is_plain = compute.match_substring_regex(distinct, _PLAIN)
        plain = compute.if_else(is_plain, distinct, None)
        self.has_points = self.has_points or bool(compute.any(compute.match_substring(plain, ".")).as_py())
        values = plain.cast(pa.float64()).to_numpy(zero_copy_only=False)
        if numbers is None:
            self._parts.append((values, places.astype(np.min_scalar_type(len(values)))))
        else:
            self._parts.append((np.where(np.isnan(numbers), values[places], numbers), np.arange(len(places))))
        odd = compute.if_else(is_plain, "", distinct).dictionary_encode()
        self.odd.extend(odd.dictionary.to_pylist(), odd.indices.to_numpy()[places])

    def take_values(self, meanings: dict[str, float]) -> Floats:
        """Each cell's number, or NaN. The plain ones are no longer held afterward."""
        values, self._parts = np.concatenate([distinct[places] for distinct, places in self._parts]), []
        if any(self.odd.distinct):
            values = np.where(np.isnan(values), self.odd.mapped(lambda text: meanings.get(text, np.nan), float), values)
        return values


def read_odd_cells(
    columns: list[Amounts], role: str, settings: Settings, delimiter: str, where: str
) -> tuple[dict[str, float], dict[str, str]]:
    """The number in each odd cell of columns that share a decimal mark, and what to do about each that has none."""
    texts = list(dict.fromkeys(text for own in columns for text in own.odd.distinct if text and not is_unknown(text)))
    # One plain cell votes on the decimal mark for them all.
    cells, advice = [*texts, "1.5" if any(own.has_points for own in columns) else "1"], {}

    def complain(role: str, k: int, rest: str | Question) -> None:
        if isinstance(rest, Question):
            raise which_decimal_unquoted(f"{where}:")
        advice[cells[k]] = rest

    numbers = read_numbers({role: cells}, settings, delimiter, complain, claims=True)[0][role]
    if cells[-1] == "1.5" and np.isnan(numbers[-1]):
        raise which_decimal_unquoted(f"{where} has both decimal marks, and")
    return {text: number for text, number in zip(texts, numbers.tolist(), strict=False) if text not in advice}, advice
