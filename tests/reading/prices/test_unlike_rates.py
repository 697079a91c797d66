"""Rates that must not share a median, in made-up files of each form."""

import bz2
import gzip
import io
import json
import lzma
import pickle
import tarfile

import pandas as pd
import pytest

import refprice_xl as rp
from refprice_xl.reading.prices.files.readings import read_files
from refprice_xl.reading.prices.wanted import Wanted

from ...support.helpers import refprice, refprice_json
from ...support.price_files import cms_list, group, hospital_json, item, price, rate, tall, wide

FORMS = pytest.mark.parametrize("write", [tall, wide, hospital_json])
SHARE = {"method": "percent of total billed charges", "percentage": 80, "gross": 4000}
BASE = {"dollar": 18_000, "algorithm": "Base rate plus implants"}


def read(path, code="MS-DRG 470", **how):
    """Each row's price and count, and all that is said."""
    found = rp.prices(path, code, **how)
    said = [*found.warnings, *(one["reason"] for one in found.left_out)]
    return found.rows[["price", "rate_count"]].to_numpy().tolist(), " ".join(said)


def priced(path, code="MS-DRG 470", **how):
    return read(path, code, **how)[0]


def contract(*prices, npi=1000000001):
    return {"provider_groups": [group(str(npi), npi)], "negotiated_prices": list(prices)}


def insurer(path, *items, **about):
    path.parent.mkdir(exist_ok=True)
    path.write_text(json.dumps({"reporting_entity_name": "Acme", "plan_name": "PPO", **about, "in_network": items}))
    return path


@FORMS
@pytest.mark.parametrize("count", ["11", 120, "1,200"])
@pytest.mark.parametrize("terms", [BASE, SHARE, SHARE | {"dollar": 3200}, {"method": "Per Diem", "dollar": 9000}])
def test_the_median_of_enough_claims_is_the_price_of_a_rate_that_varies(tmp_path, write, terms, count):
    varying = rate(paid=41_000, count=count, **terms)
    assert priced(write(tmp_path / "h", [varying])) == [[41_000, 1]]
    others = [rate(30_000, plan="HMO"), rate(50_000, plan="EPO"), rate(17_000)]
    assert priced(write(tmp_path / "h", [varying, *others])) == [[41_000, 3]]


@FORMS
@pytest.mark.parametrize(
    ("terms", "amount", "other"),
    [
        (BASE | {"paid": 41_000, "count": "1 through 10"}, 18_000, "$41,000"),
        (BASE | {"paid": 41_000, "count": 10}, 18_000, "$41,000"),
        (BASE | {"estimate": 41_000}, 18_000, "$41,000"),
        (SHARE | {"estimate": 12_000}, 3200, "$12,000"),
        (SHARE | {"dollar": 1000}, 1000, "80% of $4,000, which is $3,200"),
        ({"dollar": 18_000, "algorithm": "N/A", "paid": 41_000, "count": 120}, 18_000, "$41,000"),
    ],
)
def test_a_row_that_gives_two_prices_is_told_with_both(tmp_path, write, terms, amount, other):
    rows, said = read(write(tmp_path / "h", [rate(**terms)]))
    assert rows == [[amount, 1]]
    assert f"${amount:,} was used, but it also gives {other}" in said


@FORMS
def test_a_base_rate_with_nothing_paid_is_told(tmp_path, write):
    rows, said = read(write(tmp_path / "h", [rate(**BASE)]))
    assert (rows, "may be only a base" in said) == ([[18_000, 1]], True)


def test_a_row_that_agrees_with_itself_is_not(tmp_path):
    assert "was used" not in read(tall(tmp_path / "h", [rate(3200, paid=3150, **SHARE)]))[1]


@FORMS
@pytest.mark.parametrize("step", [0, 10])
def test_each_plan_counts_once(tmp_path, write, step):
    rates = [rate(21_000 + step * k, code2=f"011{k}", type2="RC", plan=("PPO", "ppo")[k % 2]) for k in range(6)]
    rows, said = read(write(tmp_path / "h", [*rates, rate(33_000, payer="Birch"), rate(36_000, payer="Cedar")]))
    assert rows == [[33_000, 3]]
    assert ("several rates counts once" in said) == bool(step)


