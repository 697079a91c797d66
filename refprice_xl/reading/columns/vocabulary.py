"""What a column's title says about the column."""

import re
from collections.abc import Sequence
from functools import lru_cache

from ...basics.names import squash
from ...inputs.columns import ALL_COLUMNS

# A longer cell is a sentence, not a title.
LONGEST_TITLE = 200
_LONGEST_MARK = 40

_WHO = "(provider|prvdr|prov|facility|hospital|hosp|site)"
_ANY_ID = "(u?id|guid|identifier|number|num|no|nbr|key|sk|ck|ref|reference)"
_MEAN = "avg|average|mean|median|per|unit"
_PRICE = "prices?|allowed|alowd|paid|payments?|pymt|costs?|charges?|chrg|billed|reimbursements?|fees?"
_COUNT = "volumes?|vol|discharges|dschrgs|cases|admissions|admits|episodes|procedures|surgeries|services|srvcs"
_AGREED = "(negotiated|contract(ed)?) (amount|amt|dollars?|rate|price)"
_RELATIVE = r"relative (\w+ )?price|(percent(age)?|pct|multiple|ratio) (of |to )?medicare|medicare (multiple|ratio)"

# Beside a column's own name, which always wins. An earlier pattern wins over a later one.
_PATTERNS = {
    "provider_id": (
        r".*\b(ccn|cms certification (number|num|no))\b.*",
        rf".*\b{_WHO} ?(id|number|num|no|code|identifier)",
        r".*\b(npi|national provider identifier)\b.*",
        r"id|tin|tax id",
    ),
    "name": (rf".*\b{_WHO} (org )?name", rf"{_WHO}|organi[sz]ation( name)?"),
    "price": (rf".*\b({_PRICE}|{_AGREED})\b.*|case rate", r".*\bpmt\b.*|amount|rate"),
    "volume": (
        rf".*\b({_COUNT}|(case|claim|procedure|discharge) (count|cnt))\b.*",
        r"(.* )?(claims|patients|stays|visits|beneficiaries|encounters)|count|n|quantity|qty|units",
    ),
    "quality": (r".*\boverall (star )?rating\b.*", r".*\b(quality|stars?|ratings?)\b.*", r"score", r"(.* )?grade"),
    "dissatisfaction": (r"dissatisfaction (rate|share|probability)|pi|π",),
    "rule": (r"forced? tier",),
    "current_tier": (r"(today s|todays|existing) tier|tier today",),
    "system": (r"(health|hospital|parent) system( name)?|system name",),
    "region": (r".*\b(referral region|hrr)\b.*|region name|market",),
    "latitude": (r"lat",),
    "longitude": (r"lon|lng|long",),
    "procedure": (
        r"(ms |clm )?(drg|apc|cpt|hcpcs|procedure|proc)( (cd|code|definition|number))?",
        r"(ms )?(drg|apc|cpt|hcpcs|procedure) (desc|description|name)",
        r"(.* )?((ms|apr)?drg|apc|cpt ?4?|hcpcs)( (cd|code|number|num|no|nbr|id))?|(.* )?(procedure|proc) (cd|code)",
        r"(.* )?((ms|apr)?drg|apc|cpt ?4?|hcpcs) (desc|description|name|title|definition)",
    ),
}
# These take a column only after every other role has had its choice. A member's ZIP code is not the provider's.
_LENIENT = {
    "medicare_price": r"medicare (price|rate|allowed|allowed amount)",
    "observed_price": r"observed price",
    "zip": rf"((.* )?{_WHO} )?(zip ?5?|zip ?code|postal code)",
    "facility_type": r"(facility|provider) type|type of facility",
}
_NEVER = {
    "price": r"footnote|outlier|date|year|center|centre|count|type|status|rank|percent|percentage|pct|share|sharing"
    rf"|copay|coinsurance|deductible|pocket|(member|patient) (cost|paid|payment)|method|methodology|{_RELATIVE}"
    r"|(paid|payment) (dt|yr|month|quarter|period)",
    "volume": rf"footnote|outlier|emergency|per|date|type|share|percent|pct|rank|{_PRICE}",
    "quality": r"footnote|date|count|year|source|area",
}

NOT_OF_CARE = r"(?!.*\b(birth|brth|dob|death|age|elig\w*|eff\w*|enroll\w*|cover\w*|hire|term\w*|built|founded|per)\b)"
# Columns that say what a row is. They are not read into the table, but they decide which rows belong together.
_ASPECTS = {
    "code": r"(billing )?code",
    "code type": r"(billing )?code (\d )?(type|system|set)",
    "billing class": r"(billing|bill) class|(claim|clm) type",
    "contract": r"(network|plan|payer|payor|product|contract|insurer|carrier)( (name|id|type))?"
    r"|lob|line of business|(care )?setting",
    "method": r"(negotiated|negotiation|rate|price) (type|basis|arrangement)"
    r"|((standard charge|payment|reimbursement|rate|pricing|contract) )?(method|methodology)",
    "measure": r"(measure|metric|indicator)( (id|name|code|description))?",
    "place": r"(.* )?(city|town|state|zip|zip5|zip code)",
    "date": rf"{NOT_OF_CARE}(.*\b(dt|dos|month|mth|quarter|qtr|period|yyyymm|yrmo)\b.*|.*date\b.*)",
    "year": rf"{NOT_OF_CARE}(.* )?(year|yr|fy|cy)",
}

