"""What a command gives back to the terminal."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field

OTHER_FAILURE, BAD_INPUT, INFEASIBLE = 1, 2, 3


@dataclass
class Reply:
    """`file` is the one that --out names. Where that is a folder, `files` go into it."""

    text: str = ""
    messages: list[str] = field(default_factory=list)
    file: bytes = b""
    code: int = 0
    files: dict[str, bytes] = field(default_factory=dict)


def said(notes: Sequence[str], warnings: Sequence[str]) -> list[str]:
    return [*notes, *(f"Warning: {warning}" for warning in warnings)]


def as_json(value: object) -> str:
    return json.dumps(value, indent=1, allow_nan=False, default=lambda number: number.item())
