"""`refprice solve` and `refprice evaluate`."""

from collections.abc import Mapping
from typing import Any

from ..analysis.answer import Answer
from ..analysis.report import Progress
from ..analysis.scenarios import solve_scenarios
from ..analysis.solve import evaluate_table
from ..basics.errors import RefpriceError
from ..basics.phases import showing
from ..hosts.worker.channel import Channel
from ..reading.scenarios import Scenarios
from ..reading.sources import Source, open_source
from ..reports.cells import blank_for_nan
from ..reports.csv_file import csv_bytes
from ..reports.tables import network_table
from ..reports.terminal import answer_text
from .reply import Reply, as_json, said


def chosen_scenarios(source: Source, given: Mapping[str, Any], channel: Channel) -> Scenarios:
    scenarios = source.scenarios.choose(given["scenario"]).updated(given["settings"])
    channel.expect(scenarios.settings.values())
    return scenarios


def answered(answer: Answer, given: Mapping[str, Any], beside: Mapping[str, object] | None = None) -> Reply:
    """With the file, if that is to be CSV. `beside` has further keys for the JSON."""
    reply = Reply(messages=said(answer.program.table.notes, answer.warnings))
    if given["json"]:
        columns = {name: blank_for_nan(values) for name, values in answer.provider_columns().items()}
        providers = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
        reply.text = as_json(
            {**answer.figures(), "rule_costs": answer.rule_costs, "providers": providers, **(beside or {})}
        )
    else:
        reply.text = answer_text(answer)
    if (given["out"] or "").lower().endswith(".csv"):
        reply.file = csv_bytes(network_table(answer).cells())
    return reply


def _network(source: Source, scenarios: Scenarios, given: Mapping[str, Any], progress: Progress) -> Reply:
    out, settings = (given["out"] or "").lower(), scenarios.current
    results: Mapping[str, Answer | RefpriceError]
    if given["command"] == "evaluate":
        results = {scenarios.chosen: evaluate_table(source.read(settings), settings)}
    else:
        results = solve_scenarios(source, scenarios, out.endswith(".xlsx") and not given["scenario"], progress)
    answer = results[scenarios.chosen]
    assert isinstance(answer, Answer)
    reply = answered(answer, given)
    if len(scenarios.settings) > 1:
        others = " Compare has the others." if len(results) > 1 else ""
        reply.messages.append(f'This is scenario "{scenarios.chosen}".{others}')
    if out.endswith(".xlsx"):
        # A solve that writes no workbook does not wait for the sheets' code to load.
        from .result_workbook import add_workbook

        add_workbook(reply, source, scenarios, results, answer)
    return reply


def find_network(channel: Channel, given: Mapping[str, Any]) -> Reply:
    source = open_source(given["input"])
    scenarios = chosen_scenarios(source, given, channel)
    with showing(channel.status, "Working out the results..."):
        return _network(source, scenarios, given, channel.progress)
