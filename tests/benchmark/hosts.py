"""The sections that need Calc or Wine."""

import contextlib
import statistics
import tempfile
from pathlib import Path

import numpy as np

import refprice_xl as rp
from refprice_xl.hosts.calc import setup
from refprice_xl.inputs.sample import sample_grid

from ..stand_ins.calc import Calc, uno_python
from ..stand_ins.wine import Wine, WineExcel, missing
from ..support.helpers import refprice, sample, with_places, write_csv
from ..support.oracle import MODELS
from .measure import require, timed


def calc():
    if not (setup.find_soffice() and uno_python()):
        print("Skipped: LibreOffice Calc with python3-uno is not installed")
        return
    with tempfile.TemporaryDirectory() as folder:
        setup.install(Path(folder))
        office = Calc(folder)
        try:
            office.open()
            office.put("A1", sample_grid())
            office.put("F1", [["max dissatisfied", 0.02], ["model", "M2"]])
            office.formula("H1", '=RP_METRIC("objective";A1:D151;F1:G2)')
            office.formula("J1:O151", "=RP_SOLVE(A1:D151;F1:G2)")
            for model in MODELS:
                office.put("G2", [[model]])
                changes = [(share, *office.timed_change("G1", share, "H1")) for share in np.linspace(0.011, 0.019, 9)]
                for share, shown, _ in changes:
                    require(shown == rp.solve(sample(), model=model, max_dissatisfied=share).objective, f"Calc {model}")
                times = [seconds for _, _, seconds in changes]
                print(f"{model}: median {statistics.median(times):.3f} s, slowest {max(times):.3f} s (aim 0.2)")
        finally:
            office.close()


def what_if():
    """With 3,000 providers in a Calc with no add-in, from an entry until every figure has its new value."""
    if not (setup.find_soffice() and uno_python()):
        print("Skipped: LibreOffice Calc with python3-uno is not installed")
        return
    table = with_places(sample(3000)).assign(region=[f"Region {k % 300}" for k in range(3000)])
    local = {"patients_move": "within_region", "min_options_per_region": 1, "systems_together": True}
    with tempfile.TemporaryDirectory() as folder, contextlib.closing(Calc(folder)) as office:
        path = write_csv(Path(folder, "t.csv"), table)
        for title, settings in (("defaults", {}), ("regions and systems", local), ("distance", {"max_miles": 20})):
            flags, book = [f"--{name}={value}" for name, value in settings.items()], Path(folder, f"{title}.xlsx")
            require(refprice("evaluate", path, *flags, "--out", book).returncode == 0, title)
            office.open(book)
            office.recalculate()
            entries = [("G14", "exempt"), ("G15", "capped"), ("C4", 28_000), ("G16", "exempt"), ("C4", 31_000)]
            times = [office.timed_change(f"What if!{cell}", entry, "What if!C7:R11")[1] for cell, entry in entries]
            exempt = [True, False, True, *(table["current_tier"] == "exempt")[3:]]
            cost = rp.evaluate(table, exempt, reference_price=31_000, **settings).payer_cost
            require(abs(office.get("What if!C7")[0][0] / cost - 1) < 1e-9, title)
            print(f"{title}: median {statistics.median(times):.2f} s, slowest {max(times):.2f} s (target 2)")


def first_formula():
    """Under Wine, from a cold COM server to the first answer, beside a Python that only imports our libraries."""
    if missing():
        print(f"Skipped: {missing()}")
        return

    def first(*command):
        excel = WineExcel(wine)
        if command:
            excel.use(*command)
        seconds = excel.timed("RP_METRIC", "savings", sample_grid(30), "mu", 0.05)
        excel.process.communicate()
        return seconds

    with tempfile.TemporaryDirectory() as folder:
        wine = Wine(Path(folder))
        try:
            wine.prepare()
            wine.install_afresh()
            plain = f"""\"{wine.path(wine.python)}" -c "import xlwings; xlwings.serve('$(CLSID)')\""""
            imports = (wine.python, "-c", "import numpy, pandas, pyomo.core, swiglpk")
            runs = [(timed(wine.run, *imports)[0], first(), first(plain)) for _ in range(3)]
        finally:
            wine.stop()
    once, ours, theirs = map(statistics.median, zip(*runs, strict=True))
    print(f"Imports {once:.1f} s; the first formula {ours / once:.2f} times that (aim 1.3)")
    print(f"With xlwings' own server {theirs / once:.2f} times")
