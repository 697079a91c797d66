"""A real Calc, started from a terminal whose environment points at another Python than LibreOffice's."""

import os
import shutil
import signal
import subprocess
import sys
import venv

import openpyxl
import pytest

from refprice_xl.hosts.calc.setup import find_soffice

from ..stand_ins.calc import Calc, desktop_environment, quick_profile, require_calc, uno_python
from ..support.helpers import (
    ROOT,
    command_line,
    descendants,
    grid,
    needs_linux,
    sample,
    sheet_rows,
    wait_until,
)
from ..support.oracle import Oracle

pytestmark = needs_linux

TABLE = sample(9, 4)
OPTIMUM = Oracle(TABLE.to_dict("list"), max_dissatisfied=0.05, quality_uplift=0.05).optimum()
FORMULA = '=RP_METRIC("objective",A1:D10,"mu",0.05,"alpha",0.05)'


def virtual_environment(folder):
    venv.create(folder, symlinks=True)
    return {"PATH": f"{folder}/bin:{os.defpath}", "VIRTUAL_ENV": str(folder)}


def another_installation(folder):
    """Python takes the first python3 on the PATH for itself, if an os.py of its version is near."""
    ask = [uno_python(), "-E", "-c", "import os, sys; print(os.path.relpath(os.__file__, sys.base_prefix))"]
    for name in ("bin/python3", subprocess.check_output(ask, text=True).strip()):
        (folder / name).parent.mkdir(parents=True)
        (folder / name).touch(0o755)
    return {"PATH": f"{folder}/bin:{os.defpath}"}


def python_home(folder):
    return {"PYTHONHOME": str(folder)}


def python_path(folder):
    (folder / "uno.py").write_text("raise ImportError('another package of the same name')")
    return {"PYTHONPATH": str(folder)}


@pytest.fixture(params=[virtual_environment, another_installation, python_home, python_path])
def terminal(request, tmp_path_factory):
    require_calc()
    return desktop_environment() | request.param(tmp_path_factory.mktemp("python"))


def refprice(environment, *arguments):
    # With -E the command itself survives an environment that is meant for another Python.
    command = [sys.executable, "-E", "-m", "refprice_xl", *arguments]
    return subprocess.run(command, env=environment, capture_output=True, text=True)


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    require_calc()
    folder = quick_profile(tmp_path_factory.mktemp("calc") / "it's a prófile")
    done = refprice(desktop_environment(), "addin", "install", "--profile", folder)
    assert done.returncode == 0, done.stderr
    return folder


@pytest.fixture
def profile(installed, tmp_path):
    """A copy, as a Calc that is killed leaves its profile locked."""
    return shutil.copytree(installed, tmp_path / installed.name)


@pytest.fixture
def start(profile, request, tmp_path):
    """Starts Calc on the blank template, with nine providers and loose rules."""

    def started(environment=None):
        calc = Calc(profile, environment=environment)
        request.addfinalizer(calc.close)
        calc.open(shutil.copy(ROOT / "workbook_templates/blank.xlsx", tmp_path))
        calc.clear("Providers!A1:Z999")
        calc.put("Providers!A1", grid(TABLE))
        calc.put("Settings!E9", [[0.05], [0.05]])
        return calc

    return started


def by_formula(calc):
    return calc.formula("Start!D1", '=RP_METRIC("objective";$Providers.A:K;$Settings.A:J)')[0][0]


def by_menu(calc):
    calc.choose("Solve")
    return calc.get("Checks!B6")[0][0]


def running(calc, word):
    return [pid for pid in descendants(calc.process.pid) if word in command_line(pid)]


def test_the_menu_and_the_formulas_work(terminal, start):
    calc = start(terminal)
    assert [by_menu(calc), by_formula(calc)] == pytest.approx([OPTIMUM] * 2)


def test_a_conversion_calculates_the_formula(terminal, profile, tmp_path):
    book = openpyxl.Workbook()
    for row in grid(TABLE):
        book.active.append(row)
    book.active["E1"] = FORMULA
    book.save(tmp_path / "book.xlsx")
    out = tmp_path / "out"
    for kind in ("csv", "xlsx"):
        command = [find_soffice(), f"-env:UserInstallation={profile.as_uri()}", "--convert-to", kind, "--outdir", out]
        subprocess.run([*command, tmp_path / "book.xlsx"], env=terminal, check=True, timeout=120)
    in_csv = float((out / "book.csv").read_text().splitlines()[0].split(",")[4])
    assert [in_csv, sheet_rows(out / "book.xlsx", "Sheet")[0][4]] == pytest.approx([OPTIMUM] * 2)


def test_install_and_doctor_give_libreoffice_the_environment_as_it_is(terminal, tmp_path):
    spy, seen = tmp_path / "spy/soffice", tmp_path / "seen.txt"
    spy.parent.mkdir()
    spy.write_text(f'#!/bin/sh\necho "$PATH,$PYTHONHOME,$PYTHONPATH" >> "{seen}"\nexec "{find_soffice()}" "$@"\n')
    spy.chmod(0o755)
    terminal["PATH"] = f"{spy.parent}:{terminal['PATH']}"
    done = refprice(terminal, "addin", "install", "--profile", quick_profile(tmp_path / "new"))
    assert done.returncode == 0, done.stderr
    assert refprice(terminal, "doctor", "--profile", tmp_path / "new").stdout.endswith("Every link works.\n")
    given = ",".join(terminal.get(name, "") for name in ("PATH", "PYTHONHOME", "PYTHONPATH"))
    assert set(seen.read_text().splitlines()) == {given}


def test_one_server_serves_calc_is_replaced_if_it_dies_and_ends_with_calc(start):
    calc = start()
    assert [by_formula(calc), by_menu(calc)] == pytest.approx([OPTIMUM] * 2)
    (first,) = running(calc, "refprice_launch")
    workers = running(calc, "refprice_xl.hosts")
    os.kill(first, signal.SIGKILL)
    wait_until(lambda: not any(map(command_line, [first, *workers])))
    calc.clear("Start!D1")
    assert by_formula(calc) == pytest.approx(OPTIMUM)
    (second,) = running(calc, "refprice_launch")
    os.kill(*running(calc, "soffice.bin"), signal.SIGKILL)
    wait_until(lambda: not command_line(second))


def test_a_libreoffice_with_a_python_of_its_own_needs_no_server(start):
    home = subprocess.check_output([uno_python(), "-E", "-c", "import sys; print(sys.base_prefix)"], text=True).strip()
    calc = start(desktop_environment() | {"PYUNO_LOADER_PYTHONHOME": f"file://{home}"})
    assert [by_menu(calc), by_formula(calc)] == pytest.approx([OPTIMUM] * 2)
    assert running(calc, "refprice_launch") == []


def test_without_python_support_the_formula_and_the_doctor_name_the_cure(start, profile):
    for server in profile.rglob("calc_server.py"):
        server.write_text("import sys\nsys.modules['uno'] = None\nimport uno")
    assert "install python3-uno" in refprice(desktop_environment(), "doctor", "--profile", profile).stdout
    assert "install python3-uno" in by_formula(start())