@pytest.mark.parametrize("kind", ["fee schedule", "Fee_Schedule", "derived"])
def test_a_stand_in_serves_only_where_nothing_is_negotiated(tmp_path, kind):
    contracts = [contract(price(30_000), price(18_000, kind)), contract(price(17_000, kind), npi=1000000002)]
    rows, said = read(insurer(tmp_path / "i.json", item(contracts)))
    assert rows == [[30_000, 1], [17_000, 1]]
    assert 'negotiated for the code alone at "Tax ID 1000000002", so' in said


def test_a_bundle_gives_way_to_the_code_alone(tmp_path):
    items = item([contract(price(30_000))]), item([contract(price(45_000))], arrangement="bundle")
    assert priced(insurer(tmp_path / "i.json", *items)) == [[30_000, 1]]


@FORMS
def test_settings_are_asked_about(tmp_path, write):
    either = rate(25_000, plan="HMO", setting="both")
    path = write(
        tmp_path / "h", [rate(38_000), rate(20_000, setting="Outpatient"), either, either | {"plan_name": "PPO"}]
    )
    with pytest.raises(rp.InputError, match=r"\$38,000 for inpatient and \$20,000 for outpatient.*--setting"):
        priced(path)
    assert priced(path, setting="inpatient") == [[31_500, 2]]
    assert priced(path, setting="OP") == [[22_500, 2]]
    with pytest.raises(rp.InputError, match="Give inpatient or outpatient"):
        priced(path, setting="outpatiant")
    assert priced(write(tmp_path / "h", [rate(100), rate(100, setting="outpatient")])) == [[100, 1]]


def test_providers_of_unlike_settings_are_told(tmp_path):
    tall(tmp_path / "elm.csv", [rate(100)])
    tall(tmp_path / "oak.csv", [rate(50, setting="outpatient")], name="Oak")
    assert "differ in setting: inpatient and outpatient" in read(tmp_path)[1]
    rows, said = read(tmp_path, setting="outpatient", severity=2)
    assert rows == [[50, 1]]
    assert "another setting (1)" in said
    assert "is for severity 2 alone" in said


@pytest.mark.parametrize("spelling", ["057-{}", "57.{}", "057{}", "057 SOI {}"])
@pytest.mark.parametrize("write", [tall, wide, hospital_json, insurer])
def test_severities_in_the_code_are_asked_about(tmp_path, write, spelling):
    codes = {spelling.format(level): 10_000 * level for level in (1, 2, 3)}
    if write is insurer:
        path = insurer(tmp_path / "i", *(item([contract(price(x))], code, "APR-DRG") for code, x in codes.items()))
    else:
        path = write(tmp_path / "h", [rate(x, code=code, type="APR-DRG") for code, x in codes.items()])
    with pytest.raises(rp.InputError, match=r"Give 1, 2 or 3 .*--severity"):
        priced(path, "APR-DRG 57")
    assert priced(path, "APR-DRG 57", severity="major") == priced(path, "APR-DRG 057-3") == [[30_000, 1]]
    assert priced(path, "APR-DRG 571") == []


def test_the_flags_choose(tmp_path):
    items = [
        item([contract(price(x, setting="inpatient"), price(x / 2, setting="outpatient"))], "326", "APR-DRG")
        | {"severity_of_illness": level}
        for level, x in ((1, 22_000), ("2", 26_000))
    ]
    words = ["prices", insurer(tmp_path / "i.json", *items), "--code", "APR-DRG 326", "--setting", "outpatient"]
    done = refprice(*words)
    assert (done.returncode, "--severity" in done.stderr) == (2, True)
    assert refprice_json(*words, "--severity", "2")["rows"][0]["price"] == 13_000


@pytest.mark.parametrize("ended", ["2020-12-31", "12/31/2020", "20201231"])
def test_a_current_rate_is_taken_before_an_expired_one(tmp_path, ended):
    old = [price(10_000, expiration_date="2019-12-31"), price(20_000, expiration_date=ended)]
    rows, said = read(insurer(tmp_path / "i", item([contract(*old, price(30_000, expiration_date="9999-12-31"))])))
    assert (rows, "expired" in said) == ([[30_000, 1]], False)
    rows, said = read(insurer(tmp_path / "i", item([contract(*old)])))
    assert (rows, "expired by 2020-12-31" in said) == ([[20_000, 1]], True)


