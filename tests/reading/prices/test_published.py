"""Real hospitals' files and CMS's examples, against a plain reading that shares nothing with the product."""

import csv
import gzip
import io
import json
import statistics

import pytest

import refprice_xl as rp

from ...support.helpers import SHARED, needs_shared

pytestmark = needs_shared
PRICES, RAW = SHARED / "data/prices", SHARED / "data/raw"
CCNS = {
    "adventhealth": "100007",
    "banner": "030002",
    "emory": "110010",
    "marthas": "221300",
    "md": "1174582050",  # its NPI: CMS does not list it
    "mgh": "220071",
    "rush": "140119",
    "tampa": "100128",
    "uchicago": "140088",
    "unc": "340061",
    "wellstar": "110035",
}
# From reading the names of the payers and plans that have these two codes.
NOT_COMMERCIAL = ("medicare", "medicaid", "mcr adv", "snp", "dnsp", "tricare", "vaccn", "va ccn", "government")
NOT_COMMERCIAL += ("workers comp", "commonwealth care", "mercy care", "naphcare", "freedom health")


def plain_rates(path):
    """Each rate as (codes, billing class, payer, plan, method, dollars)."""
    data = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    if path.suffix == ".json":
        for item in json.loads(data)["standard_charge_information"]:
            codes = {(one["type"], one["code"]) for one in item["code_information"]}
            for charge in item["standard_charges"]:
                for one in charge.get("payers_information", []):
                    plan = one["payer_name"], one["plan_name"], one["methodology"], one.get("standard_charge_dollar")
                    yield codes, charge.get("billing_class", ""), *plan
        return
    for row in csv.DictReader(io.StringIO(data.decode("utf-8-sig", "replace").split("\n", 2)[2])):
        codes = {(row[f"{key}|type"], row[key]) for key in row if f"{key}|type" in row}
        for key in (key for key in row if key.endswith("|negotiated_dollar")):
            payer, *plan = key.split("|")[1:-1] or (row["payer_name"], row["plan_name"])
            plan = " ".join(plan)
            yield (
                codes,
                row.get("billing_class", ""),
                payer,
                plan,
                row[key.replace("negotiated_dollar", "methodology")],
                row[key],
            )


@pytest.mark.parametrize("payer", ["", "aetna", "United Healthcare", "BCBS"])
@pytest.mark.parametrize(("code", "types"), [("MS-DRG 470", ["MS-DRG"]), ("CPT 27447", ["CPT", "HCPCS"])])
def test_each_price_agrees_with_a_plain_reading(code, types, payer):
    expected = {}
    for path in (PRICES / "hospitals").iterdir():
        amounts = [
            float(dollars)
            for codes, billing, who, plan, method, dollars in plain_rates(path)
            if dollars and codes & {(kind, code.split()[1]) for kind in types}
            if billing.lower() != "professional" and method != "per diem"
            if payer.lower().replace(" ", "") in who.lower().replace(" ", "")
            if not any(word in f"{who} {plan}".lower() for word in NOT_COMMERCIAL)
        ]
        if amounts:
            expected[path.name] = pytest.approx((statistics.median(amounts), min(amounts), max(amounts), len(amounts)))
    found = rp.prices(PRICES / "hospitals", code, payer=[payer] * bool(payer))
    assert len(expected) >= 2
    assert {r.source: (r.price, r.price_low, r.price_high, r.rate_count) for r in found.rows.itertuples()} == expected
    assert len(found.rows) + len(found.left_out) == 11


def test_ten_hospitals_get_their_ccn_and_md_anderson_none():
    joined = {
        "hospitals": RAW / "hospital_ratings_recent.csv",
        "medicare": RAW / "inpatient_recent_joint_replacement.csv",
    }
    found = rp.prices(PRICES / "hospitals", "MS-DRG 470", **joined)
    everyone = [*found.rows.to_dict("records"), *found.left_out]
    assert {one["source"].replace("_", "-").split("-")[0]: one["provider_id"] for one in everyone} == CCNS
    with joined["medicare"].open() as file:
        paid = {row["Rndrng_Prvdr_CCN"]: row for row in csv.DictReader(file) if row["DRG_Cd"] == "470"}
    with joined["hospitals"].open(encoding="utf-8") as file:
        stars = {row["Facility ID"]: row["Hospital overall rating"] for row in csv.DictReader(file)}
    for row in found.rows.fillna(0).itertuples():
        own = paid.get(row.provider_id, {})
        assert (row.volume, row.medicare_price) == (
            int(own.get("Tot_Dschrgs", 0)),
            float(own.get("Avg_Tot_Pymt_Amt", 0)),
        )
        assert row.quality == int(stars[row.provider_id])
    assert "Chronic Kidney Disease" in " ".join(found.warnings)


def test_older_and_outpatient_files_join_too():
    rush, listing = next((PRICES / "hospitals").glob("rush*")), RAW / "hospital_ratings_2017.csv"
    found = rp.prices(rush, "MS-DRG 470", hospitals=listing, medicare=RAW / "inpatient_fy2011_drg470.csv")
    with (RAW / "inpatient_fy2011_drg470.csv").open() as file:
        (own,) = (row for row in csv.reader(file) if row[1] == "140119")
    assert found.rows[["volume", "medicare_price"]].to_numpy().tolist() == [[int(own[8]), float(own[10][1:])]]
    tampa = next((PRICES / "hospitals").glob("tampa*"))
    how = {"hospitals": listing, "medicare": RAW / "outpatient_2016.xlsx"}
    assert "is by APC, and has no CPT 27447" in " ".join(rp.prices(tampa, "CPT 27447", **how).warnings)
    assert rp.prices(tampa, "CPT 27447", medicare_code="APC 5124", **how).rows["volume"].item() >= 11


@pytest.mark.parametrize("version", ["v2", "v3"])
def test_the_three_forms_of_an_example_agree_wherever_they_hold_the_same_rates(version):
    paths = sorted((PRICES / "cms_examples").glob(f"hospital_{version}*"))
    held = [{} for _ in paths]
    for rates, path in zip(held, paths, strict=True):
        for codes, _, payer, _, method, dollars in plain_rates(path):
            for kind, value in codes - {("", "")}:
                rates.setdefault(f"{kind} {value}", []).append((payer[:5], method, float(dollars or 0)))
    compared = 0
    for code in set().union(*held):
        by_rates = {}
        for rates, path in zip(held, paths, strict=True):
            own = str(sorted(rate for rate in rates.get(code, []) if rate[2]))
            rows = rp.prices(path, code).rows[["price", "price_low", "price_high", "rate_count", "price_basis"]]
            by_rates.setdefault(own, []).append(rows.to_dict("records"))
        for results in by_rates.values():
            assert all(one == results[0] for one in results), code
            compared += len(results) == 3 and bool(results[0])
    assert compared >= 3


def test_the_insurers_examples():
    def found(name, **how):
        return rp.prices(PRICES / f"cms_examples/insurer_{name}.json", "CPT 27447", **how)

    assert found("all-negotiated-types").rows["price"].tolist() == [12_000] * 3
    assert found("fee-for-service-single-plan").rows["price"].tolist() == [1230.45] * 2
    assert found("no-npi", plan="medicaid").rows["price"].tolist() == [123.45]
    assert found("no-npi").rows.empty
    assert found("capitation-single-plan", plan="medicaid").rows.empty
    assert "only links" in found("table-of-contents").left_out[0]["reason"]
