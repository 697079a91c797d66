"""A design and the files of its year, read and matched, with the trend. Review and calibrate both start from this."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from ...basics.errors import InputError
from ...basics.in_words import listed, quoted
from ...basics.names import cited
from ...inputs.providers import Providers
from ...inputs.settings import Settings
from ...reading.sources import Source
from .amounts import question_kind, question_unit
from .design import Design
from .imported import as_designed
from .periods import check_period, last_day
from .years import Year, check_providers, samples

# A table, after the name of its file.
Named = tuple[str, Providers]


def reader(design: Design, source: Source, same_year: bool = False) -> Callable[[Settings], Providers]:
    """A reader of a year's file, by the design's procedures, codes and filters, and by its layout where that fits."""
    by_procedure = any(procedure.title is not None for procedure in design.program.procedures)

    def read(given: Settings) -> Providers:
        own, settings, said = as_designed(design, source, given, same_year)
        table = own.read_year(settings, design.table.procedures, by_procedure)
        question_kind(design, own, settings, table)
        question_unit(design, source.name, settings, table)
        return replace(table, warnings=(*table.warnings, *said))

    return read


def side_by_side(design: Design, name: str, table: Providers) -> tuple[list[Year], list[str]]:
    """Each procedure of the design beside its rows of a table, and the warnings."""
    each, warnings = samples(design, name, table)
    warnings = [*table.warnings, *warnings]
    if design.caution and design.caution not in warnings:
        warnings.append(design.caution)
    years = [Year.of(design, one, sample) for one, sample in zip(design.program.procedures, each, strict=True)]
    warnings += check_providers(name, years, table.numbered and design.table.numbered)
    if absent := [quoted(year.procedure.name) for year in years if not year.after.any()]:
        warnings.append(f"{name} has no cases of {listed(absent)}.")
    return years, warnings


def _by_comparison(design: Design, years: list[Year], before: Named, after: Named) -> tuple[list[Year], list[str]]:
    """Each procedure's trend is the growth in its mean price among people outside the program."""
    (earlier, said), (later, more) = (samples(design, *one) for one in (before, after))
    warnings = [
        *before[1].warnings,
        *after[1].warnings,
        *said,
        *more,
        *check_period(*after, last_day(before[1]), False),
    ]
    found = []
    for year, old, new in zip(years, earlier, later, strict=True):
        if lacking := [name for (name, _), one in ((before, old), (after, new)) if not one.table["volume"].sum()]:
            raise InputError(
                f"The comparison group has no cases of {quoted(year.procedure.title)} in {listed(lacking)}. Add them, "
                f"or give {cited('price_trend')} in its place."
            )
        trend = new.mean_price / old.mean_price
        found.append(replace(year, trend=trend, trend_variance=old.mean_variance + new.mean_variance))
    return found, warnings


@dataclass(frozen=True, eq=False)
class Pairing:
    """`table` is the year's own, as it was read."""

    design: Design
    table: Providers
    years: list[Year]
    warnings: list[str]
    compared: bool

    @staticmethod
    def of(design: Design, after: Named, comparison: tuple[Named, Named] | None = None) -> "Pairing":
        (name, table), settings = after, design.settings
        warnings = check_period(name, table, settings.baseline_end, not comparison)
        years, said = side_by_side(design, name, table)
        warnings += said
        if all(year.before.tolist() == year.after.tolist() and (year.price == year.old_price).all() for year in years):
            warnings.append(f"{name} has the design's own cases and prices. Is it of the wrong year?")
        if table.claims and not settings.baseline_end and last_day(table):
            warnings.append(
                f"The year of these claims, which end on {last_day(table)}, was not checked, as the design does not "
                f"say when its own ended. Give {cited('baseline_end')}."
            )
        if comparison:
            years, said = _by_comparison(design, years, *comparison)
            return Pairing(design, table, years, [*warnings, *said], True)
        if "price_trend" not in settings.given:
            warnings.append(
                f"No trend was given, so all growth in prices counts against the program. Set "
                f"{cited('price_trend', '5%')}, or give a comparison group."
            )
        return Pairing(design, table, [replace(one, trend=1 + settings.price_trend) for one in years], warnings, False)

    @staticmethod
    def read(design: Design, after: Source, comparison: tuple[Source, Source] | None = None) -> "Pairing":
        def named(source: Source) -> Named:
            return source.name, reader(design, source)(design.reading)

        return Pairing.of(design, named(after), comparison and (named(comparison[0]), named(comparison[1])))
