"""The command line's grammar. It loads nothing heavy, so that `--help` is instant."""

import argparse
import contextlib
from collections.abc import Sequence
from functools import partial
from typing import Any

from ..basics.errors import InputError, suggest
from ..basics.in_words import quoted
from ..basics.names import flag
from ..inputs.setting_kinds import Filters, Switch
from ..inputs.settings import SETTINGS, find_setting
from ..reading.prices.traits import TRAITS
from ..workbook.templates import TEMPLATES

COMMANDS = {
    "solve": "Find the cheapest network that meets the rules.",
    "evaluate": "Price the network in the current_tier column.",
    "sweep": "Solve at many values of one or two settings.",
    "best-price": "Find the reference price with the lowest cost.",
    "explain": "Give the cost of flipping each provider's tier, and the reason.",
    "stability": "Find how often each provider is exempt when the assumptions change.",
    "forecast": "Hold the cheapest network fixed for some years, and give its net savings in each.",
    "portfolio": "Solve each procedure of a table, and rank them by savings.",
    "calibrate": "Estimate how providers and patients respond, from a pilot, or how far patients travel.",
}
# What a command can write, where it is not a workbook or a CSV file.
SUFFIXES = {"new": (".xlsx",), "export": (".lp", ".mps"), "layout": (".csv",), "cases": (".csv",)}
HOSTS = ("excel", "calc")


def _add_settings(parser: argparse.ArgumentParser) -> None:
    groups: dict[str, Any] = {}
    for setting in SETTINGS.values():
        if setting.group not in groups:
            groups[setting.group] = parser.add_argument_group(setting.group)
        default = f" Default: {setting.kind.show(setting.default)}." if setting.default else ""
        groups[setting.group].add_argument(
            flag(setting.name),
            action="append" if isinstance(setting.kind, Filters) else "store",
            metavar={Filters: "COLUMN=VALUE", Switch: "[true|false]"}.get(type(setting.kind), "VALUE"),
            help=(setting.help + default).replace("%", "%%"),
        )


def _add_input(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "input", metavar="INPUT", help="A table (CSV, TSV, Parquet, xlsx, xlsm, xls, ods) or a scenario workbook."
    )
    parser.add_argument("--scenario", metavar="NAME", help="The workbook's scenario to use.")


def _add_output(parser: argparse.ArgumentParser, about: str = "Write the result to this .xlsx or .csv file.") -> None:
    parser.add_argument("--out", metavar="FILE", help=about)
    parser.add_argument("--json", action="store_true", help="Print one JSON object.")


def _add_year(parser: argparse.ArgumentParser, count: str | None) -> None:
    parser.add_argument("after", nargs=count, metavar="AFTER", help="The program year's claims, or its provider table.")
    parser.add_argument(
        "--comparison",
        nargs=2,
        metavar=("BEFORE", "AFTER"),
        help="The claims or tables of people outside the program. The growth in their mean price is the trend.",
    )


