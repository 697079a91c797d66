"""The failures that a user can meet. Each message says where, what, and what to do."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches

SCREENFUL = 20


class RefpriceError(Exception):
    """A failure whose message is written for the user."""


class InputError(RefpriceError, ValueError):
    """The provider table, a setting or a path is not valid."""


class NeedsSetting(InputError):
    """The table can be read once the user gives `setting`, perhaps as one of `choices`."""

    def __init__(self, message: str, setting: str = "", choices: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.setting, self.choices = setting, list(choices)


class SolverError(RefpriceError):
    """The solver stopped with neither a network nor a proof that there is none."""


class OutOfTime(SolverError):
    """The time limit passed."""


class OutputError(RefpriceError):
    """A result could not be written. What was there before is unchanged."""


class Infeasible(RefpriceError):
    """No network meets the rules.

    `min_dissatisfied` and `max_uplift` are the nearest values of `max_dissatisfied` and
    `quality_uplift` that work, each with the other unchanged, or None if none does.
    """

    status = "infeasible"

    def __init__(
        self,
        message: str,
        min_dissatisfied: float | None = None,
        max_uplift: float | None = None,
        warnings: Sequence[str] = (),
    ) -> None:
        super().__init__(message)
        self.message = message
        self.min_dissatisfied = min_dissatisfied
        self.max_uplift = max_uplift
        self.warnings = list(warnings)
        self.model, self.settings = "", dict[str, object]()

    def as_json(self) -> dict[str, object]:
        keys = ("status", "model", "settings", "message", "min_dissatisfied", "max_uplift", "warnings")
        return {key: getattr(self, key) for key in keys}


class Faults:
    """Collects bad cells, so that one error reports a screenful of them."""

    def __init__(self) -> None:
        self.shown: list[str] = []
        self.count = 0

    def add(self, message: str) -> None:
        self.count += 1
        if self.count <= SCREENFUL:
            self.shown.append(message)

    def raise_any(self, needing: str = "") -> None:
        if self.count > SCREENFUL:
            self.shown.append(f"... and {self.count - SCREENFUL:,} more.")
        if self.count:
            message = "\n".join(self.shown)
            raise NeedsSetting(message, needing) if needing else InputError(message)


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or lists them where they are few."""
    options = {option.lower(): option for option in known}
    close = get_close_matches(word.lower(), options, n=1, cutoff=0.6 if len(options) <= 12 else 0.0)
    if close:
        return f'Did you mean "{options[close[0]]}"?'
    return "Choose from " + ", ".join(f'"{option}"' for option in options.values()) + "."
