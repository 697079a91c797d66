"""Numbers as people type them: `$1,234.50`, `1.234,50 €`, `12%`, `(300)`, `4 stars`."""

import re
import unicodedata
from numbers import Number

POINT, COMMA = "point", "comma"

_CURRENCY = r"(?:us\$|usd|eur|gbp|[$€£])"
_SHAPE = re.compile(
    rf"(?P<sign>[-+]?)\s*{_CURRENCY}?\s*(?P<late_sign>-?)\s*(?P<digits>[\d.,][\d.,' ]{{0,40}}?)"
    rf"(?P<exponent>e[-+]?\d{{1,3}})?\s*(?P<suffix>%|-|{_CURRENCY}|)",
    re.ASCII,
)
_STARS = re.compile(r"(.*?) ?(?:(?:/|out of|of) ?5(?: stars?)?|-? ?stars?|★)")
_DIGITS = {
    POINT: re.compile(r"(?:\d*|[1-9]\d{0,2}(?:[,' ]\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.\d*)?"),
    COMMA: re.compile(r"(?:\d*|[1-9]\d{0,2}(?:[.' ]\d{3})+)(?:,\d*)?"),
}


def readings(text: str, stars: bool = False) -> dict[str, float]:
    """What the text means under each decimal mark that can read it."""
    # A raised digit marks a footnote, and would be joined to the number.
    if any(c.isdigit() and not c.isdecimal() for c in text[:200]):
        return {}
    text = " ".join(unicodedata.normalize("NFKC", text[:200]).lower().split())
    text = text.replace("−", "-").replace("’", "'").removeprefix("'")
    if stars and (rating := _STARS.fullmatch(text)):
        text = rating[1]
    bracketed = text.startswith("(") and text.endswith(")")
    shape = _SHAPE.fullmatch(text[1:-1] if bracketed else text)
    if not shape or not any(c.isdigit() for c in shape["digits"]):
        return {}
    negative = bracketed or "-" in (shape["sign"], shape["late_sign"], shape["suffix"])
    # Shifting the exponent keeps 1.18% exactly the same number as 0.0118.
    exponent = int((shape["exponent"] or "e0")[1:]) - 2 * (shape["suffix"] == "%")
    found = {}
    for mark, pattern in _DIGITS.items():
        if pattern.fullmatch(shape["digits"]):
            bare = re.sub(r"[^\d.]" if mark == POINT else r"[^\d,]", "", shape["digits"]).replace(",", ".")
            found[mark] = float(f"{'-' if negative else ''}{bare}e{exponent}")
    if "$" in text and POINT in found:
        return {POINT: found[POINT]}
    return found


def as_number(value: object) -> float | None:
    """One value on its own, such as a setting. `30,000` is thirty thousand."""
    if isinstance(value, str):
        return next(iter(readings(value).values()), None)
    # The test for a Number is slow, so the usual two come first.
    if isinstance(value, (float, int, Number)) and not isinstance(value, bool):
        try:
            return float(value)  # type: ignore[arg-type]
        except (OverflowError, TypeError, ValueError):
            return None
    return None
