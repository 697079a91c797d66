"""Made-up providers, drawn as in section 4.1 of the paper."""

import random

from ..basics.errors import InputError
from ..basics.in_words import quoted
from ..basics.numerals import as_number
from .providers import MADE_UP, MAX_PROVIDERS

PIVOT_PRICE = 30_000
STAR_SHARES = (0.2, 0.7 / 3, 0.7 / 3, 0.7 / 3, 0.1)


def whole_number(name: str, value: object, low: int, high: int) -> int:
    number = as_number(value)
    if number is None or not low <= number <= high or number % 1:
        raise InputError(f"{name} is {quoted(value)}. Enter a whole number from {low} to {high:,}.")
    return int(number)


def sample_grid(n: object = 150, seed: object = 1) -> list[list[object]]:
    """A header and `n` providers. A seed gives the same providers on every machine."""
    count = whole_number("The number of providers", n, 1, MAX_PROVIDERS)
    # Python promises a stable stream for random() alone, so every draw is made from it.
    draw = random.Random(whole_number("The seed", seed, 0, 2**32)).random
    grid: list[list[object]] = [["Name", "Price", "Volume", "Quality"]]
    for number in range(1, count + 1):
        x, volume, luck = 0.01 + 0.98 * draw(), 10 + int(91 * draw()), draw()
        price = PIVOT_PRICE * ((1.5 * x) ** 0.3 if x < 2 / 3 else (3 * (1 - x)) ** -0.38)
        stars = 1 + sum(luck > sum(STAR_SHARES[:k]) for k in range(1, 5))
        grid.append([f"{MADE_UP} {number:03}", round(price, 2), volume, stars])
    return grid


# Towns of a made-up state: the middle of each in degrees, its hospitals, and its prices against the state's.
_TOWNS = {
    "Harbor City": (40.2, -100.4, 16, 1.1),
    "Capital": (41.3, -98.6, 12, 1.0),
    "Lakeside": (42.6, -100.0, 9, 0.9),
    "East Valley": (40.4, -96.9, 8, 0.95),
    "Highlands": (42.5, -96.6, 6, 1.2),
    "South Plains": (39.0, -98.5, 5, 0.85),
    "West Ridge": (41.6, -102.0, 4, 1.15),
}


def sample_state() -> list[list[object]]:
    """A header and hospitals with regions and coordinates, whose prices spread as commercial ones do."""
    draw = random.Random(3).random
    grid: list[list[object]] = [
        ["Name", "Price", "Volume", "Quality", "Medicare price", "Region", "Latitude", "Longitude"]
    ]
    for town, (north, east, count, level) in _TOWNS.items():
        for _ in range(count):
            medicare, multiple = 13_000 + 3000 * draw(), level * (1.4 + 1.2 * draw() + 1.6 * draw() ** 3)
            figures = [round(medicare * multiple, -1), 15 + int(220 * draw() ** 2), 1 + round(2 * (draw() + draw()))]
            place = [round(middle + 0.6 * (draw() - draw()), 3) for middle in (north, east)]
            grid.append([f"{MADE_UP} {len(grid):03}", *figures, round(medicare, -1), town, *place])
    return grid
