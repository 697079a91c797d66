"""The commands that compute, as the worker runs them."""

import base64
import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from ..analysis.answer import Answer
from ..analysis.best_price import best_price
from ..analysis.calibrate import calibrate, calibrate_year
from ..analysis.explain import explain
from ..analysis.export import exported
from ..analysis.forecast import forecast
from ..analysis.last_year import LastYear
from ..analysis.portfolio import portfolio
from ..analysis.recommend.recommendation import recommend
from ..analysis.report import Progress, Report
from ..analysis.review.design import Design
from ..analysis.review.pairing import Pairing, reader
from ..analysis.review.replay import replay
from ..analysis.review.review import review
from ..analysis.scenarios import solve_scenarios
from ..analysis.solve import evaluate_table, solve_table
from ..analysis.stability import stability
from ..analysis.sweep import checked_values, parse_vary, sweep
from ..analysis.systems import explain_system
from ..basics.errors import Infeasible, InputError
from ..basics.in_words import counted, listed
from ..basics.input_guard import guarding
from ..basics.names import PUBLISHED_FILES
from ..basics.phases import showing
from ..hosts.worker.channel import Channel
from ..inputs.settings import Settings
from ..models.export import model_bytes
from ..reading.cells.grid import Grid
from ..reading.prices.files.index import in_network_files
from ..reading.prices.price_table import price_table
from ..reading.prices.traits import TRAITS
from ..reading.prices.wanted import Wanted
from ..reading.scenarios import Scenarios
from ..reading.solved import SNAPSHOT, replay_in
from ..reading.sources import Source, open_source, procedures_in
from ..reading.tables.procedures import read_procedures
from ..reports.analyses import report_table
from ..reports.cells import blank_for_nan
from ..reports.csv_file import csv_bytes, frame_bytes
from ..reports.prices import PRICES_SHEET, code_cells, evidence_cells, prices_provenance, provider_cells
from ..reports.tables import network_table
from ..reports.terminal import answer_text, design_text, prices_text, report_text
from ..workbook.build import ScenarioBook, replay_bytes, report_bytes
from ..workbook.checks.working import why_no_formulas
from ..workbook.layout import KEPT_NOTES
from ..workbook.published import Published
from ..workbook.sheets.compare import Results
from ..workbook.sheets.kept import kept_notes
from ..workbook.sheets.procedures import procedures_cells
from ..workbook.templates.new import cost_sharing_of, import_of, inputs_of, members_of, new_workbook, source_of
from ..workbook.templates.recommended import recommended_workbook
from ..workbook.yours import Yours
from .claims import lists_claims, show_step
from .earlier_output import is_earlier_output
from .reply import Reply, said

BAD_INPUT, INFEASIBLE = 2, 3


def _json(value: object) -> str:
    return json.dumps(value, indent=1, allow_nan=False, default=lambda number: number.item())


def _answered(answer: Answer, given: Mapping[str, Any], beside: Mapping[str, object] | None = None) -> Reply:
    """With the file, if that is to be CSV. `beside` has further keys for the JSON."""
    reply = Reply(messages=said(answer.program.table.notes, answer.warnings))
    if given["json"]:
        columns = {name: blank_for_nan(values) for name, values in answer.provider_columns().items()}
        providers = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
        reply.text = _json(
            {**answer.figures(), "rule_costs": answer.rule_costs, "providers": providers, **(beside or {})}
        )
    else:
        reply.text = answer_text(answer)
    if (given["out"] or "").lower().endswith(".csv"):
        reply.file = csv_bytes(network_table(answer).cells())
    return reply


def _design(source: Source, given: Mapping[str, Any], channel: Channel) -> Reply:
    settings = Settings().updated(given["settings"])
    channel.expect([settings])
    found = recommend(source, settings, channel.status)
    with showing(channel.status, "Comparing it with other networks..."):
        reply = _answered(found.answer, given, found.beside_the_solve())
    if not given["json"]:
        reply.text += f"\n\n{design_text(found)}"
    if (given["out"] or "").lower().endswith(".xlsx"):
        channel.status("Drawing the sheets...")
        reply.file = recommended_workbook(source, found)
    return reply


