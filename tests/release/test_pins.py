"""A program written against a release keeps working. Each pin is frozen: never regenerate it."""

import json
from pathlib import Path

import pytest

from .offer import PARTS

PINS = sorted(Path(__file__).parent.glob("*.json"))


def near(value):
    if isinstance(value, list):
        return list(map(near, value))
    return pytest.approx(value, rel=1e-7, abs=1e-7) if isinstance(value, float) else value


def broken(pinned, offered):
    """The pinned facts that have gone or changed."""
    return {
        fact: (value, offered.get(fact, "gone"))
        for fact, value in pinned.items()
        if fact not in offered or offered[fact] != near(value)
    }


@pytest.mark.parametrize("part", PARTS)
def test_all_that_a_release_offered_is_still_offered(part):
    offered = dict(PARTS[part]())
    assert PINS
    for pin in PINS:
        assert broken(json.loads(pin.read_text())[part], offered) == {}, pin.stem


def test_a_loss_or_a_change_breaks_a_pin_and_an_addition_does_not():
    pinned = {"flag": "present", "cost": 100.0, "requires": ["providers"]}
    assert not broken(pinned, pinned | {"new flag": "present"})
    assert set(broken(pinned, {"cost": 100.01, "requires": ["providers", "plan"]})) == set(pinned)
