"""The lines of an extract as one typed table, which the rules query in SQL. A blank is -1."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...basics.in_words import counted
from ...basics.libraries import pd
from ...inputs.providers import Flags
from ...inputs.reconciliation import Tally
from ..rows.labels import Labels
from .extract import Extract
from .sample import SHARED_BY

Column = NDArray[Any]

_AT_A_TIME = 1_000_000
# The claims of one person at one provider on one day. A professional's are apart from the facility's.
VISIT = "owner, person, first_day, on_professional_form"
_WINDOWS = {"claim": "claim", "stay": "stay", "visit": VISIT}


def narrowed(values: Column) -> Column:
    """Whole numbers in the smallest signed type that holds twice as much, to save memory."""
    return values.astype(np.min_scalar_type(-2 * int(max(values.max(), -values.min(), 1)) - 1), copy=False)


class Lines:
    """`table` has a column by name. `line` numbers the rows, and `reason` is 0 for a line that is kept.

    A claim, a stay, a member and a person are each numbered by one of their own lines. A person is the member, or the
    claim where it names none. `held` lines are those that were not passed over before the claims were put together.
    The `owner` is the provider, and also the line's `procedure` where claims are split by that. `what` is the
    procedure of the line's stay.
    """

    def __init__(self, extract: Extract) -> None:
        self.extract, self.settings, self.title = extract, extract.settings, extract.title
        self.reasons = [""]
        line = np.arange(len(extract), dtype=np.int32)
        self.table: dict[str, Column] = {"line": line, "reason": np.zeros(len(line), dtype=np.uint8)}
        self.held = self.kept

    def __len__(self) -> int:
        return len(self.extract)

    def __getitem__(self, name: str) -> Column:
        return self.table[name]

    def __setitem__(self, name: str, values: Column) -> None:
        self.table[name] = values

    @property
    def kept(self) -> Flags:
        return np.asarray(self["reason"] == 0)

    def constant(self, value: int, dtype: type = np.int32) -> Column:
        """A column of one value, which takes no memory."""
        return np.broadcast_to(np.array(value, dtype=dtype), len(self))

    def leave_out(self, lines: Flags, reason: str) -> None:
        """The one way in which a line goes, so that the reconciliation can name every one."""
        if (going := lines & self.kept).any():
            self.reasons += [] if reason in self.reasons else [reason]
            self["reason"][going] = self.reasons.index(reason)

    def totals(self, name: str, among: Flags, by: str) -> Column:
        """The sum of a column of whole numbers over these lines, at the place of each value of the column `by`."""
        found = np.zeros(int(self[by].max()) + 1, dtype=np.int64)
        np.add.at(found, self[by][among], self[name][among].astype(np.int64))
        return found

    def tallies(self, name: str, among: Flags) -> dict[int, Tally]:
        """The lines and cents for each value of a column."""
        counts, cents = np.bincount(self[name][among]).tolist(), self.totals("cents", among, name).tolist()
        return {value: Tally(count, cents[value]) for value, count in enumerate(counts) if count}

    def query(self, sql: str, among: Flags, within: str = "", **more: Column) -> list[Column]:
        """The columns of a query, in which the table `lines` has these lines, and `more` columns beside its own.

        A query that looks only `within` a claim, a stay or a person is run on some of them at a time, to save memory.
        """
        columns, rows, engine = self.table | more, np.flatnonzero(among), self.extract.engine
        names, found = set(re.findall(r"\w+", sql)) & columns.keys(), []
        part = (self[within][rows] // _AT_A_TIME).astype(np.uint8) if within else np.zeros(len(rows), dtype=np.uint8)
        for k in range(int(part.max(initial=0)) + 1):
            own = rows[part == k]
            engine.register("lines", {name: columns[name][own] for name in names})
            found.append(engine.execute(sql).fetchnumpy().values())
        engine.unregister("lines")
        return [np.asarray(np.concatenate(parts)) for parts in zip(*found, strict=True)]

    def each(self, among: Flags, expression: str, otherwise: Column, /, **more: Column) -> Column:
        """An expression for each of these lines. It may use the windows above, as in `sum(cents) OVER claim`."""
        if not among.any():
            return otherwise
        expression = re.sub(r"OVER (\w+)", lambda name: f"OVER (PARTITION BY {_WINDOWS[name[1]]})", expression)
        sql = f"SELECT * FROM (SELECT line, {expression} AS value FROM lines) WHERE value IS NOT NULL"
        rows, found = self.query(sql, among, "", **more)
        values = otherwise.copy()
        values[rows] = found
        return values

    def those(self, among: Flags, condition: str, **more: Column) -> Flags:
        """Those of the lines that meet a condition."""
        return self.each(among, f"nullif({condition}, false)", np.zeros(len(self), dtype=bool), **more)

    def having(self, among: Flags, condition: str, by: str = "claim", **more: Column) -> Flags:
        """All the lines of each claim in which these lines meet a condition. `by` may go on to further columns."""
        chosen, group = np.zeros(len(self), dtype=bool), by.split(",")[0]
        if among.any():
            chosen[
                self.query(f"SELECT {group} FROM lines GROUP BY {by} HAVING {condition}", among, group, **more)[0]
            ] = True
        return np.asarray(chosen[self[group]])

    def sharing(self, among: Flags, by: str = "claim") -> Flags:
        """All the lines of each claim that has one of these."""
        chosen = np.zeros(len(self), dtype=bool)
        chosen[self[by][among]] = True
        return np.asarray(chosen[self[by]]) if among.any() else chosen

    def varying(self, among: Flags, values: Column, by: str = "claim") -> Flags:
        """All the lines of each claim in which these lines do not have one value."""
        one_of_them = np.zeros(len(self), dtype=values.dtype)
        one_of_them[self[by][among]] = values[among]
        return self.sharing(among & (values != one_of_them[self[by]]), by)

    def claims_in(self, among: Flags) -> int:
        return len(pd.unique(self["claim"][among]))

    def quotable(self, labels: Labels, among: Flags) -> list[str]:
        """Those labels of these lines that are short codes, or that several people share. Others may be a name."""
        people = "count(DISTINCT member) + sum((member < 0)::INT)"
        sql = f"SELECT label FROM lines GROUP BY label HAVING {people} >= {SHARED_BY}"
        shared = {labels.distinct[k] for k in self.query(sql, among, label=labels.compact)[0]}
        return [text for text in labels.among(among) if len(text) <= 3 or text in shared]

    def example(self, among: Flags) -> str:
        """How many claims have these lines, and where the first is: `3 claims, such as that of row 2`."""
        count, row = self.claims_in(among), self.extract.header.grid.row_name(int(self.extract.rows[among.argmax()]))
        return f"{counted(count, 'claim')}, {'such as' if count > 1 else 'namely'} that of {row}"

    def warn(self, among: Flags, before: str, after: str) -> None:
        if among.any():
            self.extract.warnings.append(f"{self.title}: {before} {self.example(among)}. {after}")