# Titles of one role that are not each other's synonyms: a filter on "NPI" is no filter on "CCN".
_FAMILIES = (
    ("drg", "apc", "cpt|hcpcs"),
    ("ccn", "npi", "tin|tax"),
    ("allowed|alowd", "paid|payments?|pymt|pmt", "charges?|chrg|billed"),
    ("inpatient|ip", "outpatient|op"),
)
REVERSED = r"revers(ed|als?)|rvsl|void(ed)?|cancel(l?ed|l?ation)?|back(ed)? ?out"
_ALL = re.compile(r"(all|both)( \w+){0,3}|(\w+ )?(sub ?)?totals?|overall|combined|(full|whole) year|annual|ytd")
_HARM = (
    r"complications?|comp|readmissions?|readmits?|readm|mortality|mort|deaths?|infections?|ssi|sir|clabsi|cauti|mrsa"
    r"|psi|hac|hai|revisions?|reoperations?|adverse|harms?|errors?|falls|injur(y|ies)|sepsis|complaints?|rank|ranking"
    r"|rshv"
)


@lru_cache(maxsize=4096)
def words(title: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", title)
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))


def says(title: str, pattern: str) -> bool:
    """Whether one of these words or phrases is in the title."""
    return bool(re.search(rf"\b({pattern})\b", words(title)))


@lru_cache(maxsize=4096)
def ranks(title: str) -> dict[str, int]:
    """How well a title fits each documented column that it fits at all. 0 is the column's own name."""
    if len(title) >= LONGEST_TITLE:
        return {}
    if own := next((name for name in ALL_COLUMNS if name not in _LENIENT and squash(name) == squash(title)), None):
        return {own: 0}
    found = {}
    spellings = {words(title), words(re.sub(r"\(.*?\)", "", title))}
    for name, patterns in _PATTERNS.items():
        if name in _NEVER and says(title, _NEVER[name]):
            continue
        for rank, pattern in enumerate(patterns, 1):
            if any(re.fullmatch(pattern, spelling) for spelling in spellings):
                found[name] = rank
                break
    return found


def lenient_fits(role: str, titles: Sequence[str]) -> list[int]:
    """The columns that could have a lenient role. Its own name wins."""
    short = {k: title for k, title in enumerate(titles) if len(title) < LONGEST_TITLE}
    own = [k for k, title in short.items() if squash(title) == squash(role)]
    return own or [k for k, title in short.items() if re.fullmatch(_LENIENT[role], words(title))]


_PROVIDERS = "(provider|facility|hospital|site|rndrng prvdr) "
CONTACTS = {
    "Address": f"({_PROVIDERS})?(street|(street )?address( line)?( ?1)?|st)",
    "City": f"({_PROVIDERS})?(city|town|city town)",
    "Phone": f"({_PROVIDERS})?(tele)?phone( number| no)?",
}


def contact(title: str) -> str:
    """Which of CONTACTS a column has, if any."""
    return "" if words(title) == "st" else _first_fit(CONTACTS, title)


def _first_fit(patterns: dict[str, str], title: str) -> str:
    fitting = (name for name, pattern in patterns.items() if re.fullmatch(pattern, words(title)))
    return next(fitting, "") if len(title) < LONGEST_TITLE else ""


@lru_cache(maxsize=4096)
def aspect(title: str) -> str:
    """What the column says about a row, or ""."""
    return _first_fit(_ASPECTS, title)


def is_id(title: str) -> bool:
    return bool(re.search(rf"\b{_ANY_ID}$", words(title))) or title.endswith(("ID", "#"))


def settled(title: str) -> str:
    """A title under which a column, having been obeyed once, no longer leaves out rows or raises a question."""
    return f"{title} (as read)" if aspect(title) in ("code type", "billing class", "method", "measure") else title


def clash(one: str, other: str) -> bool:
    """Whether two titles name different members of one family."""
    for family in _FAMILIES:
        first, second = ({member for member in family if says(title, member)} for title in (one, other))
        if first and second and not first & second:
            return True
    return False


def is_sum(title: str) -> bool:
    """Whether a money column looks like a total over all cases, and not the price of one."""
    return says(title, "total|tot|ttl|sum|aggregated?|agg|cumulative|ytd|annual|yearly") and not says(title, _MEAN)


def reversal_in(text: str) -> str:
    """The words of a cell that could mark a claim as taken back, or "". The rest may be about the patient."""
    found = re.search(rf"(?i)\b((claim|line) )?({REVERSED})\b", text.replace("_", " "))
    return found[0] if found and len(text) < _LONGEST_MARK else ""


def says_all(text: str) -> bool:
    """Whether a cell in any column could mark a row as the sum of others, as "All ages" does."""
    is_number = text.lstrip("-").replace(".", "").isdigit()
    return not is_number and len(text) < _LONGEST_MARK and bool(_ALL.fullmatch(words(text)))


def is_negotiated(title: str) -> bool:
    return says(title, f"{_AGREED}|case rate")


def is_charge(title: str) -> bool:
    return says(title, "charges?|charged|chrg|billed") and not is_negotiated(title)


def is_government_price(title: str) -> bool:
    return says(title, "medicare|mdcr|mcr|cms|medicaid") and not is_negotiated(title)


def is_relative_price(title: str) -> bool:
    return says(title.replace("%", " percent "), _RELATIVE)


def is_paid(title: str) -> bool:
    """Whether a money column has dollars for a case, however the contract sets them."""
    return says(title, "allowed|alowd|paid|payments?|pymt|pmt|per (case|stay|episode|procedure)")


def is_harm(title: str) -> bool:
    """Whether a lower number may be the better one."""
    return says(title, _HARM)


def is_rating(title: str) -> bool:
    return says(title, "stars?|ratings?|grade")
