"""A JSON price file: a hospital's, or an insurer's in-network rates."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager
from typing import IO, Any

from ...basics.errors import Unusable
from .findings import Findings, Party
from .insurer import REFERENCES, Insurer
from .json_records import Records, objects, parsed, text, texts
from .rate import Rate
from .wanted import REVENUE, code_type

_CHARGES, _IN_NETWORK = "standard_charge_information", "in_network"
_OTHER_FILES = {
    "reporting_structure": "is an insurer's table of contents, which holds only links. Download the in-network files "
    "that it lists, and give those.",
    "out_of_network": "has an insurer's out-of-network amounts. Give its in-network file.",
}


def _hospital_rates(item: Mapping[str, Any], number: int, found: Findings) -> Iterator[Rate]:
    codes = [(text(one.get("type")), text(one.get("code"))) for one in objects(item.get("code_information"))]
    if not (kind := found.wanted.code.type_among(codes)):
        return
    found.other_items -= 1
    for j, charge in enumerate(objects(item.get("standard_charges")), 1):
        for k, plan in enumerate(objects(charge.get("payers_information")) or [{}], 1):
            yield Rate(
                f"item {number}, charge {j}, payer {k}",
                kind,
                text(item.get("description")),
                text(plan.get("payer_name")),
                text(plan.get("plan_name")),
                text(charge.get("setting")),
                text(charge.get("billing_class") or item.get("billing_class")),
                next((value for own, value in codes if code_type(own) == REVENUE), ""),
                text([charge.get("modifier_code"), charge.get("modifiers"), item.get("modifiers")]),
                text(plan.get("methodology")),
                text(plan.get("standard_charge_dollar")),
                text(plan.get("standard_charge_percentage")),
                text(charge.get("gross_charge")),
                text(plan.get("median_amount")) or text(plan.get("estimated_amount")),
            )


def _hospital(about: Mapping[str, Any]) -> Party:
    if not text(about.get("hospital_name")):
        raise Unusable("does not name its hospital, as CMS's format has it.")
    locations = texts(about.get("location_name") or about.get("hospital_location"))
    npis = tuple(re.findall(r"\b\d{10}\b", text(about.get("type_2_npi"))))
    return Party(text(about["hospital_name"]), npis, locations, texts(about.get("hospital_address")))


def read_json(stream: IO[bytes], reopen: Callable[[], AbstractContextManager[IO[bytes]]], found: Findings) -> None:
    """An insurer's groups may come before its rates or after, so those that are needed take a second pass."""
    digits = re.escape(found.wanted.code.digits.encode())
    needle = re.compile(rb'code"\s*:\s*"?[^",]{0,12}(?i:' + digits + rb")")
    records, insurer = Records(stream), Insurer(found)
    for name, record in records.holding({_CHARGES: needle, _IN_NETWORK: needle}):
        if name == _IN_NETWORK:
            insurer.read_item(record, records.counts[name])
        else:
            for item in objects(next(parsed(record))):
                for rate in _hospital_rates(item, records.counts[name], found):
                    found.add(rate)
    about = records.outline()
    found.updated = text(about.get("last_updated_on"))
    found.other_items += sum(records.counts.get(name, 0) for name in (_CHARGES, _IN_NETWORK))
    if isinstance(about.get(_CHARGES), list):
        found.hospital = _hospital(about)
    elif isinstance(about.get(_IN_NETWORK), list):
        if insurer.needed and records.counts.get(REFERENCES):
            with reopen() as again:
                insurer.read_references(Records(again), records.counts[REFERENCES])
        insurer.finish(about)
    else:
        unknown = "is not a price file in CMS's format for hospitals or for insurers."
        raise Unusable(next((words for key, words in _OTHER_FILES.items() if key in about), unknown))
