"""One name as code, a sheet and the command line spell it."""

import re


def squash(name: object) -> str:
    """A name without its case, spaces and punctuation, for comparing."""
    return re.sub(r"[\W_]+", "", str(name)).casefold()


def label(name: str) -> str:
    """`max_dissatisfied` as a sheet shows it: "Max dissatisfied"."""
    return re.sub(r"\b[Ii]d\b", "ID", name.replace("_", " ").capitalize())


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")
