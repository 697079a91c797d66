"""The range, the pack and the notice, as a board member and a patient read them."""

import random
import re
import subprocess
import zipfile

import openpyxl
import pandas as pd
import pytest
from pypdf import PdfReader

import refprice_xl as rp
from refprice_xl.hosts.calc.setup import find_soffice
from refprice_xl.reports.terminal import answer_text
from refprice_xl.workbook.build import result_blocks

from ..stand_ins.calc import quick_profile, require_calc
from ..support.helpers import ROOT, refprice, sample, with_places, write_csv
from ..support.oracle import MODELS, PLAN, Oracle, add_plan, random_case
from ..support.presets import FIVE, under

LOOSE = {"max_dissatisfied": 0.05, "quality_uplift": 0.05}
AMOUNT = r"(-?)\$([\d,.]*\d)( million| billion)?"


def rows(solution, sheet):
    return [row for cells in result_blocks("Base", {"Base": solution._answer}, "")[sheet].values() for row in cells]


def text(solution, sheet):
    return " ".join(row[0].strip() for row in rows(solution, sheet) if isinstance(row[0], str))


def amounts(pattern, said):
    """The dollars at each # of the pattern."""
    found = re.search(pattern.replace("#", AMOUNT), said).groups()
    scale = {None: 1, " million": 1e6, " billion": 1e9}
    each = zip(found[::3], found[1::3], found[2::3], strict=True)
    return [float(sign + digits.replace(",", "")) * scale[word] for sign, digits, word in each]


def two_digits(*figures):
    return pytest.approx([float(f"{figure:.2g}") for figure in figures], abs=0.006)


def by_oracle(table, settings, network):
    """The plan's savings and the members' cost. What both pay is a cost with members' part added to the plan's."""
    oracle = Oracle(table, **settings | {"model": settings["model"][:2]})
    paid, today = oracle.cost(network), sum(v * price for v, price in zip(oracle.v, oracle.today, strict=True))
    bills = [bill for bill, exempt, v in zip(oracle.bills, network, oracle.v, strict=True) if v and not exempt]
    oracle.m = [m + f for m, f in zip(oracle.m, oracle.f, strict=True)]
    return today - paid, oracle.cost(network) - paid, max(bills, default=0)


@pytest.mark.parametrize("seed", range(40))
def test_each_range_and_ceiling_covers_every_preset(seed):
    rng = random.Random(seed)
    table, settings = random_case(seed, MODELS[seed % 4], 8)
    table, settings = add_plan(
        seed, table, settings, rng.sample([one for one in PLAN if one not in ("census", "within_region")], seed % 3)
    )
    # Few enough are exempt that M1 has the patients to move, which the oracle does not limit.
    network = [v < sum(table["volume"]) / len(table["volume"]) and rng.random() < 0.6 for v in table["volume"]]
    if sum(v for v, exempt in zip(table["volume"], network, strict=True) if exempt) > sum(table["volume"]) / 2:
        network = [False] * len(network)
    solution = rp.evaluate(pd.DataFrame(table), network, **settings, years=2, admin_cost=1000)
    cases = [*(under(name, settings) for name in FIVE), settings]
    savings, extra, bills = zip(*(by_oracle(table, case, network) for case in cases), strict=True)
    together, cent = [plan - members for plan, members in zip(savings, extra, strict=True)], 0.006
    close = {"abs": 1e-9 * solution.baseline_cost}
    assert [list(row.values()) for row in solution.range] == [
        [name, *(pytest.approx(figure, **close) for figure in figures)]
        for name, *figures in zip(FIVE, savings[:-1], extra[:-1], together[:-1], strict=True)
    ]
    pack, summary = text(solution, "Board pack"), text(solution, "Summary")
    for said in (pack, summary, " ".join(answer_text(solution._answer).split())):
        found = amounts("could save from # to #, and at average prices members could pay up to about #", said)
        assert found == two_digits(min(together), max(together), max(extra))
    for said, pattern, figures in (
        (pack, "own savings run from # to #", savings),
        (summary, "own savings run from # to #", savings),
        (pack, "other cases they save from # to #", [2 * (one - 1000) for one in together]),
        (text(solution, "Forecast"), "total runs from # to #", [2 * (one - 1000) for one in savings]),
    ):
        assert amounts(pattern, said) == two_digits(min(figures), max(figures))
    assert max(bills) <= solution.disruption["largest_bill"] + cent or settings.get("exception_rate") == 1
    printed = [cell for row in rows(solution, "For members") for cell in row if isinstance(cell, float)]
    assert max(bills) <= max(printed, default=0) + cent