def _network(source: Source, scenarios: Scenarios, given: Mapping[str, Any], progress: Progress) -> Reply:
    out, settings = (given["out"] or "").lower(), scenarios.current
    results: Results
    if given["command"] == "evaluate":
        results = {scenarios.chosen: evaluate_table(source.read(settings), settings)}
    else:
        results = solve_scenarios(source, scenarios, out.endswith(".xlsx") and not given["scenario"], progress)
    answer = results[scenarios.chosen]
    assert isinstance(answer, Answer)
    reply = _answered(answer, given)
    if len(scenarios.settings) > 1:
        others = " Compare has the others." if len(results) > 1 else ""
        reply.messages.append(f'This is scenario "{scenarios.chosen}".{others}')
    if out.endswith(".xlsx"):
        cells, kept = inputs_of(source, scenarios)
        yours = Yours.read(source.sheet, kept_notes(source.sheet(KEPT_NOTES)))
        yours = Yours(cap=yours.cap, caps=yours.caps) if answer.program.table.numbered else yours
        members, prices = members_of(source, settings), source.sheet(PRICES_SHEET)
        procedures = procedures_cells(source.procedures_grid(settings))
        book = ScenarioBook(cells, kept, results, source_of(source), yours, members, prices, procedures)
        book = replace(book, imported=import_of(source), cost_sharing=cost_sharing_of(source, settings))
        reply.file = replace(book, last_year=LastYear.of_cells(replay_in(source.sheet(SNAPSHOT)))).as_bytes()
        reply.messages += filter(None, [why_no_formulas(answer)])
    return reply


def _analysis(
    source: Source, settings: Settings, given: Mapping[str, Any], progress: Progress
) -> tuple[Report, Sequence[str]]:
    command = given["command"]
    if command == "calibrate":
        pilot = source.read_pilot(settings, open_source(given["providers"]) if given["providers"] else None)
        return calibrate(pilot, settings), pilot.notes
    vary = checked_values(parse_vary(given["vary"])) if command == "sweep" or given.get("vary") else {}
    if command == "best-price" and set(vary) - {"reference_price"}:
        raise InputError("best-price varies only the reference price: --vary reference_price=P25,P50,30000,200%")
    table = source.read(settings, by_procedure=command == "portfolio")
    if command == "sweep":
        report = sweep(table, settings, vary, progress)
    elif command == "best-price":
        report = best_price(table, settings, vary.get("reference_price"), progress)
    elif command == "explain" and given.get("system") is not None:
        if given["provider"]:
            raise InputError("--system and --provider ask different questions. Give one of them.")
        report = explain_system(table, settings, given["system"])
    elif command == "explain":
        report = explain(table, settings, given["provider"], progress)
    elif command == "stability":
        report = stability(table, settings, **{k: given[k] for k in ("draws", "seed") if given[k]}, progress=progress)
    elif command == "forecast":
        report = forecast(solve_table(table, settings))
    else:
        report = portfolio(table, settings, progress)
    return report, table.notes


def _prices(channel: Channel, given: Mapping[str, Any]) -> Reply:
    choices = {name: given[name] for name in (*(trait.name for trait in TRAITS), "medicare_code")}
    path, out = given["settings"].get("procedures"), given["out"] or ""
    grid = procedures_in(path) if path else None
    wanted = Wanted.each(given["code"], given["payer"], given["plan"], read_procedures(grid) if grid else (), **choices)
    joined = {name: given[name] for name in ("hospitals", "medicare", "npis", "cache", "scheduler")}
    besides = [Path(one) for one in (path, out if out and is_earlier_output(Path(out)) else None) if one]
    prices = price_table(map(Path, given["paths"]), wanted, channel.meter(), **joined, besides=besides)
    reply = Reply(_json(prices.as_json()) if given["json"] else prices_text(prices), said((), prices.warnings))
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


def _index(channel: Channel, given: Mapping[str, Any]) -> Reply:
    files = in_network_files(Path(given["index"]), given["plan"], channel.meter())
    plans = listed(dict.fromkeys(plan for one in files for plan in one.plans))
    reply = Reply(messages=[f"{counted(len(files), 'in-network file')} of {plans}. Nothing was downloaded."])
    reply.text = (
        _json({"rows": list(map(asdict, files))}) if given["json"] else "\n".join(one.location for one in files)
    )
    return reply


