"""Made-up price files in CMS's formats, and CMS's tables to go with them."""

import csv
import gzip
import json
import zipfile

KNEE = "Made-up knee replacement"
ABOUT = {"name": "Made-up General Hospital", "address": "12 Elm Street, Madeup, VA 23219", "npi": "1000000001"}
DEFAULTS = {
    "description": KNEE,
    "code|1": "470",
    "code|1|type": "MS-DRG",
    "code|2": "",
    "code|2|type": "",
    "modifiers": "",
    "setting": "inpatient",
    "billing_class": "facility",
    "standard_charge|gross": "",
    "payer_name": "Acme",
    "plan_name": "PPO",
    "standard_charge|negotiated_dollar": "",
    "standard_charge|negotiated_percentage": "",
    "median_amount": "",
    "standard_charge|methodology": "case rate",
    "standard_charge|negotiated_algorithm": "",
    "count": "",
    "estimated_amount": "",
    "additional_generic_notes": "",
}
SHORT = {"code": "code|1", "type": "code|1|type", "code2": "code|2", "type2": "code|2|type", "paid": "median_amount"}
SHORT |= {"payer": "payer_name", "plan": "plan_name", "notes": "additional_generic_notes"}
SHORT |= {name: f"standard_charge|negotiated_{name}" for name in ("dollar", "percentage", "algorithm")}
SHORT |= {"count": "count", "estimate": "estimated_amount"}
SHORT |= {"gross": "standard_charge|gross", "method": "standard_charge|methodology"}
OF_A_PLAN = [SHORT[name] for name in ("dollar", "percentage", "paid", "method", "algorithm", "count", "estimate")]


def rate(dollar="", **cells):
    return DEFAULTS | {SHORT.get(name, name): value for name, value in {"dollar": dollar, **cells}.items()}


def _top(about):
    about = ABOUT | about
    sites = about.get("locations", about["name"])
    return [
        ["hospital_name", "last_updated_on", "version", "location_name", "hospital_address", "type_2_npi"],
        [about["name"], about.get("date", "2026-01-01"), "3.0.0", sites, about["address"], about["npi"]],
    ]


def write_rows(path, rows, encoding="utf-8"):
    with path.open("w", newline="", encoding=encoding) as file:
        csv.writer(file).writerows(rows)
    return path


def tall(path, rates, encoding="utf-8", **about):
    return write_rows(path, [*_top(about), list(DEFAULTS), *(list(one.values()) for one in rates)], encoding)


def wide(path, rates, **about):
    item = [title for title in DEFAULTS if title not in (*OF_A_PLAN, "payer_name", "plan_name")]
    plans = list(dict.fromkeys((one["payer_name"], one["plan_name"]) for one in rates))
    titles = [
        " | ".join([first, *plan, *rest])
        for plan in plans
        for first, *rest in (title.split("|") for title in OF_A_PLAN)
    ]
    rows = [
        [one[title] for title in item]
        + [one[title] if plan == (one["payer_name"], one["plan_name"]) else "" for plan in plans for title in OF_A_PLAN]
        for one in rates
    ]
    return write_rows(path, [*_top(about), item + titles, *rows])


def hospital_json(path, rates, **about):
    def filled(**fields):
        return {key: value for key, value in fields.items() if value != ""}

    items = [
        {
            "description": one["description"],
            "standard_charges": [
                filled(
                    setting=one["setting"],
                    billing_class=one["billing_class"],
                    gross_charge=one[SHORT["gross"]],
                    modifier_code=one["modifiers"] and one["modifiers"].split("|"),
                    additional_generic_notes=one[SHORT["notes"]],
                    payers_information=[
                        filled(
                            payer_name=one["payer_name"],
                            plan_name=one["plan_name"],
                            standard_charge_dollar=one[SHORT["dollar"]],
                            standard_charge_percentage=one[SHORT["percentage"]],
                            median_amount=one["median_amount"],
                            standard_charge_algorithm=one[SHORT["algorithm"]],
                            count=one["count"],
                            estimated_amount=one["estimated_amount"],
                            methodology=one[SHORT["method"]],
                        )
                    ],
                )
            ],
            "code_information": [
                {"code": one[f"code|{k}"], "type": one[f"code|{k}|type"]} for k in (1, 2) if one[f"code|{k}"]
            ],
        }
        for one in rates
    ]
    top = dict(zip(*_top(about), strict=True))
    top |= {key: top[key].split("|") for key in ("location_name", "hospital_address", "type_2_npi")}
    path.write_text(json.dumps({"standard_charge_information": items, **top}, indent=1))
    return path


