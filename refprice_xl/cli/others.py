"""The commands that design, analyze, publish or export."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..analysis.best_price import best_price
from ..analysis.calibrate import calibrate, calibrate_year
from ..analysis.explain import explain
from ..analysis.export import exported
from ..analysis.forecast import forecast
from ..analysis.portfolio import portfolio
from ..analysis.recommend.recommendation import recommend
from ..analysis.report import Progress, Report
from ..analysis.review.design import Design
from ..analysis.review.pairing import Pairing, reader
from ..analysis.review.replay import replay
from ..analysis.review.review import review
from ..analysis.solve import solve_table
from ..analysis.stability import stability
from ..analysis.sweep import checked_values, parse_vary, sweep
from ..analysis.systems import explain_system
from ..basics.errors import InputError
from ..basics.phases import showing
from ..hosts.worker.channel import Channel
from ..inputs.settings import Settings
from ..models.export import model_bytes
from ..reading.sources import Source, open_source
from ..reports.analyses import report_table
from ..reports.csv_file import csv_bytes, frame_bytes
from ..reports.terminal import design_text, report_text
from ..workbook.build import replay_bytes, report_bytes
from ..workbook.published import Published
from ..workbook.templates.new import new_workbook
from ..workbook.templates.recommended import recommended_workbook
from .claims import lists_claims, show_step
from .networks import answered, chosen_scenarios
from .reply import INFEASIBLE, Reply, as_json, said


def _design(source: Source, given: Mapping[str, Any], channel: Channel) -> Reply:
    settings = Settings().updated(given["settings"])
    channel.expect([settings])
    found = recommend(source, settings, channel.status)
    with showing(channel.status, "Comparing it with other networks..."):
        reply = answered(found.answer, given, found.beside_the_solve())
    if not given["json"]:
        reply.text += f"\n\n{design_text(found)}"
    if (given["out"] or "").lower().endswith(".xlsx"):
        channel.status("Drawing the sheets...")
        reply.file = recommended_workbook(source, found)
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
    reply = Reply(as_json(report.as_json()) if given["json"] else report_text(report), said(notes, report.warnings))
    if given["out"]:
        is_csv = given["out"].lower().endswith(".csv")
        reply.file = csv_bytes(report_table(report).cells()) if is_csv else report_bytes(report, report.title)
    reply.code = 0 if report.found_network else INFEASIBLE
    return reply


def carry_out(channel: Channel, given: Mapping[str, Any]) -> Reply:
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
    scenarios = chosen_scenarios(source, given, channel)
    if given["command"] == "export":
        model = exported(table := source.read(scenarios.current), scenarios.current)
        content = model_bytes(model, Path(given["out"]).suffix.lower())
        return Reply(messages=said(table.notes, model.warnings), file=content)
    return _reported(_analysis(source, scenarios.current, given, channel.progress), given)
