"""A plot as a native chart, on cells that hold its data."""

from typing import Any

from ..analysis.report import CAPPED_LOOK, EXEMPT_LOOK, LINE_LOOK, MARKED_LOOK, THRESHOLD_LOOK, Plot, Series
from .page import GREY, HAIRLINE, NAVY, ORANGE, RED, TEAL, UNITS, Page

_FILLS = {EXEMPT_LOOK: TEAL, CAPPED_LOOK: "#B9C2CC", MARKED_LOOK: ORANGE}
_LINES = (TEAL, NAVY, ORANGE, "#7A5EA8", RED, "#4C9BD6", "#6E8B3D", "#B5651D", "#C2569B", GREY, "#000000")
_FONT = {"name": "Calibri", "size": 10, "color": GREY, "bold": False}


def _look(series: Series, number: int, plot: Plot) -> dict[str, Any]:
    colour = _LINES[number % len(_LINES)]
    if plot.bars:
        labels = {"value": len(plot.series) == 1, "num_format": UNITS[plot.y_unit], "font": _FONT}
        return {"fill": {"color": colour}, "gap": 60, "data_labels": labels}
    if series.look == THRESHOLD_LOOK:
        line = {"color": NAVY if number % 2 else RED, "width": 1.25, "dash_type": "dash"}
        return {"line": line, "marker": {"type": "none"}}
    colour = _FILLS.get(series.look, colour)
    return {
        "line": {"color": colour, "width": 1.75} if series.look == LINE_LOOK else {"none": True},
        "marker": {
            "type": "circle",
            "size": 5 if series.look == LINE_LOOK else series.size,
            "fill": {"color": colour, "transparency": 0 if series.look == LINE_LOOK else 25},
            "border": {"color": "#FFFFFF"},
        },
    }


def _axis(title: str | None, unit: str, grid: bool) -> dict[str, Any]:
    return {
        "name": title,
        "name_font": _FONT,
        "num_font": _FONT,
        "num_format": UNITS[unit],
        "line": {"color": HAIRLINE},
        "label_position": "low",
        "major_gridlines": {"visible": grid, "line": {"color": "#EEF1F4"}},
    }


def add_chart(
    page: Page, plot: Plot, at: tuple[int, int], data: tuple[int, int], size: tuple[int, int], room: int = 0
) -> None:
    """Draw `plot`, whose grid lies at `data`. With `room`, each series takes in that many rows, for later results."""
    chart = page.book.add_chart({"type": "bar" if plot.bars else "scatter"})
    top, left = data
    for number, series in enumerate(plot.series):
        last = top + max(len(series.x), 2 if series.look == THRESHOLD_LOOK else room, 1)
        x, y = ([page.name, top + 1, column, last, column] for column in (left + 2 * number, left + 2 * number + 1))
        name = [page.name, top, left + 2 * number + 1]
        chart.add_series({"name": name, "categories": x, "values": y, **_look(series, number, plot)})
    title = {"name": plot.title, "name_font": {**_FONT, "size": 13, "bold": True, "color": NAVY}}
    chart.set_title(title)
    if plot.bars:
        # A bar chart is turned on its side: XlsxWriter's y axis holds the categories.
        chart.set_y_axis({**_axis(None, "number", False), "reverse": True})
        chart.set_x_axis({**_axis(plot.y_title, plot.y_unit, False), "visible": len(plot.series) > 1})
    else:
        chart.set_x_axis({**_axis(plot.x_title, plot.x_unit, False), "crossing": "min"})
        chart.set_y_axis({**_axis(plot.y_title, plot.y_unit, True), "crossing": "min"})
    hidden = [number for number, series in enumerate(plot.series) if not series.in_legend]
    legend = {"position": "bottom", "font": _FONT, "delete_series": hidden}
    chart.set_legend(legend if len(plot.series) > 1 else {"none": True})
    chart.set_chartarea({"border": {"color": HAIRLINE}})
    chart.set_size({"width": size[0], "height": size[1]})
    page.sheet.insert_chart(*at, chart, {"object_position": 2, "description": plot.title})
