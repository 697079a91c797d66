"""Which procedure of the Procedures table each row is of, by a code in any column or by the procedure's name."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...basics.errors import Faults, InputError
from ...basics.in_words import listed, quoted
from ...basics.libraries import pd
from ...basics.names import cited
from ...inputs.procedures import Definition
from ...inputs.providers import Flags, Ints
from ...inputs.settings import Settings
from ..cells.billing_codes import ANY_DRG, APC, APR_DRG, CPT, GROUPERS, ICD, MS_DRG, REVENUE, Code, code_type, codes_in
from ..cells.codes import plain_code
from ..columns.claim_titles import suggested
from ..columns.header import Header
from ..columns.vocabulary import aspect, ranks, says, words
from .labels import Labels

NO_PROCEDURE = "of no procedure"
# What a row is known by, the strongest first. A DRG is for a whole stay, and a service may be a small part of one.
BY_DRG, BY_NAME_OR_ICD, BY_SERVICE, UNKNOWN = range(4)

_TYPE_WORDS = {
    APR_DRG: "apr ?drg",
    MS_DRG: "ms ?drg",
    ANY_DRG: "drg",
    CPT: "cpt ?4?|hcpcs",
    APC: "apc",
    ICD: r"icd\w*|pcs",
}
# An outpatient claim has a blank here, or a code for "not grouped".
_NO_DRGS = ("0", "998", "999")


def type_of_codes(title: str) -> str | None:
    """Of the codes in a column: "" where its title does not tell, and None where it has no codes."""
    if suggested(title)[0] == "revenue_code":
        return REVENUE
    unnumbered = re.sub(r" ?\d+$", "", words(title))
    if not ("procedure" in ranks(unnumbered) or aspect(unnumbered) == "code" or says(unnumbered, "(prcdr|pcs)( cd)?$")):
        return None
    named = [kind for kind, pattern in _TYPE_WORDS.items() if says(unnumbered, pattern)]
    if named[:1] in ([APR_DRG], [MS_DRG]) and ANY_DRG in named:
        named.remove(ANY_DRG)
    return named[0] if len(named) == 1 else ""


def _present(key: Ints) -> set[int]:
    """The distinct keys, less the −1 of a row that has none."""
    return set(np.flatnonzero(np.bincount(key + 1)[1:]).tolist())


def _columns_for(code: Code, types: Mapping[int, str]) -> list[int]:
    """Three digits are a code of many types, so they are looked for only where their own is most clearly meant."""
    if not code.type:
        return [k for k, kind in types.items() if kind != REVENUE]
    own = [k for k, kind in types.items() if kind == code.type]
    own = own or [k for k, kind in types.items() if kind and code.may_be(kind)]
    untyped = [k for k, kind in types.items() if not kind]
    return own + untyped if code.type in (CPT, ICD) else own or untyped


@dataclass(frozen=True)
class Grouped:
    """For each row, its place among the `keys` or -1, how it is known, and whether it is of `several` procedures.

    A key is a code of a procedure, or a procedure's name. `names` has each key's procedure. `by_codes` is False
    where the table names its procedures itself.
    """

    keys: list[str]
    names: list[str]
    key: Ints
    known_by: Ints
    several: Flags
    by_codes: bool

    def texts(self, key: Ints) -> list[str]:
        return list(np.array([*self.keys, ""], dtype=object)[key])

    def procedure(self, key: Ints) -> Ints:
        """A number for the procedure of each key, in the order of Procedures."""
        numbers = {name: k for k, name in enumerate(dict.fromkeys(self.names))}
        return np.array([*map(numbers.__getitem__, self.names), -1], dtype=np.int16)[key]


@dataclass
class Grouping:
    """`types` has the type of the codes in each column to search, and `typed_by` any column that gives each row's.

    `named` is the table's procedure column.
    """

    header: Header
    definitions: Sequence[Definition]
    named: int | None
    types: Mapping[int, str]
    typed_by: list[int]

    def __post_init__(self) -> None:
        self.codes = [(Code.parse(text), one) for one in self.definitions for text in one.codes]
        self.places = [_columns_for(code, self.types) for code, _ in self.codes]
        self.searched = sorted({k for columns in self.places for k in columns})
        self.drgs = [k for k, kind in self.types.items() if kind in GROUPERS]
        self.columns = sorted({*self.searched, *self.drgs, *([] if self.named is None else [self.named])})

    @staticmethod
    def by_titles(
        header: Header, definitions: Sequence[Definition], columns: Mapping[str, int], settings: Settings
    ) -> "Grouping | None":
        """None if no procedure is defined. If the user has chosen the procedure column, no other is looked at."""
        if not definitions:
            return None
        named = columns.get("procedure")
        types = {k: kind for k, title in enumerate(header.titles) if (kind := type_of_codes(title)) is not None}
        if settings.procedure_column and named is not None:
            types = {named: types.get(named, "")}
        return Grouping(header, definitions, named, types, header.with_aspect("code type")[:1])

    def procedure_of(self, key: str) -> str:
        return next((one.name for code, one in self.codes if str(code) == key), key)

    def _cells(self, about: Mapping[int, Labels], column: int) -> tuple[Ints, list[tuple[str, str]]]:
        """Each row's place among the distinct pairs of a type and a text."""
        labels, kind = about[column], self.types[column]
        if kind or not self.typed_by:
            return labels.codes, [(kind, text) for text in labels.distinct]
        texts, kinds = labels.distinct, [text and code_type(text) for text in about[self.typed_by[0]].distinct]
        places, pairs = pd.factorize(about[self.typed_by[0]].codes * len(texts) + labels.codes)
        return places, [(kinds[pair // len(texts)], texts[pair % len(texts)]) for pair in pairs.tolist()]

    def _search(self, about: Mapping[int, Labels], column: int, met: dict[int, set[str]]) -> tuple[Ints, Ints]:
        """Each row's code in one column, and how that makes it known. `met` gets the types that each code has."""
        sought: dict[str, list[int]] = {}
        for k, (code, _) in enumerate(self.codes):
            if column in self.places[k]:
                sought.setdefault(code.digits, []).append(k)
        places, cells = self._cells(about, column)
        key, known_by = np.full(len(cells), -1), np.full(len(cells), UNKNOWN)
        for place, cell in enumerate(cells):
            for own in codes_in(*cell):
                for k in (k for k in sought.get(own.digits, ()) if self.codes[k][0].may_be(own.type)):
                    kind = self.codes[k][0].type or own.type
                    met.setdefault(k, set()).add(kind)
                    key[place] = k
                    known_by[place] = BY_DRG if kind in GROUPERS else BY_NAME_OR_ICD if kind == ICD else BY_SERVICE
        return key[places], known_by[places]

    def _refuse_bare_codes(self, met: Mapping[int, set[str]]) -> None:
        for k, types in met.items():
            if len(kinds := sorted(types - {"", ANY_DRG})) > 1:
                code, definition = self.codes[k]
                raise InputError(
                    f"{definition.place}: {self.header.grid.title} has {code} as {listed(kinds)}. Give the code with "
                    f'its type, such as "{kinds[0]} {code}".'
                )

    def find(self, about: Mapping[int, Labels], claims: bool) -> Grouped | None:
        """None where no column tells the procedure. A claim's lines are read by their codes even beside names."""
        looked_at = [*self.searched, *([] if self.named is None else [self.named])]
        if not any(claims or any(about[k].distinct) for k in looked_at):
            return None
        named = Labels() if self.named is None else about[self.named]
        spelled = {plain_code(text): " ".join(text.split()) for text in reversed(named.distinct) if text}
        names = {plain_code(one.name): one.name for one in self.definitions}
        met: dict[int, set[str]] = {}
        has_all_names = names.keys() <= spelled.keys()
        hits = [self._search(about, k, met) for k in self.searched if claims or not has_all_names]
        self._refuse_bare_codes(met)
        by_codes = bool(met) or (bool(self.codes) and names.keys().isdisjoint(spelled))
        if not by_codes:
            names |= {plain: text for plain, text in reversed(spelled.items()) if plain not in names}
        if self.named is not None:
            numbers = {plain: k for k, plain in enumerate(names, len(self.codes))}
            own = named.mapped(lambda text: numbers.get(plain_code(text), -1), np.intp)
            hits.append((own, np.where(own < 0, UNKNOWN, BY_NAME_OR_ICD)))
        keys = [*(str(code) for code, _ in self.codes), *names.values()]
        procedures = [*(one.name for _, one in self.codes), *names.values()]
        found = Grouped(keys, procedures, *hits[0], np.zeros(len(hits[0][0]), dtype=bool), by_codes)
        for key, known_by in hits[1:]:
            first, second = found.procedure(found.key), found.procedure(key)
            found.several[(first >= 0) & (second >= 0) & (first != second)] = True
            better = (known_by < found.known_by) | ((known_by == found.known_by) & (second < first))
            found.key[better], found.known_by[better] = key[better], known_by[better]
        return found

    def stays(self, about: Mapping[int, Labels], count: int) -> Flags:
        """The rows that have a DRG, of whatever procedure."""
        has_drg = np.zeros(count, dtype=bool)
        for k in self.drgs:
            has_drg |= about[k].mapped(lambda text: any(c.digits not in _NO_DRGS for c in codes_in("", text)), bool)
        return has_drg

    def refuse_empty_procedures(self, found: Grouped, key: Ints, left_out: str) -> None:
        """`key` is that of the rows that count, and `left_out` says what became of the others."""
        there, faults = {found.names[k] for k in _present(key)}, Faults()
        for one in (one for one in self.definitions if found.by_codes and not (one.name in there or one.optional)):
            said = f"{one.place}: no row of {self.header.grid.title} counts for {quoted(one.name)}"
            if one.codes:
                own = sorted({k for n, (_, of) in enumerate(self.codes) if of is one for k in self.places[n]})
                titles = listed((quoted(self.header.title(k)) for k in own), "or") or "any column"
                faults.add(
                    f"{said}, by {listed(one.codes, 'or')} in {titles}. Correct the codes, name their column in "
                    f"{cited('procedure_column')}, or delete this row.{left_out}"
                )
            else:
                faults.add(f'{said}, which has no "Codes". Fill them in, or delete this row.')
        faults.raise_any()

    def unmet_codes(self, found: Grouped) -> list[str]:
        """A code that no row has may be mistyped."""
        there = _present(found.key)
        unmet = [f"{code} ({one.name})" for k, (code, one) in enumerate(self.codes) if not (k in there or one.optional)]
        return [f"{self.header.grid.title}: no row is grouped by {listed(unmet)}."] if unmet and found.by_codes else []
