"""The command line, run as a user runs it."""

import csv
import os
import re
import signal
import subprocess
import sys
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from ..support.command import refprice_process, without_progress
from ..support.helpers import (
    ROOT,
    command_line,
    descendants,
    needs_linux,
    pilot,
    refprice,
    refprice_json,
    sample,
    sheet_rows,
    wait_until,
    with_places,
    write_csv,
)
from ..support.oracle import Oracle

SMALL = with_places(sample(9, 4))
LOOSE = ("--max-dissatisfied", "5%", "--alpha", "0.05")
ORACLE = Oracle(SMALL.to_dict("list"), max_dissatisfied=0.05, quality_uplift=0.05)


@pytest.fixture
def small(tmp_path):
    return write_csv(tmp_path / "small.csv", SMALL)


def test_json_has_the_documented_keys(small):
    result = refprice_json("solve", small, *LOOSE)
    keys = "status model settings objective bound gap payer_cost member_cost baseline_cost savings exempt_count"
    assert set(result) >= {*keys.split(), "solve_seconds", "warnings", "providers"}
    assert set(result["providers"][0]) >= {"exempt", "new_price", "payer_price", "member_price", "new_volume"}
    assert [row["provider_id"] for row in result["providers"]] == SMALL["provider_id"].tolist()
    assert result["objective"] == pytest.approx(ORACLE.optimum())
    assert result["settings"]["reference_price"] == pytest.approx(ORACLE.cap)


def test_the_summary_reads_as_sentences(small):
    done = refprice("solve", small, *LOOSE)
    count = sum(min(ORACLE.networks(), key=ORACLE.cost))
    assert done.stdout.startswith(f"Exempt {count} of 9 providers: the plan and its members together save about $")
    assert f"${ORACLE.optimum():,.0f}" in done.stdout
    assert 'Price = "price"' in done.stderr


@pytest.mark.parametrize("flags", [LOOSE, ("--mu", "0"), ("--where", "state=CA"), ("--no-such-flag",), ("--help",)])
def test_the_command_says_the_same_in_a_process_and_in_the_tests_own(small, monkeypatch, flags):
    """The other tests rely on this. Only the times and the lines of progress may differ."""

    def said(done):
        return done.returncode, re.sub(r"[\d.]+ s\b", "", done.stdout), without_progress(done.stderr)

    monkeypatch.setenv("COLUMNS", "100")
    assert said(refprice_process("solve", small, *flags)) == said(refprice("solve", small, *flags))


def test_evaluate_prices_the_current_tiers(small):
    today = (SMALL["current_tier"] == "exempt").tolist()
    result = refprice_json("evaluate", small, *LOOSE)
    assert result["objective"] == pytest.approx(ORACLE.cost(today))
    assert set(result["broken_rules"]) == ORACLE.broken(today)


def test_infeasible_is_exit_3_and_writes_nothing(small, tmp_path):
    result = refprice_json("solve", small, "--mu", "0", "--out", tmp_path / "result.xlsx", code=3)
    assert result["status"] == "infeasible"
    assert refprice("solve", small, "--mu", result["min_dissatisfied"]).returncode == 0
    assert not (tmp_path / "result.xlsx").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "nowhere.csv"], "There is no file"),
        (["solve", "small.csv", "--max-disatisfied", "1"], 'Did you mean "--max-dissatisfied"'),
        (["solve", "small.csv", "--gap", "-1e-5"], "-1e-5"),
        (["solve", "small.csv", "--scenario", "Other"], "no scenario"),
        (["solve", "small.csv", "--out", "./small.csv"], "never replaced"),
        (["solve", "small.csv", "--out", "no/folder.xlsx"], "existing folder"),
        (["solve", "small.csv", "--out", "result.pdf"], "must end in"),
        (["new", "book.xlsx", "--template", "exmple"], 'Did you mean "example"'),
        (["sweep", "small.csv"], "nothing to vary"),
        (["explain", "small.csv", "--provider", "nobody"], "no provider"),
        (["portfolio", "small.csv"], "no procedures"),
        (["calibrate", "small.csv", "--reference-price", "1"], 'no "exempt" column'),
    ],
)
def test_bad_input_is_exit_2_with_a_message(small, arguments, message):
    before = small.read_bytes()
    done = refprice(*arguments, cwd=small.parent)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
    assert "Traceback" not in done.stderr
    assert (os.listdir(small.parent), small.read_bytes()) == (["small.csv"], before)