@FORMS
@pytest.mark.parametrize(
    ("payer", "plan"),
    [
        ("Aetna Better Health", "All Plans"),
        ("AETNA", "BETTERHEALTH OF OHIO"),
        ("UHC", "Community Plan"),
        ("UnitedHealthcare Community & State", "HMO"),
        ("Humana", "Healthy Horizons"),
        ("Humana", "Gold Plus HMO"),
        ("Anthem", "MediBlue"),
        ("Healthy Blue", "HMO"),
        ("AmeriHealth Caritas", "All"),
        ("UHC", "AARP"),
        ("Molina Healthcare", "All Plans"),
    ],
)
def test_a_brand_of_a_government_plan_does_not_count(tmp_path, write, payer, plan):
    rates = [rate(13_500, payer=payer, plan=plan), rate(26_000, payer="Molina", plan="Marketplace")]
    (counted,) = rp.prices(write(tmp_path / "h", rates), "MS-DRG 470").plans
    assert (counted["payer"], counted["plan"], counted["price"]) == ("Molina", "Marketplace", 26_000)


def test_the_plans_that_counted_are_listed_and_a_brand_can_be_asked_for(tmp_path):
    path = tall(tmp_path / "h.csv", [rate(26_000, payer="Aetna"), rate(13_500, payer="Aetna Better Health")])
    printed = refprice("prices", path, "--code", "MS-DRG 470", "--payer", "Aetna").stdout
    assert 'The plans that counted: "Aetna, PPO".' in " ".join(printed.split())
    assert priced(path, payer="aetna better health") == priced(path, plan="Better Health") == [[13_500, 1]]


def test_a_name_matches_by_words(tmp_path):
    plans = {"Choice POS": 1, "Select EPO": 10, "BlueEPO": 20, "EPO/PPO": 30, "Depot": 2, "Epoch": 3}
    path = tall(tmp_path / "h.csv", [rate(amount, plan=plan, payer="Blue Net") for plan, amount in plans.items()])
    assert priced(path, plan="EPO") == [[20, 3]]
    assert priced(path, plan="choicepos") == [[1, 1]]
    with pytest.raises(rp.InputError, match="No payer"):
        priced(path, payer="ene")


@FORMS
@pytest.mark.parametrize("date", ["2026-07-01", "7/1/2026 0:00", "2026/07/01", "July 1, 2026", "1-Jul-26", "46204"])
@pytest.mark.parametrize("newer", ["a", "z"])
def test_the_newer_of_two_files_of_one_name_counts(tmp_path, write, date, newer):
    for folder, amount, dated in ((newer, 200, date), ("old", 100, "2026-03-01")):
        (tmp_path / folder).mkdir()
        write(tmp_path / folder / "elm.csv", [rate(amount)], date=dated)
    rows = rp.prices(tmp_path, "MS-DRG 470").rows
    assert rows[["price", "source"]].to_numpy().tolist() == [[200, f"{newer}/elm.csv"]]


def test_a_date_that_cannot_be_read_is_told(tmp_path):
    tall(tmp_path / "a.csv", [rate(100)])
    tall(tmp_path / "b.csv", [rate(200)], date="Summer")
    assert 'The date of b.csv ("Summer") cannot be read' in read(tmp_path)[1]


def test_an_insurers_newer_file_replaces_only_the_same_plan(tmp_path):
    for folder, amount, date, plan in (("a", 100, "01", "PPO"), ("b", 200, "02", "PPO"), ("c", 400, "01", "HMO")):
        rates = item([contract(price(amount))])
        insurer(tmp_path / folder / "i.json", rates, last_updated_on=f"2026-{date}-01", plan_name=plan)
    rows, said = read(tmp_path)
    assert (rows, "Rates in a/i.json were left out" in said) == ([[300, 2]], True)


@pytest.mark.parametrize("ccn", ["05C0001831", "5c0001831"])
def test_a_surgery_center_keeps_its_ccn(tmp_path, ccn):
    npis = pd.DataFrame({"NPI": 1000000001, "CCN": [ccn, "05D0001831", "05S010"]})
    found = rp.prices(insurer(tmp_path / "i", item([contract(price(900))])), "MS-DRG 470", npis=npis)
    assert found.rows["provider_id"].tolist() == ["05C0001831"]