def test_payment_cap_is_in_the_range_only_where_it_is_chosen_and_each_case_is_there_once():
    for settings, last in (
        ({"preset": "calpers"}, []),
        ({"preset": "payment_cap"}, ["payment_cap"]),
        ({"d": 1}, ["mine"]),
    ):
        solution = rp.solve(sample(9, 4), **LOOSE, **settings)
        assert [row["preset"] for row in solution.range] == [*FIVE, *set(last) - {"mine"}]
        assert [row[5] for row in rows(solution, "Summary") if row[5:] and row[5] in (*FIVE, *last)] == [*FIVE, *last]


def test_the_headline_says_when_only_the_label_saves():
    for cap, says in ((1e6, True), (25_000, False)):
        solution = rp.solve(sample(9, 4), **LOOSE, preset="calpers", reference_price=cap)
        assert ("only if patients follow the label" in rows(solution, "Summary")[0][0]) == says


def test_summary_says_what_an_unhedged_network_could_lose():
    table, settings = sample(9, 5).to_dict("list"), LOOSE | {"reference_price": 22_000}
    solution = rp.solve(pd.DataFrame(table), **settings, preset="calpers")
    oracles = [Oracle(table, **under(name, settings)) for name in FIVE]
    loss = max(one.cost(solution.providers["exempt"].tolist()) - one.optimum() for one in oracles)
    assert amounts('the plan loses about # of .* Set "Hedge"', text(solution, "Summary")) == [float(f"{loss:.2g}")]


def test_a_result_on_the_papers_preset_says_so():
    for settings, says in (({}, True), ({"preset": "calpers"}, False), ({"exemption_appeal": 0.3}, False)):
        solution = rp.solve(sample(9, 4), **LOOSE, **settings)
        for said in (" ".join(solution.notes), text(solution, "Summary")):
            assert ("far too few" in said) == says


@pytest.mark.parametrize("program", ["Knee arthroscopy", "Shoulder arthroscopy", "Colonoscopy"])
def test_the_docs_have_the_presets_own_figures_for_the_outpatient_programs(program):
    (line,) = [
        line for line in (ROOT / "docs/peer-review.md").read_text().splitlines() if line.startswith(f"| {program} |")
    ]
    _, _, cap, share, _, *printed, _ = line.split("|")
    before, prices = float(share.split("%")[0]), [900, 2200] if program == "Colonoscopy" else [3083, 5668]
    table = pd.DataFrame({"price": prices, "volume": [before, 100 - before], "quality": 3})
    for preset, figure in zip(("no_price_cuts", "paper"), printed, strict=True):
        after = rp.evaluate(table, [True, False], reference_price=cap.strip(), preset=preset).providers["new_volume"][0]
        assert round(after - before, 1) == float(figure)


def test_the_notice_has_todays_bill_and_nothing_projected():
    table = pd.DataFrame({"provider_id": [*"ABC", *"AB"], "price": [67_597, 50_000, 20_000, 900, 2500], "volume": 10})
    table = table.assign(name="St " + table["provider_id"], procedure=[*["Knee"] * 3, "MRI", "MRI"], quality=3)
    table = table.assign(phone="555-0100", City="Reno", address="1 Main St", contact="private")
    procedures = pd.DataFrame({"procedure": ["Knee", "MRI"], "reference_price": [30_000, 1000]})
    solution = rp.evaluate(
        table, [False, True, False, False, True], procedures=procedures, network="shared", preset="calpers"
    )
    header, *found = rows(solution, "For members")[-8:]
    assert header == ["Town", "Provider", "Address", "Phone", "Label", "You may be billed", "Procedure", "Provider ID"]
    assert [[*row[:2], *row[4:6]] for row in found] == [
        ["Knee", None, None, None],
        ["Reno", "St B", "Designated", "No extra bill"],
        ["Reno", "St C", None, "Usually nothing"],
        ["Reno", "St A", None, 37_597],
        ["MRI", None, None, None],
        ["Reno", "St B", "Designated", "No extra bill"],
        ["Reno", "St A", None, "Usually nothing"],
    ]
    assert found[1][2:4] == ["1 Main St", "555-0100"]
    said = text(solution, "For members")
    assert all(words in said for words in ("emergency", "exception", "average price", "not on the list"))


