"""The user's open workbook, as a button in the worker sees it."""

import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any, cast

from ...analysis.access import has_places
from ...analysis.report import Report
from ...analysis.solve import Answer
from ...basics.errors import InputError, Question
from ...inputs.providers import Providers
from ...inputs.settings import FILE_SETTINGS, SETTINGS, Settings
from ...reading.grid import Grid
from ...reading.scenarios import LABELS, PROVIDERS_SHEET, SETTINGS_SHEET, Scenarios, check_format, read_scenarios
from ...reading.sources import Source
from ...reports.cells import Cells, rectangle
from ...workbook.build import access_template, report_bytes, result_blocks
from ...workbook.layout import ACCESS, ACCESS_TABLE, WORKING
from ...workbook.sheets.access import access_blocks
from ...workbook.sheets.compare import Results
from ...workbook.sheets.settings import shown_value
from ..portable.spreadsheet import Spreadsheet
from ..worker.channel import Channel, decode_cells
from .questions import settle, with_answer


class _Remote:
    def __init__(self, channel: Channel) -> None:
        self.channel = channel

    def __getattr__(self, method: str) -> Any:
        return partial(self.channel.ask, method)


@contextmanager
def _files(sheets: Mapping[str, bytes]) -> Iterator[dict[str, str]]:
    with tempfile.TemporaryDirectory(prefix="refprice-", ignore_cleanup_errors=True) as folder:
        paths = {sheet: Path(folder, f"refprice sheet {number}.xlsx") for number, sheet in enumerate(sheets)}
        for sheet, path in paths.items():
            path.write_bytes(sheets[sheet])
        yield {sheet: str(path) for sheet, path in paths.items()}


class OpenBook:
    def __init__(self, channel: Channel) -> None:
        self.channel, self.host = channel, cast(Spreadsheet, _Remote(channel))
        self.cells: dict[str, Cells] = {}

    def has(self, sheet: str) -> bool:
        return sheet.casefold() in map(str.casefold, self.host.sheet_names())

    def grid(self, sheet: str) -> Grid:
        if not self.has(sheet):
            raise InputError(f'This workbook has no "{sheet}" sheet. Open a scenario workbook, or press New workbook.')
        self.cells[sheet] = decode_cells(self.host.read_sheet(sheet))
        return Grid.of(sheet, self.cells[sheet])

    def scenarios(self) -> Scenarios:
        grid = self.grid(SETTINGS_SHEET)
        check_format((self.host.constant("RP_FORMAT") or "").lstrip("=") or None)
        scenarios = read_scenarios(grid)
        if scenarios is None:
            raise InputError(
                f'{SETTINGS_SHEET} has no header row that starts with "Setting". Press New workbook to see one.'
            )
        self.channel.expect(scenarios.settings.values())
        return scenarios

    def providers(self) -> Source:
        return Source.of_grid(self.grid(PROVIDERS_SHEET))

    def set_settings(self, scenarios: Scenarios, settings: Settings) -> None:
        """Make the chosen scenario these settings. One that an older workbook has no row for gets a new one."""
        free = len(self.cells[SETTINGS_SHEET])
        for name, setting in SETTINGS.items():
            if (value := getattr(settings, name)) == getattr(scenarios.current, name):
                continue
            place = scenarios.cells.get((scenarios.chosen, name))
            if place is None:
                place, free = (free, scenarios.columns[scenarios.chosen]), free + 1
                self.host.set_cell(SETTINGS_SHEET, place[0], scenarios.columns[LABELS], setting.label)
            self.host.set_cell(SETTINGS_SHEET, *place, shown_value(setting, value))

    def inputs(self, by_procedure: bool = False) -> tuple[Source, Scenarios]:
        """The providers, readable under the chosen scenario. What the user answers on the way is kept in Settings."""
        source = self.providers()
        while True:
            scenarios = self.scenarios()
            try:
                source.read(scenarios.current, by_procedure)
                return source, scenarios
            except Question as question:
                offered = {text: c for text, c in question.choices.items() if not set(c) & set(FILE_SETTINGS)}
                values = offered and settle(self.host, Question("", question.asked, offered, question.typed))
                if not values:
                    raise InputError(str(question)) from None
                # The answer is about the table, so it holds for each scenario that had the same doubt.
                for name, settings in scenarios.settings.items():
                    if all(getattr(settings, key) == getattr(scenarios.current, key) for key in values):
                        self.set_settings(self.scenarios().choose(name), with_answer(settings, values))

    def table(self, by_procedure: bool = False) -> tuple[Providers, Settings]:
        source, scenarios = self.inputs(by_procedure)
        return source.read(scenarios.current, by_procedure), scenarios.current

    def write_results(self, scenario: str, results: Results) -> None:
        answer = results[scenario]
        assert isinstance(answer, Answer)
        blocks = result_blocks(scenario, results, self.cells[PROVIDERS_SHEET], self.cells[SETTINGS_SHEET])
        has_access, templates = self.host.named(ACCESS_TABLE.name) is not None, {}
        if not has_access and has_places(answer.market.table):
            if self.has(ACCESS):
                raise InputError(f'The results need a sheet called "{ACCESS}", and yours has that name. Rename it.')
            templates[ACCESS] = access_template()
        if has_access or templates:
            blocks |= access_blocks(answer)
        changes = [asdict(block) | {"cells": rectangle(cells)} for block, cells in blocks.items()]
        with _files(templates) as imports:
            self.host.commit([*changes, asdict(WORKING) | {"rows": len(answer.market)}], imports)

    def add_report(self, report: Report) -> None:
        """On a new sheet each time, so that no earlier result or note of the user's is lost."""
        taken = {name.casefold() for name in self.host.sheet_names()}
        names = (report.title if number == 1 else f"{report.title} {number}" for number in range(1, len(taken) + 2))
        sheet = next(name for name in names if name.casefold() not in taken)
        with _files({sheet: report_bytes(report, sheet)}) as imports:
            self.host.commit([], imports)
        self.host.show(sheet)