def group(tax_id, *npis, name=None):
    return {"npi": list(npis), "tin": {"type": "ein", "value": tax_id, **({"business_name": name} if name else {})}}


def price(amount, kind="negotiated", billing_class="institutional", **more):
    return {"negotiated_type": kind, "negotiated_rate": amount, "billing_class": billing_class, **more}


def item(contracts, code="470", kind="MS-DRG", arrangement="ffs"):
    about = {"name": KNEE, "billing_code_type": kind, "billing_code": code, "negotiation_arrangement": arrangement}
    return {"negotiated_rates": contracts, **about}


def cms_list(path, *hospitals):
    """Each hospital is its CCN, name, street, state, ZIP code and rating."""
    header = ["Facility ID", "Facility Name", "Address", "State", "ZIP Code", "Hospital overall rating"]
    return write_rows(path, [header, *hospitals])


def market(folder, count=8):
    """Hospitals' files, and CMS's two tables. Hospital k's price is 20,000 + 3,000 k. The last has no volume."""
    folder.mkdir()
    listed, paid = [], [["Rndrng_Prvdr_CCN", "DRG_Cd", "Tot_Dschrgs", "Avg_Submtd_Cvrd_Chrg", "Avg_Tot_Pymt_Amt"]]
    for k in range(count):
        name, street, write = f"Made-up Hospital {k}", f"{k + 1} Elm Street", (tall, wide, hospital_json)[k % 3]
        rates = [rate(20_000 + 3000 * k + step, plan=plan) for step, plan in ((-500, "HMO"), (0, "PPO"), (900, "POS"))]
        path = folder / f"{k}.{'json' if write is hospital_json else 'csv'}"
        write(path, [*rates, rate(12_000, plan="Medicare")], name=name, address=f"{street}, Madeup, VA 23219", npi="")
        listed.append([f"0900{k:02}", name, street, "VA", "23219", 1 + (3 * k) % 5])
        paid += [[f"0900{k:02}", code, 20 + 7 * k, 90_000, 14_000 + k] for code in ("469", "470") if k < count - 1]
    return cms_list(folder.parent / "hospitals.csv", *listed), write_rows(folder.parent / "inpatient.csv", paid)


def mixed_files(folder):
    """Eight hospitals, two in one zip, an insurer with two groups, a damaged file, and one with another code."""
    market(folder)
    with zipfile.ZipFile(folder / "two.zip", "w") as archive:
        for path in (folder / "6.csv", folder / "7.csv"):
            archive.write(path, path.name)
            path.unlink()
    contracts = [
        {"provider_references": [k], "negotiated_prices": [price(31_000 + k), price(9, "per diem")]} for k in (0, 1)
    ]
    groups = [{"provider_group_id": k, "provider_groups": [group(f"{k + 1}" * 9, 2 * 10**9 + k)]} for k in (0, 1)]
    insurer = {
        "reporting_entity_name": "Acme Insurance",
        "provider_references": groups,
        "in_network": [item(contracts)],
    }
    (folder / "insurer.json.gz").write_bytes(gzip.compress(json.dumps(insurer).encode()))
    (folder / "cut.json").write_text(json.dumps(insurer)[:-40])
    tall(folder / "other.csv", [rate(40_000, code="471")], name="Made-up Other Hospital", npi="1000000077")
    return folder


def whole(prices):
    """All that `rp.prices` gave, to compare."""
    return vars(prices) | {"rows": json.loads(prices.rows.to_json(orient="records", double_precision=15))}
