"""A made-up program of three procedures, and a program's workbook."""

import pandas as pd

import refprice_xl as rp
from refprice_xl.analysis.scenarios import solve_scenarios
from refprice_xl.reading.scenarios import Scenarios
from refprice_xl.reading.sources import open_source
from refprice_xl.workbook.build import ScenarioBook
from refprice_xl.workbook.sheets.procedures import procedures_cells
from refprice_xl.workbook.templates.new import inputs_of, members_of
from refprice_xl.workbook.yours import Yours

from .programs import ProgramOracle

# Two IDs that a spreadsheet's MATCH would confuse with others. The last two providers are surgery centers.
IDS = ["007", "bc", "b*", "H4", "h5", "C1", "C2"]
RATINGS = [5, 2, 4, 3, 1, None, None]
# Each provider's price, or None where it lacks the procedure, and the procedure's own settings.
PROCEDURES = {
    "Knee": (
        [41_000, 22_000, 29_500, 35_000, 52_000, None, None],
        {"reference_price": 30_000, "coinsurance": 0.2, "max_out_of_pocket": 3000, "cap_applies_to": "allowed_amount"},
    ),
    "Colonoscopy": (
        [2900, 1400, None, 3600, 1150, 950, 1750],
        {"reference_price": 1500, "exempt_types": "Surgery center", "unrated": "ignore", "max_member_bill": 2000},
    ),
    "MRI": (
        [1900, 2300, 700, 850, 1600, None, 520],
        {"preset": "calpers", "quality_uplift": "off", "max_dissatisfied": "off", "exempt_excess_retained": 0.5},
    ),
}


def basket(own=None, names=tuple(PROCEDURES), **general):
    """`own` adds to the settings of some procedures."""
    parts = {}
    for k, name in enumerate(names):
        prices, settings = PROCEDURES[name]
        has = [i for i, price in enumerate(prices) if price]
        table = {
            "provider_id": [IDS[i] for i in has],
            "name": [f"Made-up Hospital {i + 1}" for i in has],
            "price": [prices[i] for i in has],
            "volume": [10 + (17 * i + 29 * k) % 60 for i in has],
            "quality": [None if name == "MRI" else RATINGS[i] for i in has],
            "facility_type": ["Hospital" if RATINGS[i] else "Surgery center" for i in has],
            "region": [["North", "South", "East"][i % 3] for i in has],
            "latitude": [36 + i / 3 for i in has],
            "longitude": [-120 + (i % 3) / 2 for i in has],
        }
        parts[name] = table, settings | (own or {}).get(name, {})
    return ProgramOracle(parts, **{"network": "shared", "quality_uplift": 0.1, "max_dissatisfied": 0.05} | general)


def program_workbook(path, oracle, yours=Yours(), exempt=None):  # noqa: B008
    """Solved, or with the flags `exempt` priced. With rules that no network meets, it prices every other row."""
    table, settings = oracle.table(), oracle.arguments()
    source = open_source(table).with_procedures(settings["procedures"])
    source = source.with_census(settings["census"]) if "census" in settings else source
    scenarios = Scenarios().updated(settings | {"census": None, "procedures": None})
    try:
        results = solve_scenarios(source, scenarios, every=False) if exempt is None else None
    except rp.Infeasible:
        results, exempt = None, [k % 2 == 0 for k in range(len(table))]
    results = results or {"Base": rp.evaluate(table, exempt, **settings)._answer}
    # Compare comes with a second scenario, and stays when that one is gone.
    results |= {"Gone since": results["Base"]}
    members, procedures = members_of(source, scenarios.current), procedures_cells(source.procedures)
    path.write_bytes(
        ScenarioBook(*inputs_of(source, scenarios), results, "", yours, members, [], procedures).as_bytes()
    )
    return path


def table_in(rows, *titles):
    """The rows under the first header with these titles, up to a blank one."""
    top = next(r for r, row in enumerate(rows) if set(titles) <= {cell for cell in row if isinstance(cell, str)})
    key, found = rows[top].index(titles[0]), []
    for r, row in enumerate(rows[top + 1 :], top + 1):
        if row[key] in (None, ""):
            break
        found.append({"row": r + 1, **dict(zip(rows[top], row, strict=True))})
    return found


def flags_of(oracle, network):
    """For each procedure, a flag for each of its providers, from the rows of Network."""
    exempt = {(row["Procedure"], row["Provider ID"]): bool(row["Exempt"]) for row in network}
    return {name: [exempt[name, one] for one in table["provider_id"]] for name, (table, _) in oracle.parts.items()}


def as_frame(network):
    return pd.DataFrame(
        {"procedure": row["Procedure"], "provider_id": row["Provider ID"], "exempt": bool(row["Exempt"])}
        for row in network
    )
