"""Tables that look plain and are not: each is read rightly, or asked about."""

import shlex

import pandas as pd
import pytest
import xlsxwriter
import xlwt
from odf import opendocument
from odf import table as ods
from odf import text as odf_text

import refprice_xl as rp
from refprice_xl.basics.errors import Question
from refprice_xl.basics.names import in_a_spreadsheet
from refprice_xl.inputs.settings import Settings
from refprice_xl.reading.cells.grid import Grid
from refprice_xl.reading.formats import package
from refprice_xl.reading.sources import Source
from refprice_xl.reports.tables import providers_cells

from ..support.helpers import SHARED, needs_shared, refprice, refprice_json
from .conftest import columns, read

MISREAD = SHARED / "data/misread"
LOOSE = ("--max-dissatisfied", "12%", "--quality-uplift", "0")
MEASURES = 'measures_prices.csv --ratings measures_ratings.csv --where "Measure ID=COMP_HIP_KNEE"'
COMPLICATIONS = 'lower_is_better.csv --quality-column "Complication rate"'


def words(command):
    return [MISREAD / word if word.endswith(".csv") else word for word in shlex.split(command)]


@pytest.mark.slow
@needs_shared
@pytest.mark.parametrize(
    ("command", "column", "wanted", "warned"),
    [
        ('where_not.csv --where "method!=per diem"', "price", {"C": 40000, "D": 42000}, False),
        ("where_at_least.csv --where year>=2024", "price", {"C": 40000, "D": 42000}, False),
        ("drg_spellings.csv --where drg=470", "procedure", dict.fromkeys("ABCD", "470"), False),
        ("code_types.csv --where code=470 --where code_type=MS-DRG", "price", {"A": 30000, "E": 32000}, False),
        (f"{COMPLICATIONS} --quality-scale lower_is_better", "quality", {"A": 5, "B": 1, "C": 3}, False),
        (f"{MEASURES} --quality-scale lower_is_better", "quality", {"A": 5, "B": 1, "C": 3}, False),
        ("letter_grades.csv", "quality", {"A": 5, "B": 3, "C": 4}, False),
        ("claim_lines.csv --aggregate", "price", {"A": 30000, "B": 25000, "C": 28000}, False),
        (
            "claim_total_on_each_line.csv --aggregate --claim-amount repeated",
            "volume",
            dict.fromkeys("ABC", 1),
            # It has only what the plan paid.
            True,
        ),
        ("per_diem.csv", "price", {"A": 38000, "C": 42000}, True),
        ("percentage_as_rate.csv", "price", {"A": 1800, "C": 2400}, True),
        ("placeholder.csv", "price", {"A": 30000}, True),
        ("all_row.csv", "volume", dict.fromkeys("ABC", 50), True),
        ("negotiated_beside_medicare.csv", "price", {"A": 40000, "B": 38000, "C": 52000}, False),
        ("two_volumes.csv", "volume", {"A": 65, "B": 400, "C": 200}, False),
    ],
)
def test_the_right_reading(command, column, wanted, warned):
    result = refprice_json("solve", *words(command), *LOOSE)
    assert {row["provider_id"]: row[column] for row in result["providers"]} == wanted
    assert bool(result["warnings"]) == warned


@pytest.mark.slow
@needs_shared
@pytest.mark.parametrize(
    ("command", "said"),
    [
        ("code_types.csv --where code=470", ["MS-DRG", "APR-DRG", "RC"]),
        (COMPLICATIONS, ["--quality-scale", "lower_is_better"]),
        (MEASURES, ["--quality-scale", "lower_is_better"]),
        ("claim_total_on_each_line.csv --aggregate", ["--claim-amount", "repeated"]),
        ("billing_class.csv --aggregate", ['--where "billing_class=institutional"']),
        ("two_networks.csv --aggregate", ["PPO", "HMO", "--where"]),
        ("relative_price.csv", ["percentages", "Medicare", 'Add a column "price"']),
        ("hospital_file.csv", ["header is row 3", "refprice prices"]),
    ],
)
def test_the_right_question(command, said):
    done = refprice("solve", *words(command), *LOOSE)
    assert done.returncode == 2
    assert [part for part in said if part not in done.stderr] == []


@needs_shared
def test_readmissions_become_ratings_by_rank():
    path, prices = SHARED / "data/raw/readmissions_fy2025.csv", SHARED / "data/clean/ca_recent.csv"
    measure, title = "READM-30-HIP-KNEE-HRRP", "Excess Readmission Ratio"
    rows = pd.read_csv(path, dtype={"Facility ID": str}).set_index("Facility ID")
    ratio = rows.loc[rows["Measure Name"] == measure, title].reindex(pd.read_csv(prices, dtype=str)["provider_id"])
    wanted = 1 + 4 * (ratio.rank(ascending=False) - 1) / (ratio.count() - 1)
    how = {"quality_column": title, "where": f"Measure Name={measure}", "quality_scale": "lower_is_better"}
    assert columns(read(prices, ratings=path, **how), "quality") == pytest.approx(wanted.to_dict(), nan_ok=True)


