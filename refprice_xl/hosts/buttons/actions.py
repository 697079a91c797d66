"""The buttons: plain functions over the open workbook. They know no host."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from ...analysis import best_price as pricing
from ...analysis import calibrate as calibration
from ...analysis import explain as explaining
from ...analysis import portfolio as portfolios
from ...analysis import stability as stabilities
from ...analysis import sweep as sweeping
from ...analysis.scenarios import read_tables, solve_beside, solve_scenarios
from ...analysis.solve import evaluate_table
from ...analysis.systems import explain_system
from ...basics.errors import Infeasible, InputError
from ...basics.in_words import counted, listed, percent, quoted
from ...basics.names import in_a_spreadsheet, label
from ...basics.phases import showing
from ...basics.whole_files import check_target
from ...economics.payments import cap_in_words
from ...economics.program import Program
from ...inputs.settings import SPENT_ON_READING
from ...models.problem import Problem
from ...reading.cells.grid import text_of
from ...reading.scenarios import COST_SHARING_SHEET, FORMAT, INPUT_SINCE, PILOT_SHEET, PROCEDURES_SHEET, Scenarios
from ...reading.sources import Source, open_source
from ...reading.tables.procedures import header_row
from ...solving.diagnosis import why_no_network
from ...workbook.layout import BOARD, COMPARE
from ...workbook.sheets.compare import Results
from ..catalog import BUTTONS, FORMULAS
from ..portable.spreadsheet import DOCTOR, OLDEST_PROTOCOL, PROTOCOL
from ..rewriting.inputs import set_own
from ..worker.channel import Channel
from . import importing, new_files, reviewing
from .open_book import OpenBook
from .questions import read_with_questions

_SYSTEMS = "systems"


def _in_words(program: Program) -> str:
    providers = counted(len(set(program.table["provider_id"])), "provider")
    if not program.several:
        return f"{providers}, and a reference price of {cap_in_words(program.procedures[0].reference)}."
    each = [
        f"{one.name} ({counted(len(one), 'provider')}, reference price {cap_in_words(one.reference)})"
        for one in program.procedures
    ]
    return f"{providers} in {counted(len(program.networks), 'network')}, for {listed(each, most=8)}."


def check_inputs(book: OpenBook) -> None:
    source, scenarios = book.inputs()
    said: dict[str, None] = {}
    verdict = "The inputs can be solved."
    for name, table in read_tables(source, scenarios, list(scenarios.settings)).items():
        problem = Problem.of(Program.of(table, scenarios.settings[name]))
        found = f"{name}: {_in_words(problem.program)}"
        if failure := why_no_network(problem):
            found, verdict = f"{found} {failure}", "The inputs can be read, but not every scenario has a network."
        said |= dict.fromkeys([found, *(f"Warning: {warning}" for warning in problem.warnings), *table.notes])
    book.host.tell("\n\n".join([verdict, *said]))


def _accept_nearest(book: OpenBook, source: Source, scenarios: Scenarios, error: Infeasible) -> bool:
    """Offer each setting that would work. True if the user took one, which is then in the sheet."""
    offers = {"max_dissatisfied": error.min_dissatisfied, "quality_uplift": error.max_uplift}
    ways = {}
    # A general setting comes first, as it mends every procedure that follows it.
    for name, value in sorted(offers.items(), key=lambda offer: offer[0] in error.own_settings):
        if name in error.own_settings and source.procedures and header_row(source.procedures) is not None:
            procedure = error.own_settings[name]
            where = f"for {quoted(procedure) if procedure else 'it'} in {PROCEDURES_SHEET}, which all scenarios share"
            ways[name] = where, partial(set_own, book.host, book.cells[PROCEDURES_SHEET], procedure, name, value)
        elif value is not None and name not in error.own_settings:
            change = partial(book.set_settings, scenarios, scenarios.current.updated({name: value}))
            ways[name] = f'in scenario "{scenarios.chosen}"', change
    if not ways:
        raise error
    for name, (where, change) in ways.items():
        question = f'Set "{label(name)}" to {percent(offers[name] or 0, 8)} {where}, and solve?'
        if book.host.confirm(f"{error.message}\n\n{question}"):
            change()
            return True
    return False


def _solved(book: OpenBook, every: bool) -> tuple[Scenarios, Results] | None:
    """Gives the scenarios and their results, or None if there is no network and the user takes no offer."""
    while True:
        book.channel.status("Reading the inputs...")
        source, scenarios = book.inputs()
        try:
            with showing(book.channel.status, "Solving..."):
                results: Results = solve_scenarios(source, scenarios, every, book.channel.progress)
            return scenarios, solve_beside(source, scenarios, results, book.compared(), book.channel.progress)
        except Infeasible as error:
            if not _accept_nearest(book, source, scenarios, error):
                return None


def solve(book: OpenBook, every: bool = False) -> None:
    if solved := _solved(book, every):
        book.write_results(solved[0].chosen, solved[1], COMPARE if every else BOARD)


def solve_all(book: OpenBook) -> None:
    solve(book, every=True)


def price_my_network(book: OpenBook) -> None:
    source, scenarios = book.inputs()
    answer = evaluate_table(source.read(scenarios.current), scenarios.current)
    results = solve_beside(source, scenarios, {scenarios.chosen: answer}, book.compared(), book.channel.progress)
    book.write_results(scenarios.chosen, results)


def sweep(book: OpenBook) -> None:
    table, settings = book.table()
    question = "Which settings, and which values? Put a semicolon between two settings."
    if typed := book.host.ask(question, sweeping.suggestion(table, settings)):
        vary = sweeping.parse_vary(filter(str.strip, typed.split(";")))
        book.add_report(sweeping.sweep(table, settings, vary, book.channel.progress))


def best_price(book: OpenBook) -> None:
    book.add_report(pricing.best_price(*book.table(), None, book.channel.progress))


def explain(book: OpenBook) -> None:
    table, settings = book.table()
    question = "Which providers? Type IDs or names with semicolons between them, to get their negotiating prices too."
    if systems := [name.casefold() for name in table.groups("system")]:
        question += f' Or type the name of a hospital system, or "{_SYSTEMS}" to rank them all.'
    if not (typed := book.host.ask(question, "all").strip()):
        return
    if systems and typed.casefold() in (*systems, _SYSTEMS):
        book.add_report(explain_system(table, settings, typed if typed.casefold() in systems else ""))
        return
    named = [] if typed.lower() == "all" else list(filter(str.strip, typed.split(";")))
    book.add_report(explaining.explain(table, settings, named, book.channel.progress))


def stability(book: OpenBook) -> None:
    book.add_report(stabilities.stability(*book.table(), progress=book.channel.progress))


def calibrate(book: OpenBook) -> None:
    settings = book.scenarios().current
    if book.has(PILOT_SHEET):
        source = Source.of_grid(book.grid(PILOT_SHEET))
    elif path := book.host.pick_file("The pilot: price, volume, exempt, new price, new volume", ""):
        source = open_source(path)
    else:
        return
    if book.format >= INPUT_SINCE[COST_SHARING_SHEET] and book.has(COST_SHARING_SHEET):
        source = replace(source, cost_sharing=book.grid(COST_SHARING_SHEET))
    pilot = read_with_questions(book.host, settings.updated(dict.fromkeys(SPENT_ON_READING)), source.read_pilot)
    known = "" if text_of(settings.reference_price).startswith("P") else text_of(settings.reference_price)
    if pilot and pilot[0].trips:
        book.add_report(calibration.calibrate(pilot[0], settings))
    elif pilot and (typed := book.host.ask("What reference price did the pilot use?", known)):
        book.add_report(calibration.calibrate(pilot[0], settings.updated({"reference_price": typed})))


def portfolio(book: OpenBook) -> None:
    book.add_report(portfolios.portfolio(*book.table(by_procedure=True), book.channel.progress))


def repair_links(book: OpenBook) -> None:
    count = book.host.repair_links()
    found = f"Repaired {counted(count, 'link')}" if count else "No link points at another computer's add-in"
    book.host.tell(f"{found}. The formulas have been recalculated.")


def upgrade_a_copy(book: OpenBook) -> None:
    book.scenarios()
    if book.format == FORMAT:
        return book.host.tell("This workbook has today's format already.")
    old = Path(book.host.file_path())
    if not (picked := book.host.pick_file("Save the upgraded copy as", f"{old.stem} (upgraded){old.suffix}")):
        return None
    path = Path(picked if picked.lower().endswith(old.suffix.lower()) else picked + old.suffix)
    check_target(path, [old.suffix.lower()])
    if path.exists():
        raise InputError(f"{path.name} exists already. Choose a new name for the copy.")
    if not (solved := _solved(book, every=False)):
        return None
    book.host.save_as(str(path))
    copied = f"You are now in {path.name}. {old.name} is as you last saved it."
    book.write_results(solved[0].chosen, solved[1], copied=copied)
    return book.host.save_as(str(path))


def help(book: OpenBook) -> None:
    calls = [f"{f.name}({', '.join(f.arguments)}{', ...' if f.takes_settings else ''})" for f in FORMULAS.values()]
    book.host.tell(
        "1. Press Design from claims, and pick the extract. With a table of providers instead, press New workbook and "
        "then Import providers.\n"
        "2. Read Board pack.\n"
        "3. Change a cap in Procedures or a rule in Settings, and press Solve.\n\n"
        'These formulas work in any workbook. Settings follow as pairs: "model", "M1".\n'
        + "\n".join(calls)
        + "\n\nIf something does not work, run in a terminal: refprice doctor"
    )


def run(channel: Channel, name: str, protocol: int = 1) -> None:
    if not OLDEST_PROTOCOL <= protocol <= PROTOCOL:
        raise InputError("The add-in is older than its Python package. Close Calc, and run: refprice addin install")
    actions = vars(importing) | vars(new_files) | vars(reviewing) | globals()
    if name == DOCTOR:
        # It loads pandas, for which no other button should wait.
        from .checkup import run_checkup

        return run_checkup(channel, actions)
    if name not in BUTTONS or name not in actions:
        raise InputError(f"This version has no {name} command. Run: refprice addin install")
    with in_a_spreadsheet():
        actions[name](OpenBook(channel, protocol))