@FORMS
def test_a_file_that_covers_two_hospitals_gives_each_a_row(tmp_path, write):
    about = {"name": "Alder Health", "locations": "Alder General|Birch Memorial|Alder Clinic"}
    about |= {"address": "1 Main St, A, OR 97001|9 Elm St, B, OR 97009|5 Oak St, B, OR 97009"}
    path = write(tmp_path / "h", [rate(30_000)], npi="1000000012|1000000004", **about)
    listed = cms_list(
        tmp_path / "cms.csv",
        ("990001", "Alder General", "1 Main St", "OR", "97001", 4),
        ("990002", "Birch Memorial", "9 Elm St", "OR", "97009", 3),
        ("990003", "The Clinic's Landlord", "5 Oak St", "OR", "97009", 1),
    )
    npis = pd.DataFrame({"NPI": [1000000004, 1000000012], "CCN": ["990001", "990002"]})
    for known in (npis, npis[1:], None):
        rows = rp.prices(path, "MS-DRG 470", hospitals=listed, npis=known).rows
        assert rows[["provider_id", "price", "quality", "zip"]].to_numpy().tolist() == [
            ["990001", 30_000, 4, "97001"],
            ["990002", 30_000, 3, "97009"],
        ]
    assert "990001 and 990002" in read(path, npis=npis)[1]
    path = write(tmp_path / "h", [rate(30_000)], npi="1000000012|1000000004", address="1 Main St, A, OR 97001")
    assert "also belong to Birch Memorial" in read(path, hospitals=listed, npis=npis)[1]


def test_where_every_rate_is_left_out_the_reasons_are_counted(tmp_path):
    rates = contract(*[price(475, billing_class="professional")] * 300, price(900, "per diem"))
    done = refprice("prices", insurer(tmp_path / "i.json", item([rates])), "--code", "MS-DRG 470")
    assert done.returncode == 2
    assert "a professional fee (300) and a rate per day (1)" in " ".join(done.stdout.split())


@pytest.mark.parametrize(("arrangement", "key"), [("bundle", "bundled_codes"), ("capitation", "covered_services")])
def test_a_code_that_is_only_in_a_bundle_is_told(tmp_path, arrangement, key):
    bundle = item([contract(price(45_000))], "81.54", "ICD", arrangement)
    path = insurer(tmp_path / "i.json", bundle | {key: [{"billing_code_type": "CPT", "billing_code": "27447"}]})
    rows, said = read(path, "CPT 27447")
    assert rows == []
    assert 'bundled codes of "ICD 81.54"' in said
    assert "only includes the code (1)" in said


def tarred(data):
    with tarfile.open(fileobj=(packed := io.BytesIO()), mode="w") as archive:
        member = tarfile.TarInfo("h.csv")
        member.size = len(data)
        archive.addfile(member, io.BytesIO(data))
    return packed.getvalue()


@pytest.mark.parametrize(
    ("name", "pack"),
    [
        ("7-Zip", lambda data: b"7z\xbc\xaf\x27\x1c\x00\x04" + data),
        ("RAR", lambda data: b"Rar!\x1a\x07\x01\x00" + data),
        ("Zstandard", lambda data: b"\x28\xb5\x2f\xfd" + data),
        ("bzip2", bz2.compress),
        ("xz", lzma.compress),
        ("tar", tarred),
        ("tar", lambda data: gzip.compress(tarred(data))),
    ],
)
def test_an_archive_that_is_not_read_says_what_it_is(tmp_path, name, pack):
    path = tall(tmp_path / "h", [rate(100)])
    path.write_bytes(pack(path.read_bytes()))
    rows, said = read(path)
    assert (rows, f" {name} " in said, "Unpack it" in said) == ([], True, True)


def test_a_files_findings_are_a_plain_value_that_depends_on_no_other_file(tmp_path):
    paths = [insurer(tmp_path / folder / "i.json", item([contract(price(100))])) for folder in "ab"]
    alone, together = (read_files(own, Wanted.each("MS-DRG 470"), lambda *_: None)[0] for own in (paths[:1], paths))
    assert alone.each[0].usable
    assert pickle.loads(pickle.dumps(alone)) == together
