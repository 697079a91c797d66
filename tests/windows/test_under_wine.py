"""The bundle, the command line and the add-in on the Windows Python, under Wine."""

import json
import os
import shutil
import signal
import zipfile

import pytest

from refprice_xl.hosts.catalog import FORMULAS

from ..hosts.test_calc import as_in_calc
from ..hosts.test_formulas import run
from ..support.helpers import HAS_SHARED, ROOT, grid, pilot, refprice, sample, sheet_rows, wait_until, write_csv
from ..support.oracle import Oracle

TABLE, LOOSE = sample(9, 4), ["mu", 0.05, "alpha", 0.05]
ORACLE = Oracle(TABLE.to_dict("list"), max_dissatisfied=0.05, quality_uplift=0.05)
BEST = list(min(ORACLE.networks(), key=ORACLE.cost))
# The paper's own method takes minutes over this.
ENDLESS = ["model", "M1R", "method", "paper", "gap", 0, "time limit", 600]


def workers(wine):
    return [pid for pid, line in wine.pythons().items() if line.strip().endswith("hosts.worker")]


def test_every_formula_through_the_dll_gives_what_it_does_on_linux(excel):
    table, trial = grid(TABLE), grid(pilot(n=30).drop(columns="name"))
    calls = {name: [table, *LOOSE] for name in FORMULAS} | {
        "RP_METRIC": ["objective", table, *LOOSE],
        "RP_EVALUATE": [table, [[flag] for flag in BEST], *LOOSE],
        "RP_SAMPLE": [9, 4],
        "RP_SWEEP": [table, "mu", [[0.04, 0.05]], "alpha", 0.05],
        "RP_CALIBRATE": [trial, "reference price", 27_000],
    }
    for name, given in calls.items():
        found = excel.formula(name, *given)
        here = run(name, *({"cells": one} if isinstance(one, list) else one for one in given))
        expected = list(map(as_in_calc, here))
        assert (found if isinstance(found, list) else [[found]]) == expected, name
    assert [row[0] for row in excel.formula("RP_SOLVE", table, *LOOSE)] == ["Exempt", *BEST]


def test_buttons_over_com_with_cancel_a_killed_worker_and_nothing_left(wine, excel):
    first, path = wine.user / "first.xlsx", wine.user / "mon plan é.xlsx"
    flags = ("--from", write_csv(wine.user / "t.csv", TABLE), "--mu", "5%", "--alpha", "15%", "--force")
    assert [refprice("new", first, *flags).returncode, refprice("solve", first, "--out", path).returncode] == [0, 0]
    excel.allow_named_arguments()
    excel.open(wine.path(path))
    before = [flag for (flag,) in excel.get("Network", "F2:F10")]
    assert {(True, False), (False, True)} <= set(zip(before, BEST, strict=True)), "a provider must move each way"
    assert excel.get("Settings", "A9") == "Quality uplift"
    excel.put("Settings", "E9", 0.05)
    assert "9 providers" in (said := excel.press("Check inputs"))[0], said
    assert (said := excel.press("Solve")) == [], said
    assert excel.get("Network", "F2:F10") == [[flag] for flag in BEST]
    assert excel.get("Checks", "B6") == pytest.approx(ORACLE.optimum())

    (cancelled,) = workers(wine)
    assert excel.press("Stability", True) == []
    wait_until(lambda: cancelled not in workers(wine))

    excel.send("formula", "RP_SOLVE", grid(sample(400)), *ENDLESS)
    os.kill(wait_until(lambda: workers(wine))[0], signal.SIGKILL)
    assert "stopped unexpectedly" in excel.reply()[1]
    assert excel.formula("RP_METRIC", "objective", grid(TABLE), *LOOSE) == pytest.approx(ORACLE.optimum())

    excel.send("formula", "RP_SOLVE", grid(sample(400)), *ENDLESS)
    assert len(wine.pythons()) == 4
    os.kill(next(pid for pid, line in wine.pythons().items() if "tests.windows.caller" in line), signal.SIGKILL)
    wait_until(lambda: not wine.pythons())


