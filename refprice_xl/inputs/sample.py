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
