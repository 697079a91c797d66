"""The rows of an analysis as a table."""

from dataclasses import replace

from ..analysis.report import Report
from ..analysis.review.replay import BILL_SIZES
from ..basics.names import label
from ..inputs.setting_kinds import Share
from ..inputs.settings import SETTINGS
from .table import TEXT, Row, Table, TableColumn

# A key that is not here is a plain number, under its own words.
_COLUMNS = (
    TableColumn("provider_id", "Provider ID", TEXT),
    TableColumn("name", "Name", TEXT, 44),
    TableColumn("procedure", "Procedure", TEXT, 48),
    TableColumn("setting", "Setting", TEXT, 22),
    TableColumn("reason", "Reason", TEXT, 70),
    TableColumn("message", "Message", TEXT, 60),
    TableColumn("note", "Note", TEXT, 64),
    TableColumn("status", "Status", TEXT, 12),
    TableColumn("objective", "Cost minimized", "money"),
    TableColumn("baseline_cost", "Cost with no reference price", "money"),
    TableColumn("payer_cost", "Plan's cost", "money"),
    TableColumn("member_cost", "Members pay extra", "money"),
    TableColumn("exempt_count", "Exempt providers", "number"),
    TableColumn("exempt_share", "Exempt share", "share"),
    TableColumn("dissatisfied", "Dissatisfied", "fine share"),
    *(TableColumn(key, label(key), TEXT) for key in ("claim_id", "plan_option", "tier")),
    *(TableColumn(key, label(key), "cents") for key in ("allowed", "cap")),
    *(TableColumn(key, label(key), TEXT, 24) for key in ("system", "preset")),
    TableColumn("total_savings", "Saved together", "money"),
    TableColumn("cost", "Savings forgone", "money"),
    TableColumn("cost_at_todays_prices", "Forgone at today's prices", "money"),
    TableColumn("price_cut", "Price cut", "share"),
    TableColumn("spending", "Allowed a year", "money"),
    TableColumn("members_billed", "Cases with a bill", "count"),
    TableColumn("included", "In the program", "flag"),
    TableColumn("cases_billed", "Cases with a bill", "count", 10),
    TableColumn("billed", "Billed above the cap", "money"),
    TableColumn("largest_bill", "Largest bill", "money", 11),
    *(TableColumn(f"bills_over_{size}", f"Bills over ${size:,}", "count", 10) for size in BILL_SIZES),
    *(TableColumn(key, label(key), "money") for key in ("savings", "flip_cost", "admin_cost", "net_savings")),
    *(TableColumn(key, label(key), "price") for key in ("reference_price", "negotiating_price", "exempt_price")),
    *(TableColumn(key, label(key), "flag") for key in ("exempt", "frontier", "systems_together")),
    *(TableColumn(key, label(key), "fine share") for key, one in SETTINGS.items() if isinstance(one.kind, Share)),
)
# JSON and formulas keep the status's own word.
_STATUS = {"infeasible": "no network", "time_limit": "not proved"}


def columns_for(keys: list[str]) -> list[TableColumn]:
    """Return the columns as a sheet titles them. The ends of a range are in the unit of the figure before them."""
    declared, columns = {column.key: column for column in _COLUMNS}, list[TableColumn]()
    for key in keys:
        unit = columns[-1].unit if key in ("low", "high") else "number"
        columns.append(declared.get(key, TableColumn(key, label(key), unit)))
    return columns


def report_table(report: Report) -> Table:
    """Return the table of a formula or a CSV file, whose titles are the keys' own words."""
    columns = [column._replace(title=label(column.key)) for column in columns_for(report.keys)]
    return Table(columns, list(map(Row, report.rows)))


def appendix_table(report: Report) -> Table:
    units = {title: TEXT if isinstance(value, str) else "number" for title, value in report.appendix[0].items()}
    return Table([TableColumn(title, title, unit) for title, unit in units.items()], list(map(Row, report.appendix)))


def with_plain_status(table: Table) -> Table:
    """Return the table with each status in the words that people read."""
    rows = []
    for row in table.rows:
        plain = _STATUS.get(row.values.get("status", ""))
        rows.append(Row({**row.values, "status": plain}) if plain else row)
    return replace(table, rows=rows)