def test_a_workbook_keeps_its_settings_and_flags_override_them(small, tmp_path):
    book, result = tmp_path / "my bóok.xlsx", tmp_path / "result.xlsx"
    assert refprice("new", book, "--from", small, "--template", "models", *LOOSE).returncode == 0
    assert refprice("new", book).returncode == 2
    assert refprice_json("solve", book, "--out", result)["objective"] == pytest.approx(ORACLE.optimum())
    assert sheet_rows(result, "Compare")[3][:5] == ["Scenario", "M1", "M2", "M1R", "M2R"]
    other = Oracle(SMALL.to_dict("list"), model="M1R", max_dissatisfied=0.05, quality_uplift=0)
    assert refprice_json("solve", result, "--scenario", "m1r", "--alpha", "0")["objective"] == pytest.approx(
        other.optimum()
    )


def test_a_filtered_and_merged_table_solves_the_same_from_its_result(tmp_path):
    twice = pd.concat([SMALL.assign(state="CA"), SMALL.assign(state="CA"), SMALL.assign(state="OR", price=1)])
    path = write_csv(tmp_path / "claims.csv", twice.rename(columns={"price": "paid"}).assign(billed=9e4))
    flags = ("--aggregate", path, "--where", "state=CA", "--price-column", "paid", *LOOSE)
    first = refprice_json("solve", *flags, "--out", tmp_path / "result.xlsx")
    assert first["objective"] == pytest.approx(2 * ORACLE.optimum())
    assert refprice_json("solve", tmp_path / "result.xlsx")["objective"] == pytest.approx(first["objective"])


@pytest.mark.parametrize(
    ("command", "flags", "keys"),
    [
        (
            "sweep",
            ["--vary", "mu=0,5%", "--vary", "model=M1,M2"],
            "max_dissatisfied model status objective exempt_count",
        ),
        ("best-price", ["--vary", "reference_price=P50,30000"], "reference_price status objective"),
        ("explain", ["--provider", "2"], "provider_id exempt flip_cost reason"),
        ("stability", ["--draws", "2"], "provider_id exempt_share"),
        ("portfolio", [], "procedure status objective savings"),
        ("calibrate", ["--reference-price", "27000"], "setting estimate low high"),
    ],
)
def test_each_analysis_prints_its_rows_and_writes_a_sheet_with_a_chart(tmp_path, command, flags, keys):
    path = write_csv(tmp_path / "table.csv", with_places(pilot(n=14)).assign(procedure="knee"))
    result = refprice_json(command, path, *flags, *LOOSE, "--out", tmp_path / "out.xlsx")
    assert set(result["rows"][0]) >= set(keys.split())
    sheet = openpyxl.load_workbook(tmp_path / "out.xlsx").active
    assert result["message"].startswith(sheet["A2"].value)
    assert "xl/charts/chart1.xml" in zipfile.ZipFile(tmp_path / "out.xlsx").namelist()
    assert result["message"].split()[-1] in refprice(command, path, *flags, *LOOSE).stdout