def test_the_command_line_with_spaces_accents_and_a_file_held_open(wine):
    (folder := wine.user / "données 2026").mkdir(exist_ok=True)
    table = write_csv(folder / "hôpitaux et prix.csv", TABLE.assign(year=2025))
    flags = [table, "--mu", "5%", "--alpha", "5%", "--where", "year>=2024", "--out", out := folder / "résultat é.xlsx"]
    said = wine.run(wine.home / "bin/refprice.exe", "solve", *flags, "--json")
    assert json.JSONDecoder().raw_decode(said[said.index("{") :])[0]["objective"] == pytest.approx(ORACLE.optimum())
    assert [row[5] for row in sheet_rows(out, "Network")[1:]] == BEST

    before = out.read_bytes()
    holder = wine.start(wine.python, "-c", "import sys; held = open(sys.argv[1]); print(flush=True); input()", out)
    holder.stdout.readline()
    assert "Close it in Excel" in wine.run(wine.home / "bin/refprice.exe", "solve", *flags, code=1)
    holder.communicate("\n")
    assert (out.read_bytes(), sorted(folder.iterdir())) == (before, [table, out])
    wait_until(lambda: not wine.pythons())


# What rests on a compiled library's Windows wheel, or on how Windows names, encodes, holds and replaces files.
PARTICULAR_TO_WINDOWS = (
    "solving/test_enumeration.py::test_the_whole_model_is_proved_to_the_finest_gap",
    "solving/test_enumeration.py::test_twins",
    "reading/test_engine.py",
    "reading/test_packed.py",
    "reading/test_claims.py::test_equal_lines_are_asked_about_and_unequal_ones_cannot_be_repeats",
    "reading/test_claims.py::test_tuvas_claims_repeat_their_totals",
    "reading/test_blocks.py::test_both_readers_agree_on_a_rare_line",
    "reading/test_blocks.py::test_both_readers_agree_on_parquet",
    "reading/test_blocks.py::test_a_workbook_gives_its_numbers",
    "reading/test_blocks.py::test_a_windows_letter_far_down_is_read_and_noted",
    "reading/prices/test_hospitals.py::test_encodings_and_packings",
    "reading/prices/test_hospitals.py::test_bad_files_are_named_and_the_others_go_on",
    "reading/prices/test_insurers.py::test_groups_in_place_or_by_reference_in_any_order",
    "reading/prices/test_cache.py",
)


def test_glpk_duckdb_and_the_reading_of_files(wine):
    options = ["-q", "-o", "addopts=", "-p", "no:cacheprovider", "--basetemp", wine.user / "tests é", "--tb=short"]
    wine.environment["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    tests = [ROOT / "tests" / name for name in PARTICULAR_TO_WINDOWS]
    said = wine.run(*wine.module("pytest", *options, *tests, first=["refprice_xl.api", "pandas", "pyarrow", "duckdb"]))
    assert " passed" in said
    assert " skipped" not in said or not HAS_SHARED


def test_a_failed_install_an_upgrade_and_an_uninstall(wine):
    def version_works():
        return "Worker: a test solve gave the right cost" in wine.run(wine.home / "bin/refprice.exe", "doctor")

    names = zipfile.ZipFile(wine.bundle).namelist()
    inside = {name.split("/")[3].split("-")[0] for name in names if name.count("/") == 4 and name.endswith("/METADATA")}
    licensed = {name.split("/")[1].lower().replace("-", "_") for name in names if name.startswith("Licenses/")}
    assert {name.lower() for name in inside} - licensed == {"refprice_xl"}

    old, addin, unpacked = wine.python, wine.addin.read_bytes(), wine.unpack()
    (solver := unpacked / "python/Lib/site-packages/swiglpk").rename(aside := unpacked / "aside")
    said = wine.install(unpacked, code=1)
    assert ("BROKEN  GLPK" in said, "Any earlier version works as before" in said) == (True, True), said
    assert (wine.python, wine.addin.read_bytes()) == (old, addin)

    aside.rename(solver)
    said = wine.install(unpacked)
    shutil.rmtree(unpacked)
    assert "ok      COM server" in said
    assert "absent  Excel: Excel is not installed" in said
    assert (wine.python != old, version_works()) == (True, True)
    assert wine.run("reg", "query", "HKCU\\Environment").count("refprice-xl\\bin") == 1

    wine.run("cmd", "/c", wine.home / "Uninstall.cmd", "/quiet")
    wait_until(lambda: not wine.home.exists())
    assert [path for path in wine.user.glob("AppData/**/*") if "refprice" in path.name] == []
    for key in ("HKCU\\Environment", "HKCU\\Software\\Microsoft\\Windows\\CurrentVersion"):
        assert "refprice" not in wine.run("reg", "query", key, "/s")
