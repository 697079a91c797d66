"""An insurer's index file, or table of contents: which in-network files are those of a plan."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ....basics.errors import InputError, Unusable
from ....basics.in_words import listed, quoted
from ....basics.names import squash
from ...formats.packed import contents, readable
from .json_records import JsonRecords, objects, parsed, text
from .streams import MEGABYTE, opened

STRUCTURE = "reporting_structure"
_NAMES = ("plan_name", "plan_sponsor_name", "issuer_name")
# An issuer has 5 characters, its product 10, a plan of that product 14, and a variant of the plan 16.
_HIOS_ID = re.compile(r"\d{5}([a-z]{2}\d{3}(\d{4}(\d\d)?)?)?")
_OF_THE_ISSUER, _EXACTLY = 5, 17
_EXAMPLES = 8


@dataclass
class InNetworkFile:
    location: str
    description: str
    plans: list[str] = field(default_factory=list)


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", name.casefold().replace("'", "").replace("’", ""))


def _closeness(plan: Mapping[str, Any], sought: str) -> int:
    """Return 0 for another plan. Where one HIOS ID starts the other, return the length of the shorter."""
    asked, own = squash(sought), squash(text(plan.get("plan_id")))
    # An EIN that was a number has lost any 0 in front.
    if own and asked.lstrip("0") == own.lstrip("0"):
        return _EXACTLY
    if set(_words(sought)) <= {word for key in _NAMES for word in _words(text(plan.get(key)))}:
        return _EXACTLY
    shorter, longer = sorted((asked, own), key=len)
    are_hios = _HIOS_ID.fullmatch(asked) and _HIOS_ID.fullmatch(own) and squash(text(plan.get("plan_id_type"))) != "ein"
    return len(shorter) if are_hios and longer.startswith(shorter) else 0


def _needle(sought: str) -> re.Pattern[bytes]:
    """What a record must hold to be worth parsing. JSON may spell any other letter than ASCII's in two ways."""
    if _HIOS_ID.fullmatch(squash(sought)):
        sought = squash(sought)[:_OF_THE_ISSUER]
    longest = max(re.findall(r"[a-z1-9][a-z0-9]*", sought.casefold()), key=len, default="") if sought.isascii() else ""
    # Between two letters there may be a hyphen or an apostrophe, which JSON may also escape.
    return re.compile(r"(?:[^a-z0-9]{1,3}|\\u2019|\\u0027)?".join(longest).encode(), re.IGNORECASE)


def _printable(value: object) -> str:
    return "".join(c for c in text(value) if c.isprintable())


def _described(plan: Mapping[str, Any]) -> str:
    known_as = " ".join(filter(None, (_printable(plan.get("plan_id_type")).upper(), _printable(plan.get("plan_id")))))
    name, sponsor, issuer = (_printable(plan.get(key)) for key in _NAMES)
    parts = name, sponsor and f"for {sponsor}", issuer and f"from {issuer}", f"({known_as})"
    return " ".join(filter(None, parts))


def _structures(path: Path, needle: re.Pattern[bytes], progress: Callable[[int, int], None]) -> Iterator[bytes]:
    done, shown, total = 0, -1, path.stat().st_size

    def meter(count: int) -> None:
        nonlocal done, shown
        done += count
        if shown != (shown := min(done, total) // MEGABYTE):
            progress(shown, total // MEGABYTE)

    for content in contents(path):
        with opened(content, meter) as stream:
            records = JsonRecords(stream)
            yield from (record for _, record in records.holding({STRUCTURE: needle}))
            if STRUCTURE not in records.outline():
                raise Unusable(f'is not an insurer\'s index file: it has no "{STRUCTURE}".')


def _matches(path: Path, sought: str, progress: Callable[[int, int], None]) -> list[InNetworkFile]:
    """Only the closest plans count, so an issuer's files are not listed beside those of the product that is sought."""
    found: dict[int, dict[str, InNetworkFile]] = {}
    for record in _structures(path, _needle(sought), progress):
        plans = [(_closeness(one, sought), one) for one in objects(next(parsed(record, "reporting_plans"), None))]
        best = max((closeness for closeness, _ in plans), default=0)
        names = [_described(one) for closeness, one in plans if best and closeness == best]
        for file in objects(next(parsed(record, "in_network_files"), None)) if names else ():
            if location := _printable(file.get("location")):
                new = InNetworkFile(location, _printable(file.get("description")))
                own = found.setdefault(best, {}).setdefault(location, new)
                own.plans = list(dict.fromkeys([*own.plans, *names]))
    return list(found[max(found)].values()) if found else []


def _first_plans(path: Path) -> list[str]:
    names: dict[str, None] = {}
    for record in _structures(path, re.compile(b""), lambda done, total: None):
        names |= dict.fromkeys(map(_described, objects(next(parsed(record, "reporting_plans"), None))))
        if len(names) >= _EXAMPLES:
            break
    return list(names)[:_EXAMPLES]


def in_network_files(path: Path, sought: str, progress: Callable[[int, int], None]) -> list[InNetworkFile]:
    """Each once, in the index's order. `progress` gets the megabytes read and their total."""
    if not _words(sought):
        raise InputError("The plan is blank. Give words of its name, or its EIN or HIOS ID.")
    try:
        with readable(path):
            if found := _matches(path, sought, progress):
                return found
            examples = listed(_first_plans(path), most=_EXAMPLES) or "no plan at all"
    except Unusable as error:
        raise InputError(f"{path.name} {error.what}") from None
    raise InputError(
        f"{path.name} lists no in-network file for a plan {quoted(sought)}. It starts with {examples}. Give whole "
        "words of the plan's name, its sponsor's or its issuer's, or its EIN or HIOS ID."
    )
