"""`refprice prices` and `refprice index`."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from ..basics.in_words import counted, listed
from ..hosts.worker.channel import Channel
from ..reading.cells.grid import Grid
from ..reading.prices.files.index import in_network_files
from ..reading.prices.price_table import PriceTable, price_table
from ..reading.prices.traits import TRAITS
from ..reading.prices.wanted import Wanted
from ..reading.scenarios import Scenarios
from ..reading.sources import procedures_in
from ..reading.tables.procedures import read_procedures
from ..reports.csv_file import csv_bytes
from ..reports.prices import (
    brief_table,
    code_cells,
    described_sentences,
    evidence_cells,
    found_sentence,
    left_out_lines,
    plans_sentence,
    prices_provenance,
    provider_cells,
)
from ..reports.terminal import SHOWN_ROWS, drawn, wrapped
from ..workbook.build import ScenarioBook
from ..workbook.sheets.procedures import procedures_cells
from .earlier_output import is_earlier_output
from .reply import BAD_INPUT, Reply, as_json, said

_SHOWN_PLANS = 20


def _text(prices: PriceTable) -> str:
    said = wrapped(found_sentence(prices), *left_out_lines(prices, SHOWN_ROWS))
    if not prices.rows:
        return "\n".join(said)
    said += wrapped(*described_sentences(prices), plans_sentence(prices, _SHOWN_PLANS))
    return "\n".join([*drawn(brief_table(prices, SHOWN_ROWS)), "", *said])


def find_prices(channel: Channel, given: Mapping[str, Any]) -> Reply:
    choices = {name: given[name] for name in (*(trait.name for trait in TRAITS), "medicare_code")}
    path, out = given["settings"].get("procedures"), given["out"] or ""
    grid = procedures_in(path) if path else None
    wanted = Wanted.each(given["code"], given["payer"], given["plan"], read_procedures(grid) if grid else (), **choices)
    joined = {name: given[name] for name in ("hospitals", "medicare", "npis", "cache", "scheduler")}
    besides = [Path(one) for one in (path, out if out and is_earlier_output(Path(out)) else None) if one]
    prices = price_table(map(Path, given["paths"]), wanted, channel.meter(), **joined, besides=besides)
    reply = Reply(as_json(prices.as_json()) if given["json"] else _text(prices), said((), prices.warnings))
    if not prices.rows:
        reply.code = BAD_INPUT
    elif out.lower().endswith(".csv"):
        reply.file = csv_bytes(provider_cells(prices, labeled=False))
    elif out:
        cells, about = provider_cells(prices, labeled=True), prices_provenance(prices)
        book = ScenarioBook(cells, Scenarios(), source=about, prices=evidence_cells(prices))
        if prices.is_program:
            book = replace(book, procedures=procedures_cells(grid or Grid.of("", code_cells(prices))))
        reply.file = book.as_bytes()
    return reply


def list_files(channel: Channel, given: Mapping[str, Any]) -> Reply:
    files = in_network_files(Path(given["index"]), given["plan"], channel.meter())
    plans = listed(dict.fromkeys(plan for one in files for plan in one.plans))
    reply = Reply(messages=[f"{counted(len(files), 'in-network file')} of {plans}. Nothing was downloaded."])
    reply.text = (
        as_json({"rows": list(map(asdict, files))}) if given["json"] else "\n".join(one.location for one in files)
    )
    return reply