def test_ranks_span_the_scale_among_the_rows_kept_and_ties_share(text):
    path = text("id,state,price,volume,score\nA,CA,1,1,70\nB,CA,1,1,90\nC,CA,1,1,70\nD,CA,1,1,10\nE,OR,1,1,99\n")
    table = read(path, where="state=CA", quality_scale="higher_is_better", quality_min=0, quality_max=6)
    assert columns(table, "quality") == {"A": 3, "B": 6, "C": 3, "D": 0}
    assert table.extra["score"].tolist() == [70, 90, 70, 10]


@pytest.mark.parametrize(
    ("content", "settings"),
    [
        ("id,measure,price,volume,score\nA,Deaths,1,1,2\nB,Deaths,2,1,4\n", {"quality_scale": "lower_is_better"}),
        ("id,method,paid,volume,stars\nA,per diem,9000,1,2\nB,case rate,8000,1,4\n", {}),
    ],
)
def test_a_table_written_clean_reads_back_the_same(text, content, settings):
    table = read(text(content), **settings)
    again = Source.of_grid(Grid.of("Providers", providers_cells(table))).read(Settings())
    assert columns(again, "price", "quality") == columns(table, "price", "quality")
    assert len(again) == 2


@pytest.mark.parametrize("price", ["999999999", "9999999.99", "$999,999,999.00", "0.01", "$0.01", "65%"])
def test_a_placeholder_or_a_percentage_is_left_out(text, price):
    table = read(text(f'id,price,volume,quality\nA,"{price}",1,1\nB,9999.99,1,1\nC,99999,1,1\nD,10.01,1,1\n'))
    assert table["provider_id"].tolist() == ["B", "C", "D"]
    assert "row 2" in table.warnings[0]


@pytest.mark.parametrize(
    "total", ["All,,9,160", "0,Statewide,9,170", "X,All Ohio hospitals,9,151", "X,Ohio overall,9,150"]
)
def test_a_total_that_comes_first(text, total):
    rows = ["ALL,Allegheny General,1,50", "B,All Saints,1,50", "C,National Jewish,1,50"]
    table = read(text("id,name,price,volume,quality\n" + "".join(f"{row},3\n" for row in [total, *rows])))
    assert table["provider_id"].tolist() == ["ALL", "B", "C"]
    assert "1 total row, at row 2" in table.warnings[0]


def test_rows_with_volumes_of_their_own_merge_but_not_their_total(text):
    path = text("id,plan,price,volume,quality\nA,PPO,100,30,4\nA,HMO,200,10,4\nA,All plans,125,40,4\nB,PPO,50,5,3\n")
    assert columns(read(path, aggregate=True), "price", "volume") == {"A": (125, 40), "B": (50, 5)}
    claims = text("id,plan,allowed,quality\nA,PPO,100,4\nA,HMO,200,4\n")
    assert columns(read(claims, aggregate=True), "price", "volume") == {"A": (150, 2)}


@pytest.mark.parametrize(
    ("content", "settings", "message"),
    [
        ("id,plan,negotiated_rate,quality\nA,x,1,1\nA,y,2,1\n", {"aggregate": True}, "cannot be averaged"),
        ("id,drg,price,volume,quality\nA,DRG 470,1,1,1\nB,APC 470,1,1,1\n", {}, "another procedure under each"),
        ("id,facility,paid,cases,quality\n1,Ash,1,1,1\n2,Ash,2,1,1\n", {"aggregate": True}, "may number the rows"),
        ("Rate,Medicare payment,cases,stars\n1,2,3,4\n", {}, 'could be "Rate" or "Medicare payment"'),
        ("price,Outpatient services,Inpatient stays,stars\n1,2,3,4\n", {}, "the volume could be"),
        ("Inpatient price,Outpatient services,stars\n1,2,3\n", {}, "counts other care"),
        ("% of Medicare,Medicare payment,cases,stars\n2.4,9000,3,4\n", {}, "has percentages"),
        ("price,volume,quality\n245%,1,1\n310%,1,1\n", {}, "has percentages"),
        ("price,volume,quality\n$100,1,1\n€90,1,1\n", {}, "another currency"),
        ("price,volume,quality\n100,25¹,1\n", {}, 'volume is "25¹"'),
        ("price,volume,grade\n100,25,B+\n", {}, 'quality is "B\\+"'),
        ("price,volume,Quality rank\n100,25,2\n", {}, "lower is better"),
        ("x,y\nKnee,30000,case rate\n", {}, 'Its header, row 1, has "x" and "y"'),
        (
            "HRR,HRR code,price,volume,quality\nx,1,1,1,1\ny,1,1,1,1\n",
            {"min_options_per_region": 1},
            'the region could be "HRR" or "HRR code"',
        ),
    ],
)
def test_siblings_are_asked_about_and_never_with_a_flag_in_a_spreadsheet(text, content, settings, message):
    with in_a_spreadsheet(), pytest.raises(rp.InputError, match=message) as caught:
        read(text(content), **settings)
    assert "--" not in str(caught.value)


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("id,price,volume,quality\nA,1,5,1\nA,2,5,1\n", "Are they repeats?"),
        ("id,year,price,volume,quality\nA,2023,1,5,1\nA,2024,2,6,1\n", "taken for one year"),
        ("name,city,price,volume,quality\nMercy,X,1,5,1\nMercy,Y,2,6,1\n", "merged by name"),
        ("id,price,volume,quality\n01,1,5,1\n1,2,6,1\n", "count as different providers"),
        ("id,negotiated_rate,quality\nA,1,1\n", "each rate was counted as one case"),
    ],
)
def test_merging_says_what_may_be_wrong(text, content, warning):
    (found,) = read(text(content), aggregate=True).warnings
    assert warning in found