def _add_prices(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add_repeatable = partial(add, action="append")
    add("paths", nargs="+", metavar="PATH", help="A price file or a folder of them: CSV or JSON, plain, .gz or .zip.")
    add_repeatable("--code", help='The procedure, such as "MS-DRG 470" or "CPT 27447". Repeat for more.')
    add("--procedures", metavar="FILE", help="In the place of --code, a Procedures table with the codes of each.")
    for name in ("payer", "plan"):
        add_repeatable(flag(name), default=[], metavar="NAME", help=f"Keep {name}s with these words. Repeat for more.")
    for trait in TRAITS:
        add(flag(trait.name), metavar="VALUE", help=trait.help)
    add_repeatable("--hospitals", metavar="FILE", help="CMS's list of hospitals, or of surgery centers. Repeatable.")
    add_repeatable(
        "--medicare", metavar="FILE", help="CMS's inpatient or outpatient file, for volumes and Medicare's prices."
    )
    add("--medicare-code", metavar="CODE", help='The code in that file, if it differs, such as "APC 5115".')
    add_repeatable("--npis", metavar="FILE", help="A table with an NPI and a CCN, such as CMS's Hospital Enrollments.")
    add(
        "--cache",
        metavar="DIR",
        help="Keep each file's findings in this folder, so that a later run reads what is new.",
    )
    add(
        "--scheduler",
        metavar="ADDRESS",
        help="Read the files on this Dask cluster. Its workers must see the same paths.",
    )
    _add_output(parser, "Write the table to this .csv file, or a scenario workbook to this .xlsx file.")


def _parser() -> tuple[argparse.ArgumentParser, dict[str, argparse.ArgumentParser]]:
    parser = argparse.ArgumentParser(
        "refprice",
        description="Choose which providers to exempt from a reference price.",
        epilog="Exit codes: 0 a network was found, 2 bad input, 3 infeasible, 1 anything else.",
    )
    parser.add_argument("--version", action="store_true", help="show the version")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")

    def command(name: str, words: str, usage: str | None = None) -> argparse.ArgumentParser:
        """A command with a `usage` takes the settings, all of which argparse's own usage line would list."""
        sub = commands.add_parser(name, prog=f"refprice {name}", help=words, description=words, allow_abbrev=False)
        if usage:
            sub.usage = f"%(prog)s {usage}"
            _add_settings(sub)
        return sub

    design = command(
        "design",
        "Design a program from a claims extract, in one step.",
        "CLAIMS [--ratings FILE] [--SETTING VALUE]... [--out FILE.xlsx] [--json]",
    )
    design.add_argument("input", metavar="CLAIMS", help="A claims extract (CSV, TSV, Parquet, xlsx, xlsm, xls, ods).")
    _add_output(design)
    new = command("new", "Make a scenario workbook.", "BOOK.xlsx [--from INPUT] [--template NAME] [--SETTING VALUE]...")
    new.add_argument("out", metavar="BOOK.xlsx")
    new.add_argument("--from", dest="input", metavar="INPUT", help="Your provider table.")
    new.add_argument(
        "--template", default="blank", metavar="NAME", help=" ".join(f"{n}: {h}" for n, h in TEMPLATES.items())
    )
    new.add_argument("--force", action="store_true", help="Replace BOOK.xlsx if it exists.")
    for name, words, written in (
        ("layout", "Show what each column of a claims extract is taken for.", "the layout, to correct for --layout,"),
        ("cases", "Put the claims of an extract together as cases.", "each case, with its claim ID,"),
    ):
        sub = command(name, words, "CLAIMS [--SETTING VALUE]... [--out FILE] [--json]")
        sub.add_argument("input", metavar="CLAIMS", help="A claims extract (CSV, TSV, Parquet, xlsx, xlsm, xls, ods).")
        _add_output(sub, f"Write {written} to this .csv file.")
    _add_prices(command("prices", "Make a provider table from hospitals' and insurers' published price files."))
    index = command("index", "List the in-network files of a plan, from an insurer's index file, for you to download.")
    index.add_argument("index", metavar="FILE", help="The index, or table of contents: JSON, plain, .gz or .zip.")
    index.add_argument(
        "--plan", metavar="NAME_OR_EIN", required=True, help="Words of its, its sponsor's or issuer's name, or its ID."
    )
    index.add_argument("--json", action="store_true", help="Print one JSON object, with each file's plans.")
    index.set_defaults(out=None)
    for name, words in COMMANDS.items():
        sub = command(name, words, "INPUT [--SETTING VALUE]... [--out FILE] [--json]")
        _add_input(sub)
        _add_output(sub)
        if name in ("sweep", "best-price"):
            sub.add_argument(
                "--vary", action="append", default=[], metavar="NAME=V1,V2", help="A setting and the values to try."
            )
        if name == "explain":
            sub.add_argument(
                "--provider", action="append", default=[], metavar="ID", help="Only this provider. Repeat it for more."
            )
            about = "What it costs to exempt a whole hospital system. With no name, rank all systems."
            sub.add_argument("--system", nargs="?", const="", metavar="NAME", help=about)
        if name == "calibrate":
            _add_year(sub, "?")
            sub.add_argument("--providers", metavar="FILE", help="For cases by ZIP code: where each provider is.")
        if name == "stability":
            sub.add_argument("--draws", metavar="N", help="Cases for each model.")
            sub.add_argument("--seed", metavar="N", help="The seed of the draws.")
    replay = command(
        "replay",
        "Say what a design would have done to last year's claims, case by case.",
        "RESULT CLAIMS [--SETTING VALUE]... [--out FILE] [--json]",
    )
    replay.add_argument("input", metavar="RESULT", help="A solved workbook, or a table with a current_tier column.")
    replay.add_argument("claims", metavar="CLAIMS", help="The claims extract.")
    replay.add_argument("--scenario", metavar="NAME", help="The workbook's scenario, which must be the one solved.")
    _add_output(replay, "List each case, with its claim ID, in this .csv or .xlsx file.")
    publish = command(
        "publish",
        "Write the board's pack, the members' notice and the administrator's load file.",
        "RESULT --out FOLDER [--claims FILE] [--SETTING VALUE]...",
    )
    publish.add_argument("input", metavar="RESULT", help="A solved workbook.")
    publish.add_argument("--out", metavar="FOLDER", required=True, help="The folder for the three files.")
    publish.add_argument("--claims", metavar="FILE", help="Last year's claims, to replay a design that has changed.")
    review = command(
        "review",
        "Say what a program saved in a year, against what its design promised.",
        "BEFORE AFTER [--comparison BEFORE AFTER] [--SETTING VALUE]... [--out FILE] [--json]",
    )
    review.add_argument("input", metavar="BEFORE", help="A solved workbook, or a table with a current_tier column.")
    review.add_argument("--scenario", metavar="NAME", help="The workbook's scenario, which must be the one solved.")
    _add_year(review, None)
    _add_output(review)
    export = command("export", "Write the model for another solver.", "INPUT --out FILE [--SETTING VALUE]...")
    _add_input(export)
    export.add_argument(
        "--out", metavar="FILE", required=True, help="An .lp file (CPLEX) or an .mps file (free format)."
    )
    addin = command("addin", "Build, install or uninstall the add-in, or bundle it for Windows.")
    addin.add_argument("action", choices=("build", "install", "uninstall", "bundle"))
    addin.add_argument("--out", metavar="FILE", help="For build: the .xlam or .oxt file. For bundle: the .zip file.")
    addin.add_argument("--python", metavar="ZIP", help="For bundle: python.org's Windows embeddable package (64-bit).")
    addin.add_argument("--constraint", metavar="FILE", help="For bundle: pip's constraints on the libraries' versions.")
    doctor = command("doctor", "Check each link from the spreadsheet to GLPK.")
    doctor.add_argument("--full", action="store_true", help="Also try every formula and button, and write a report.")
    doctor.add_argument(
        "--out", metavar="FILE", help="The report's .txt file. Default with --full: refprice-doctor.txt."
    )
    for sub in (addin, doctor):
        sub.add_argument("--host", choices=HOSTS, help="Default: excel on Windows and macOS, calc on Linux.")
        sub.add_argument("--profile", metavar="DIR", help="A LibreOffice user installation, for calc.")
    return parser, dict(commands.choices)


def _spelled_out(words: Sequence[str], own_flags: Sequence[str]) -> list[str]:
    """Settings under their one name, whatever the spelling, and switches with their value."""
    spelled, rest = [], list(words)
    while rest:
        word = rest.pop(0)
        name, equals, value = word.partition("=")
        if name.startswith("--") and len(name) > 2 and name not in own_flags:
            try:
                name = flag(find_setting(name).name)
            except InputError:
                name = ""
            if name not in own_flags:
                raise InputError(f"{quoted(word)} is not an option. {suggest(word.partition('=')[0], own_flags)}")
        setting = SETTINGS.get(name[2:].replace("-", "_")) if name.startswith("--") else None
        if setting and not equals and isinstance(setting.kind, Switch):
            equals, value = "=", "true"
            with contextlib.suppress(IndexError, ValueError):
                setting.kind.parse(rest[0])
                value = rest.pop(0)
        elif setting and not equals and rest and not rest[0].startswith("--"):
            # Joined, so that a value such as -1e-5 is not taken for a flag.
            equals, value = "=", rest.pop(0)
        spelled.append(name + equals + value)
    return spelled


def parse(words: Sequence[str]) -> dict[str, Any]:
    """The arguments by name, with the settings that were given under "settings"."""
    parser, commands = _parser()
    if words and words[0] in commands:
        words = _spelled_out(words, list(commands[words[0]]._option_string_actions))
    given = vars(parser.parse_args(words or ["--help"]))
    values = {name: value for name in SETTINGS if (value := given.pop(name, None)) is not None}
    return {**given, "settings": values}
