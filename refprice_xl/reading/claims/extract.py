"""The columns of an extract that have a role, read in one pass. Nothing else of the file is held."""

from __future__ import annotations

import re
from collections.abc import Collection
from functools import reduce

import numpy as np

from ...basics.errors import Faults, InputError
from ...basics.in_words import listed, quoted
from ...basics.libraries import compute, pa
from ...basics.names import squash
from ...inputs.columns import ALL_COLUMNS
from ...inputs.layout import ID_ROLES, MEMBERS_PARTS, MONEY_ROLES, ROLES
from ...inputs.providers import Flags
from ..cells.codes import without_zeros
from ..columns.vocabulary import REVERSED
from ..engine import connect
from ..rows.blocks import blocks
from ..rows.labels import Labels
from .amounts import Amounts
from .ids import SUSPECT, Hashes, are_no_ids, hashes
from .layouts import Mapped, meanings_of

NUMERIC_ROLES = tuple(role for role in ROLES if role in ALL_COLUMNS and ALL_COLUMNS[role].limits)
# Every cell that could make its row a total or a note fits this.
_NO_CLAIM = r"total|sum|average|avg|mean|median|^(all |[*†‡]|data|source|note|footnote|gener|prepar|print|export)"
# A column with more values than this in its first rows has names, IDs or amounts, and no marks.
_MOST_MARKS = 1000


def _sift(labels: Labels, texts: pa.Array, pattern: str) -> None:
    """Add the cells that fit a pattern, and a blank for each of the others."""
    places = texts.indices.to_numpy() if pa.types.is_dictionary(texts.type) else slice(None)
    texts = texts.dictionary if pa.types.is_dictionary(texts.type) else texts
    # One search of all the cells together is far quicker, and mostly finds nothing.
    together = compute.binary_join(pa.ListArray.from_arrays([0, len(texts)], texts), "\n")
    if not compute.match_substring_regex(together, f"(?im){pattern}")[0].as_py():
        return labels.extend([""], np.zeros(len(texts), dtype=np.uint8)[places])
    found = compute.if_else(compute.match_substring_regex(texts, f"(?i){pattern}"), texts, "").dictionary_encode()
    return labels.extend(found.dictionary.to_pylist(), found.indices.to_numpy()[places])


class Extract:
    """A value for each line, by column: `labels` for text, `amounts` for numbers, and `ids` by role.

    `sifted` has only the few cells that could mark a total, a missing ID or a reversal. `watched` are the columns with
    no role in which a reversal may be marked. The `filtered` columns are held as text until the filters are applied.
    """

    def __init__(self, mapped: Mapped, filtered: Collection[int]) -> None:
        self.mapped, self.settings = mapped, mapped.settings
        self.header, self.title = mapped.header, mapped.header.grid.title
        self.engine, self.faults = connect(), Faults()
        self.warnings: list[str] = []
        self.notes: list[str] = []
        textual = (role for role in ROLES if role not in (*MONEY_ROLES, *ID_ROLES, *NUMERIC_ROLES))
        self.labels = {k: Labels() for k in (*mapped.columns(*textual), *filtered)}
        self.amounts = {k: Amounts() for k in (*self._money_needed(), *mapped.columns(*NUMERIC_ROLES))}
        free = set(range(len(self.header.titles))) - {k for k, _ in mapped.entries}
        self.watched = [k for k in sorted(free) if len(set(mapped.sample.texts(k))) <= _MOST_MARKS]
        self._tell_what_is_not_read(free)
        self._read()
        self.as_written = {k: self.labels[k] for k in filtered}
        for k, entry in mapped.entries:
            if k in self.labels and (meanings := meanings_of(entry)):
                self.labels[k] = self.labels[k].renamed(lambda text, own=meanings: own.get(without_zeros(text), text))  # type: ignore[misc]

    def _tell_what_is_not_read(self, free: set[int]) -> None:
        if unlisted := self.mapped.unlisted():
            self.warnings.append(
                f"{self.title}: the layout does not list {listed(map(quoted, unlisted))}, which may change the cases. "
                "Add a row for each, with a role or with none."
            )
        titles = [self.header.titles[k] for k in sorted(free)]
        if plain := [title for title in titles if squash(title) in ("name", "address", "city", "phone", "zip")]:
            self.notes.append(
                f"{self.title}: did not read {listed(map(quoted, plain))}, which may be the patient's. To use such a "
                "column, give it a role in the layout."
            )

    def _money_needed(self) -> list[int]:
        columns = self.mapped.columns
        shares = columns(*MEMBERS_PARTS) or columns("plan_paid")
        return [*self.mapped.price, *shares, *columns("other_payer_paid")]

    def _read(self) -> None:
        identifying = self.mapped.columns(*ID_ROLES)
        patterns: dict[int, list[str]] = {}
        for columns, pattern in (
            (identifying, SUSPECT),
            ({0, *self.mapped.columns("claim_id")}, _NO_CLAIM),
            (self.watched, re.sub(" ", r"[\\W_]", REVERSED)),
        ):
            for k in columns:
                patterns.setdefault(k, []).append(pattern)
        self.sifted = {k: Labels() for k in patterns}
        rows, hashed = bytearray(), {k: bytearray() for k in identifying}
        wanted = {*self.labels, *self.amounts, *patterns}
        for block in blocks(self.header, wanted, wanted - {*self.labels, *self.watched}, self.faults):
            rows += block.rows.astype(np.int32).data
            for k, labels in self.labels.items():
                labels.extend(block.texts[k].dictionary.to_pylist(), block.texts[k].indices.to_numpy())
            for k, amounts in self.amounts.items():
                amounts.extend(block.texts[k].cast(pa.string()), block.numbers.get(k))
            for k, own in patterns.items():
                _sift(self.sifted[k], block.texts[k], "|".join(own))
            for k in hashed:
                hashed[k] += hashes(self.engine, block.texts[k].cast(pa.string())).data
        pa.default_memory_pool().release_unused()
        self.faults.raise_any()
        if not rows:
            raise InputError(f"{self.title} has a header but no claims. Export it again.")
        self.rows = np.frombuffer(rows, np.int32)
        known = {k: self._without_stand_ins(k, np.frombuffer(own, np.uint64)) for k, own in hashed.items()}
        self.ids = {
            # Several columns make one ID together, as a subscriber's and a dependent's number do.
            role: reduce(lambda whole, part: whole * np.uint64(1_000_003) + part, (known[k] for k in columns))
            for role in ID_ROLES
            if (columns := self.mapped.columns(role))
        }

    def _without_stand_ins(self, column: int, ids: Hashes) -> Hashes:
        ids[are_no_ids(self.engine, ids, self.sifted[column], self.mapped.sample.texts(column))] = 0
        return ids

    def __len__(self) -> int:
        return len(self.rows)

    def filled(self, *roles: str) -> dict[int, Labels]:
        """The columns with these roles that are not wholly blank."""
        return {k: self.labels[k] for k in self.mapped.columns(*roles) if any(self.labels[k].distinct)}

    def first_filled(self, *roles: str) -> Labels:
        """For each line, the first of its cells in these roles that is not blank."""
        columns = [labels for role in roles for labels in self.filled(role).values()]
        found = columns[0] if columns else Labels([""], np.zeros(len(self), dtype=np.uint8))
        for other in columns[1:]:
            if "" in found.distinct:
                found = found.where(found.mapped(bool), other)
        return found

    def row_names(self, chosen: Flags) -> str:
        return self.header.row_names(self.rows[chosen])

    def place(self, column: int, line: int) -> str:
        return self.header.grid.place(int(self.rows[line]), column, self.header.title(column))
