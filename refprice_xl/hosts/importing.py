"""Import providers: the file reader, with its questions put to the user as they come up."""

from collections.abc import Callable

from ..errors import NeedsSetting
from ..providers import Providers
from ..reading.sources import Source
from ..settings import Settings
from ..wording import label
from .portable.spreadsheet import Spreadsheet

_RATINGS, _MERGE = "The ratings are in another file", "merge"
_CLAIMS = "There is none: each row is one claim"


def choose(host: Spreadsheet, question: str, choices: list[str]) -> int | None:
    """The place of the user's choice in a numbered list, or None if they cancel."""
    numbered = "\n".join(f"{number}. {choice[:90]}" for number, choice in enumerate(choices, 1))
    while answer := host.ask(f"{question} Type its number.\n\n{numbered}", "1").strip():
        if answer.isdecimal() and 1 <= int(answer) <= len(choices):
            return int(answer) - 1
    return None


def _settle(host: Spreadsheet, need: NeedsSetting) -> dict[str, object] | None:
    if need.setting == "where":
        answer = host.ask(
            f"{str(need).split('. Keep one row')[0]}.\n\nType which rows to keep, as COLUMN=VALUE with semicolons "
            f'between several. Or type "{_MERGE}" to add up the rows of each provider.',
            "",
        ).strip()
        return None if not answer else {"aggregate": True} if answer.lower() == _MERGE else {"where": answer}
    if need.setting == "decimal":
        place = choose(host, f"{str(need).split('. Set ')[0]}. Which is it?", ["The first", "The second"])
        return None if place is None else {"decimal": ("point", "comma")[place]}
    if need.setting == "price_is_total":
        place = choose(host, f'What is "{need.choices[0]}"?', ["The sum over all procedures", "The price of one"])
        return None if place is None else {"price_column": need.choices[0], "price_is_total": place == 0}
    other = {"quality_column": [_RATINGS], "volume_column": [_CLAIMS]}.get(need.setting, [])
    choices = [*other, *need.choices[:25]]
    what = "sheet holds the table" if need.setting == "sheet" else f"is the {label(need.setting).lower()}"
    place = choose(host, f"Which {what}?", choices)
    if place is None:
        return None
    if choices[place] == _RATINGS:
        path = host.pick_file("The file with the ratings", "")
        return {"ratings": path} if path else None
    return {"aggregate": True} if choices[place] == _CLAIMS else {need.setting: choices[place]}


def read_with_questions(
    host: Spreadsheet, settings: Settings, read: Callable[[Settings], Providers]
) -> Providers | None:
    """None if the user cancels."""
    while True:
        try:
            return read(settings)
        except NeedsSetting as need:
            values = _settle(host, need)
            if values is None:
                return None
            if "where" in values:
                values["where"] = [*settings.where, values["where"]]
            settings = settings.updated(values)


def import_table(host: Spreadsheet, source: Source, scale: Settings) -> Providers | None:
    """`scale` gives the rating scale. The workbook's other reading settings are about its own sheet."""
    where = host.ask(
        "Which rows do you want? Leave this as it is for all of them, or type COLUMN=VALUE with semicolons between "
        "several, such as: State=CA; Procedure=470",
        "all",
    ).strip()
    if not where:
        return None
    values = {
        "quality_min": scale.quality_min,
        "quality_max": scale.quality_max,
        "where": "" if where.lower() == "all" else where,
    }
    return read_with_questions(host, Settings().updated(values), lambda s: source.read(s, by_procedure=not s.aggregate))