@pytest.mark.parametrize(
    ("title", "cities", "shown"), [("city", "XYZ", False), ("city", "XXZ", False), ("Hospital city", "XYZ", True)]
)
def test_a_members_address_in_claims_never_reaches_the_notice(title, cities, shown):
    claims = pd.DataFrame({"claim_id": [1, 2, 3], "npi": [*"AAB"], "allowed": [9000, 12_000, 23_000], title: [*cities]})
    solution = rp.solve(claims, aggregate=True, quality_uplift="off", max_dissatisfied="off")
    assert any("Z" in row for row in rows(solution, "For members")) == shown


def test_assumptions_sets_the_design_beside_the_five_conditions():
    said = text(rp.solve(sample(9, 4), **LOOSE, exception_rate=0.07), "Assumptions")
    assert said.count("This design:") == said.count("Left to the plan:") == 5
    assert "not legal advice" in said
    assert "allow for 7% of capped patients" in said


def test_every_sheet_names_its_procedure():
    solution = rp.solve(with_places(sample(9, 4)).assign(procedure="Left knee"), **LOOSE)
    for sheet, blocks in result_blocks("A", dict.fromkeys("AB", solution._answer), "").items():
        assert "Left knee" in str(list(blocks.values())), sheet


@pytest.mark.slow
def test_the_fullest_pack_prints_on_five_pages(tmp_path):
    """Thirty procedures with long names, fifty years, a map and many warnings."""
    require_calc()
    table = with_places(sample(9, 4))
    table = pd.concat(table.assign(procedure=f"A procedure with a long name, number {k}") for k in range(30))
    flags = ["--network=shared", "--mu=9%", "--alpha=0", "--years=50", "--admin-cost=9", "--reference-price=21000"]
    flags += ["--max-member-cost=9000", "--max-miles=400", "--volume-gain=0.3", "--members=10", "--copay=500"]
    done = refprice("evaluate", write_csv(tmp_path / "t.csv", table), *flags, "--out", tmp_path / "full.xlsx")
    assert done.returncode == 0, done.stderr
    assert openpyxl.load_workbook(tmp_path / "full.xlsx", read_only=True).sheetnames[0] == "Board pack"
    export = 'pdf:calc_pdf_Export:{"PageRange":{"type":"string","value":"1-6"}}'
    office = [find_soffice(), f"-env:UserInstallation={quick_profile(tmp_path / 'profile').as_uri()}", "--headless"]
    subprocess.run([*office, "--convert-to", export, "full.xlsx"], cwd=tmp_path, check=True, capture_output=True)
    pages = [page.extract_text() for page in PdfReader(tmp_path / "full.pdf").pages]
    titles = (
        "the recommendation",
        "by procedure",
        "disruption and access",
        "The forecast",
        "and evidence",
        "no extra bill",
    )
    assert [title in page for title, page in zip(titles, pages, strict=True)] == [True] * 6
    assert "###" not in "".join(pages)


def test_what_a_user_reads_is_in_us_spelling():
    british = r"programme|favour|behaviour|colour|neighbour|licence|judgement|\bgrey\b|towards|labelled|analyse\b"
    british += r"|(optim|minim|maxim|organ|recogn|summar)is(e|ing|ation)|cancell(ed|ing)"
    paths = [
        ROOT / "README.md",
        *ROOT.glob("docs/*.md"),
        *ROOT.glob("addin/*/*.x[mc][lu]"),
        *ROOT.glob("addin/*/*.txt"),
    ]
    texts = [path.read_text(encoding="utf-8") for path in paths]
    for path in ROOT.glob("workbook_templates/*.xlsx"):
        texts.append(zipfile.ZipFile(path).read("xl/sharedStrings.xml").decode())
    # A message has spaces in it, and a released key or a word that the reader looks for has none.
    for path in ROOT.glob("refprice_xl/**/*.py"):
        texts += [
            text
            for text in re.findall(r'"([^"\n]*)"', path.read_text(encoding="utf-8"))
            if text.count(" ") > 2 and "`" not in text
        ]
    assert [found[0] for text in texts for found in re.finditer(british, text, re.IGNORECASE)] == []
