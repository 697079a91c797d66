"""The status bar and the terminal say what a Solve is doing."""

import pytest

from refprice_xl.analysis import answer, solve
from refprice_xl.hosts.rewriting.edits import Edits
from refprice_xl.hosts.worker.channel import Channel
from refprice_xl.workbook import build

from ..support.helpers import refprice, sample, write_csv

PRESETS, DRAWING = "Finding the best network under other presets...", "Drawing the sheets..."


@pytest.fixture
def shown(monkeypatch):
    """What the status bar showed as each piece of work began."""
    status, found = ["Working..."], {}
    monkeypatch.setattr(Channel, "status", lambda channel, text: status.append(text))

    def watch(owner, name):
        work = getattr(owner, name)

        def watched(*arguments, **options):
            found.setdefault(name, []).append(status[-1])
            return work(*arguments, **options)

        monkeypatch.setattr(owner, name, watched)

    for name in ("optimum", "diagnose"):
        watch(solve, name)
    for name in ("variant", "unhedged_regrets"):
        watch(answer, name)
    watch(build, "sealed")
    watch(Edits, "carry_out")
    return found


def assert_each_solve_was_named(shown):
    assert shown["optimum"] == ["Finding the best network..."]
    assert shown["variant"] == [
        f'Finding what the rule "{rule}" costs...' for rule in ("Quality uplift", "Max dissatisfied")
    ]
    assert shown["unhedged_regrets"] == [PRESETS]


def test_the_terminal_is_told_of_each_phase(shown, tmp_path):
    write_csv(tmp_path / "table.csv", sample(40))
    assert refprice("solve", tmp_path / "table.csv", "--out", tmp_path / "result.xlsx").returncode == 0
    assert_each_solve_was_named(shown)
    assert shown["sealed"] == [DRAWING]


def test_the_terminal_is_told_that_there_is_no_network_before_the_cure_is_sought(shown, tmp_path):
    write_csv(tmp_path / "table.csv", sample(40))
    assert refprice("solve", tmp_path / "table.csv", "--max-dissatisfied", 0).returncode == 3
    assert shown["diagnose"] == ["No network meets the rules. Finding the nearest that would..."]


def test_the_status_bar_is_told_of_each_phase(book, shown):
    book.set("Quality uplift", 0.15)
    assert book.solve() == ""
    assert_each_solve_was_named(shown)
    assert shown["carry_out"] == [DRAWING]