def test_tiers_of_the_tables_own_get_a_question(text):
    path = text("id,price,volume,quality,current_tier\nA,1,1,1,Tier 1\nB,1,1,1,Tier 2\nC,1,1,1,tier 1\n")
    with pytest.raises(Question, match="Which tier is exempt") as caught:
        read(path)
    answers = [read(path, **choice)["current_tier"].tolist() for choice in caught.value.choices.values()]
    assert sorted(answers) == [["capped", "exempt", "capped"], ["exempt", "capped", "exempt"]]


@pytest.mark.parametrize(("typed", "warned"), [("1", True), (1, True), ("100%", False), ("1%", False)])
def test_a_share_of_1_is_all_patients(typed, warned):
    table = pd.DataFrame({"price": [1e4, 2e4], "volume": 5, "quality": 3})
    warnings = rp.solve(table, max_dissatisfied=typed, quality_uplift=0).warnings
    assert any("means 100%" in warning for warning in warnings) == warned


def test_an_error_cell_in_xls_or_ods_is_not_a_blank(tmp_path):
    rows = [["price", "volume", "quality"], ["1", "1", "2"], ["1", "1"]]
    old, document, sheet = xlwt.Workbook(), opendocument.OpenDocumentSpreadsheet(), ods.Table(name="Data")
    cells = old.add_sheet("Data")
    for r, row in enumerate(rows):
        sheet.addElement(line := ods.TableRow())
        for c, value in enumerate(row):
            cells.write(r, c, value)
            line.addElement(cell := ods.TableCell(valuetype="string"))
            cell.addElement(odf_text.P(text=value))
    cells.row(2).set_cell_error(2, "#N/A!")
    old.save(tmp_path / "book.xls")
    line.addElement(cell := ods.TableCell(valuetype="string", stringvalue=""))
    cell.setAttrNS("urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0", "value-type", "error")
    document.spreadsheet.addElement(sheet)
    document.save(tmp_path / "book.ods")
    for name in ("book.xls", "book.ods"):
        with pytest.raises(rp.InputError, match=r"Data!C3: .* an error value"):
            read(tmp_path / name)


def test_cpt_and_hcpcs_are_one_type_in_any_spelling():
    table = pd.DataFrame({"name": [*"ABCD"], "code": 70551, "code_type": ["CPT", "HCPCS", "CPT/HCPCS", ""]})
    assert len(rp.evaluate(table.assign(price=900, volume=5, quality=3), [True] * 4).providers) == 4


def _claims_with(tmp_path, row, ending=""):
    lines = [f"C{k},Patient Name,Mercy,3720{k},27447,{30000 + k},{ending}" for k in range(6)]
    path = tmp_path / "claims.csv"
    path.write_text("\n".join(["claim_id,patient,provider name,provider zip,cpt,allowed amount,note", *lines, row, ""]))
    return path


@pytest.mark.parametrize("ending", ["", ","])
@pytest.mark.parametrize("name", ["Doe, Jane", "Doe, Jane, Jr"])
def test_an_unquoted_comma_does_not_make_a_patient_a_provider(tmp_path, name, ending):
    path = _claims_with(tmp_path, f"C9,{name},Mercy,37209,27447,31000,{ending}", ending)
    with pytest.raises(rp.InputError, match="row 8 has more cells than the header") as refused:
        rp.cases(path)
    assert "Jane" not in str(refused.value)


def test_a_stray_comma_at_the_end_of_a_row_is_harmless(tmp_path):
    assert len(rp.cases(_claims_with(tmp_path, "C9,Jane Doe,Mercy,37209,27447,31000,,,")).rows) == 7


def test_an_error_cell_is_named_in_a_sheet_that_is_inspected_in_several_pieces(tmp_path, monkeypatch):
    monkeypatch.setattr(package, "_CHUNK", 2000)
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        sheet = book.add_worksheet("Data")
        for r, row in enumerate([("price", "volume", "quality"), *[(900, 5, 3)] * 200]):
            sheet.write_row(r, 0, row)
        sheet.write_formula("A3", "=NA()", None, "#N/A")
    with pytest.raises(rp.InputError, match=r"Data!A3: .* an error value"):
        read(tmp_path / "book.xlsx")