def test_text_stays_text_in_every_file(tmp_path):
    names = ["=1+1", "+SUM(A1)", "-2+3", "@x", "{=1}", "<r>a & b</r>", "http://example.com", "007", "TRUE"]
    path = write_csv(tmp_path / "t.csv", SMALL.assign(name=names, region=names, **{"=2+2": names}))
    for command, out in (("solve", "a.xlsx"), ("explain", "b.xlsx"), ("solve", "c.csv")):
        assert refprice(command, path, *LOOSE, "--out", tmp_path / out).returncode == 0
    for out, sheets in (("a.xlsx", ["Providers", "Network", "Access", "Solved inputs"]), ("b.xlsx", ["Explain"])):
        book = openpyxl.load_workbook(tmp_path / out)
        for sheet in sheets:
            cells = [cell for row in book[sheet].iter_rows() for cell in row]
            assert set(names) <= {cell.value for cell in cells if cell.data_type == "s" and not cell.hyperlink}
            # Ours are the mark, and the hidden sheet's comparison in its top rows.
            theirs = [cell for cell in cells if cell.data_type == "f" and "RP_STATE" not in str(cell.value)]
            assert not [cell for cell in theirs if sheet != "Solved inputs" or cell.row > 4]
    rows = list(csv.reader((tmp_path / "c.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert [row[1] for row in rows[1:5]] == ["'" + name for name in names[:4]]
    assert rows[0][-2:] == ["'=2+2", "Cap"]


@pytest.fixture
def old_result(tmp_path):
    path = tmp_path / "result.xlsx"
    path.write_bytes(b"old")
    yield path
    assert path.read_bytes() == b"old"
    assert not list(tmp_path.glob(".refprice*"))


@needs_linux
def test_a_full_disk_leaves_the_old_file(small, old_result):
    import resource

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))

    done = refprice_process(
        "solve", small, *LOOSE, "--out", old_result, preexec_fn=limit, env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
    )
    assert done.returncode == 1
    assert "could not be written" in done.stderr


@needs_linux
@pytest.mark.parametrize(("name", "room"), [("model.lp", 500), ("model.mps", 500), ("model.lp", 0)])
def test_an_export_to_a_full_disk_says_what_to_do(small, tmp_path, name, room):
    import resource

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    (folder := tmp_path / "full").mkdir()
    (old := folder / name).write_text("old")
    variables = os.environ | {"PYTHONDONTWRITEBYTECODE": "1", "TMPDIR": str(folder)}
    done = refprice_process("export", small, *LOOSE, "--out", old, preexec_fn=limit, env=variables)
    assert done.returncode == 1
    assert re.search("could not be written.*Free some space", done.stderr), done.stderr
    assert (os.listdir(folder), old.read_text()) == ([name], "old")


def test_a_file_open_in_excel_is_left_alone(small, old_result):
    old_result.with_name("~$result.xlsx").touch()
    done = refprice("solve", small, *LOOSE, "--out", old_result)
    assert done.returncode == 1
    assert "is open in a spreadsheet" in done.stderr


@needs_linux
@pytest.mark.parametrize(
    ("target", "sent", "message"),
    [("command", "SIGINT", "Canceled"), ("solver", "SIGKILL", "stopped unexpectedly"), ("command", "SIGKILL", "")],
)
def test_an_interrupted_solve_leaves_the_old_file_and_no_process(tmp_path, old_result, target, sent, message):
    slow = [write_csv(tmp_path / "big.csv", sample(600)), "--model", "M1R", "--method", "paper", "--out", old_result]
    # A shell's background job ignores Ctrl+C, and would pass that on to the command.
    as_in_a_terminal = ["env", "--default-signal=INT", sys.executable, "-m", "refprice_xl"]
    process = subprocess.Popen([*as_in_a_terminal, "solve", *slow], stderr=subprocess.PIPE, text=True)
    assert process.stderr.readline().endswith("...\n")
    below = descendants(process.pid)
    (solver,) = [pid for pid in below if "hosts.worker" in command_line(pid)]
    os.kill(solver if target == "solver" else process.pid, getattr(signal, sent))
    said = process.communicate()[1]
    assert message in said
    assert "Traceback" not in said
    assert process.returncode != 0
    wait_until(lambda: not any(map(command_line, below)))


def test_a_workbook_with_work_in_it_is_copied_before_it_is_replaced(small, tmp_path):
    out = tmp_path / "books" / "mine.xlsx"
    out.parent.mkdir()

    def solve():
        done = refprice("solve", small, "--max-dissatisfied", "50%", "--quality-uplift", "0", "--out", out)
        assert done.returncode == 0
        return done.stderr

    solve()
    assert "kept as" not in solve()
    assert list(out.parent.iterdir()) == [out]
    for note in ("first", "second"):
        book = openpyxl.load_workbook(out)
        book["Summary"]["H1"] = note
        book.save(out)
        before = out.read_bytes()
        assert Path(re.search('kept as "(.*)"', solve())[1]).read_bytes() == before
    assert len(list(out.parent.iterdir())) == 3


def test_help_loads_no_solver():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "refprice_xl", "solve", "--help"], capture_output=True, text=True
    )
    assert "--max-dissatisfied" in done.stdout
    assert not [name for name in ("numpy", "pandas", "pyomo", "xlwings") if name in done.stderr]


def test_no_network_connection_is_opened(small, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(
        "import os, sys\n"
        f"open({str(tmp_path / 'watched')!r}, 'a').write('.')\n"
        "sys.addaudithook(lambda event, _: event in ('socket.connect', 'socket.getaddrinfo') and os._exit(9))\n"
    )
    done = refprice_process(
        "solve", small, *LOOSE, "--out", tmp_path / "r.xlsx", env=os.environ | {"PYTHONPATH": str(tmp_path)}
    )
    assert done.returncode == 0
    assert len((tmp_path / "watched").read_text()) >= 3


def test_a_workbook_is_solved_without_loading_pandas_or_arrow(tmp_path):
    code = "import sys; from tests.support.command import refprice; done = refprice(*sys.argv[1:]); "
    code += "print(done.returncode, *{'pandas', 'pyarrow', 'duckdb'} & set(sys.modules))"
    words = ["solve", ROOT / "workbook_templates/program.xlsx", "--out", tmp_path / "result.xlsx"]
    assert subprocess.check_output([sys.executable, "-c", code, *words], cwd=ROOT, text=True) == "0\n"
