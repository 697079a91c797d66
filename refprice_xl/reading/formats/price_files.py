"""A published price file is no table of providers. This tells one by its first bytes, however large it is."""

import re

from ...basics.errors import InputError
from ...basics.names import for_a_dialog
from .packed import Content

_PEEK = 1 << 16
_HOSPITAL = "one hospital's published price file"


def hospital_csv(header: str) -> str:
    return f"{_HOSPITAL} (its header is {header})"


_KINDS = {
    # An analyst's own table may keep the published titles, but not the two rows about the hospital above them.
    r"[^\n]*hospital_name[^\n]*last_updated_on[^\n]*\n.*standard_charge ?\|": hospital_csv("row 3"),
    r'\s*\{.*"(hospital_name|standard_charge_information|attestation|affirmation)"': _HOSPITAL,
    r'\s*\{.*"reporting_structure"': "an insurer's table of contents, which links to its price files",
    r'\s*\{.*"(reporting_entity_name|in_network|provider_references)"': "an insurer's published price file",
}


def price_file(name: str, kind: str) -> InputError:
    cure = (
        "press Load prices" if for_a_dialog() else 'run: refprice prices FOLDER --code "MS-DRG 470" --out prices.xlsx'
    )
    return InputError(f"{name} is {kind}, not a table of providers. Put such files in a folder, and {cure}")


def refuse_price_file(content: Content) -> None:
    with content.open() as stream:
        start = stream.read(_PEEK).replace(b"\0", b"").decode("ascii", "ignore")
    for pattern, kind in _KINDS.items():
        if re.match(pattern, start, re.DOTALL | re.IGNORECASE):
            raise price_file(content.name, kind)
