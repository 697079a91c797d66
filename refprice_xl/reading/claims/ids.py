"""The IDs of claims and members. Only a hash of each is held, to tell which are the same."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...basics.libraries import compute, pa
from ...inputs.providers import Flags
from ..rows.labels import Labels

Hashes = NDArray[np.uint64]

# What stands in for a missing ID, and what a spreadsheet leaves of a long one: 1.96661E+14 or 196661000000000.
STAND_IN = re.compile(
    r"[\W_0]*|-(1|9+)|9{5,}|x+|\d([.,]\d+e\+?|e\+)\d+|[1-9]\d{5}0{6,}|#[a-z/]{3,5}[!?]?|redacted|no claim"
    r"|[(<\[#\\]?(null|n/?a|n\.a\.?|n|nan|none|nil|unk(nown)?|missing|blank|tbd"
    r"|not (available|applicable|assigned|provided))[)>\]!]?",
    re.IGNORECASE,
)
# Every cell that `are_no_ids` could refuse fits this, and few others do.
SUSPECT = r"^([^1-9\n]+|-\d+|9+|\d([.,]\d+)?e\+?\d+|\d+0{6})$"
# With only the letters A to F it may be a hash.
_WORD = re.compile(r"(?=\D*$).*[g-z].*", re.IGNORECASE)


def hashes(engine: Any, texts: pa.Array) -> Hashes:
    """The same for 0101, 101 and 101.0, and 0 for a blank. Case counts, as it does in CMS's encrypted IDs."""
    engine.register("ids", pa.table({"id": compute.ascii_ltrim(texts, "0")}))
    plain = "if(suffix(id, '.0'), left(id, -2), id)"
    return np.asarray(engine.execute(f"SELECT if(id = '', 0, hash({plain})) AS id FROM ids").fetchnumpy()["id"])


def _are_numbers(sample: list[str]) -> bool:
    """Whether the IDs are mostly digits, so that a word among them is none."""
    numbered = [text for text in set(sample) if not _WORD.match(text)]
    characters = "".join(numbered)
    return 2 * len(numbered) >= len(set(sample)) and 2 * sum(map(str.isdigit, characters)) >= len(characters) > 0


def are_no_ids(engine: Any, ids: Hashes, suspects: Labels, sample: list[str]) -> Flags:
    """`suspects` has the cells that fit SUSPECT, and `sample` the first cells of the column."""
    words_are_none = _are_numbers(sample)

    def is_in_a_series(text: str) -> bool:
        """99999 is an ID like any other where the IDs count up to it."""
        if not text.isdecimal() or len(text) > 30 or not int(text):
            return False
        return bool(np.isin(ids, hashes(engine, pa.array([str(int(text) - 1), str(int(text) + 1)]))).any())

    def is_no_id(text: str) -> bool:
        fits = STAND_IN.fullmatch(text) or (words_are_none and _WORD.fullmatch(text))
        return bool(text and fits) and not is_in_a_series(text)

    return suspects.mapped(is_no_id)