def _command(channel: Channel, given: Mapping[str, Any]) -> Reply:
    if given["command"] == "prices":
        return _prices(channel, given)
    if given["command"] == "index":
        return _index(channel, given)
    source = None if given["input"] is None else open_source(given["input"])
    if given["command"] == "new":
        reply = Reply(file=new_workbook(given["template"], given["settings"], source))
        for table in source.tables.values() if source else ():
            reply.messages = said(table.notes, table.warnings)
        return reply
    assert source
    if given["command"] in ("layout", "cases"):
        return show_step(source, given)
    if given["command"] == "design":
        return _design(source, given, channel)
    if given["command"] == "publish":
        claims = open_source(given["claims"]) if given["claims"] else None
        published = Published.of_workbook(source, source.sheet).given(given["settings"], claims)
        return Reply(messages=said((), published.warnings()), files=published.files())
    if given["command"] == "replay":
        return _replay(source, given)
    if given.get("after") is not None:
        return _reported(_year(source, given), given)
    if given.get("comparison"):
        raise InputError("--comparison goes with a second file, of the year after. For a pilot, give --price-trend.")
    scenarios = source.scenarios.choose(given["scenario"]).updated(given["settings"])
    channel.expect(scenarios.settings.values())
    if given["command"] == "export":
        model = exported(table := source.read(scenarios.current), scenarios.current)
        content = model_bytes(model, Path(given["out"]).suffix.lower())
        return Reply(messages=said(table.notes, model.warnings), file=content)
    if given["command"] in ("solve", "evaluate"):
        with showing(channel.status, "Working out the results..."):
            return _network(source, scenarios, given, channel.progress)
    return _reported(_analysis(source, scenarios.current, given, channel.progress), given)


def _year(before: Source, given: Mapping[str, Any]) -> tuple[Report, Sequence[str]]:
    design, others = Design.of(before, given["scenario"], given["settings"]), given["comparison"]
    pairing = Pairing.read(design, open_source(given["after"]), others and tuple(map(open_source, others)))
    return (review if given["command"] == "review" else calibrate_year)(pairing), pairing.table.notes


def _replay(result: Source, given: Mapping[str, Any]) -> Reply:
    design, claims = Design.of(result, given["scenario"], given["settings"]), open_source(given["claims"])
    table = reader(design, claims, same_year=True)(design.reading)
    report = replay(design, claims.name, table)
    reply = _reported((report, table.notes), {**given, "out": None})
    if out := given["out"]:
        reply.file = frame_bytes(report.listed_claims()) if out.lower().endswith(".csv") else replay_bytes(report)
        reply.messages.append(lists_claims(out))
    return reply


def _reported(found: tuple[Report, Sequence[str]], given: Mapping[str, Any]) -> Reply:
    report, notes = found
    reply = Reply(_json(report.as_json()) if given["json"] else report_text(report), said(notes, report.warnings))
    if given["out"]:
        is_csv = given["out"].lower().endswith(".csv")
        reply.file = csv_bytes(report_table(report).cells()) if is_csv else report_bytes(report, report.title)
    reply.code = 0 if report.found_network else INFEASIBLE
    return reply


def _texts_in(value: object) -> Iterator[str]:
    """Whatever in the arguments could name a file, down to each value of NAME=V1,V2."""
    if isinstance(value, str):
        yield value
        if "=" in value:
            yield from map(str.strip, value.partition("=")[2].split(","))
    elif isinstance(value, dict | list):
        for part in value.values() if isinstance(value, dict) else value:
            yield from _texts_in(part)


def run(channel: Channel, **given: Any) -> dict[str, Any]:
    try:
        inside = PUBLISHED_FILES if given["command"] == "publish" else ()
        with guarding(given["out"], _texts_in(given | {"out": None}), inside):
            reply = _command(channel, given)
    except Infeasible as error:
        blanks = dict.fromkeys(("objective", "bound", "gap", "payer_cost", "member_cost", "savings", "exempt_count"))
        blanks |= dict.fromkeys(("baseline_cost", "solve_seconds"))
        text = _json(error.as_json() | blanks | {"providers": []}) if given.get("json") else ""
        reply = Reply(text, [*said((), error.warnings), error.message], code=INFEASIBLE)
    files = {name: base64.b64encode(content).decode() for name, content in reply.files.items()}
    return vars(reply) | {"file": base64.b64encode(reply.file).decode(), "files": files}
