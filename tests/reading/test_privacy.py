"""Nothing about a patient gets past the reader, whatever its column is called."""

import contextlib
import io
import json
import random
import re
import zipfile

import pandas as pd
import pytest

import refprice_xl as rp
from refprice_xl.cli import commands
from refprice_xl.cli.grammar import parse

OFF = ("--max-dissatisfied", "off", "--quality-uplift", "off")
ALWAYS = ("Name", "Address", "ZIP")
TITLES = (
    *(
        "Phone",
        "City",
        "SSN",
        "Email",
        "First",
        "Last Name",
        "Employee",
        "Dependent",
        "Notes",
        "Status",
        "ID",
        "Region",
    ),
    *(
        "Latitude",
        "Longitude",
        "Score",
        "Grade",
        "Account",
        "Street",
        "Town",
        "Market",
        "Organization",
        "Contact",
        "Code",
    ),
    *("Patient Name", "Subscriber ID", "Employer", "DOB", "Guarantor", "Postal code", "Type", "Description", "State"),
)


class Quiet:
    def progress(self, *ignored):
        pass

    expect = status = progress


def extract(rng):
    """Claims with faults that draw messages, and every value in them that must stay private."""
    titles = [*ALWAYS, *rng.sample(TITLES, 8), "".join(rng.choices("BCDFGHJKLMNPQRSTVWXZ", k=6))]
    rows, secrets = [], set()
    for k in range(40):
        claim, member = f"CL{rng.randrange(10**9, 10**10)}", f"MB{rng.randrange(10**7, 10**8)}"
        own = {title: "".join(rng.choices("qzjxkw", k=9)).title() for title in titles}
        own |= {title: f"{rng.uniform(30, 40):.6f}" for title in titles if title in ("Latitude", "Longitude")}
        own |= {"ZIP": str(rng.randrange(601_000_000, 999_000_000))}
        secrets |= {claim, member, *own.values()}
        # Several providers have just one patient.
        provider = f"H{k % 4 if k < 34 else k}"
        known = {"claim_id": claim, "member_id": member, "npi": provider, "dos": f"2025-{k % 12 + 1:02}-05", "line": 1}
        line = known | {"drg": "", "cpt": "45378", "claim_status": "Paid", "allowed": rng.randrange(900, 4000)} | own
        faults = [line, line | {"claim_status": "Denied", "line": 2}, line | {"member_id": "MB00000001"}]
        faults += [
            line | {"claim_id": "NULL"},
            line | {"drg": "871", "allowed": 7, "line": 2},
            line | {"allowed": -line["allowed"]},
        ]
        rows += [line, *([rng.choice(faults)] if k % 3 == 0 else [])]
    columns = list(rows[0])
    rng.shuffle(columns)
    return pd.DataFrame(rows)[columns], secrets


def everything_from(*words):
    """All that a command prints and writes, with each part of a workbook unpacked."""
    given = parse(list(map(str, words)))
    try:
        reply = commands._command(Quiet(), given)
    except rp.InputError as error:
        return f"{error} {getattr(error, 'asked', '')} {getattr(error, 'choices', '')}"
    written = reply.file
    if zipfile.is_zipfile(io.BytesIO(written)):
        with zipfile.ZipFile(io.BytesIO(written)) as book:
            written = b"\n".join(map(book.read, book.namelist()))
    return "\n".join([reply.text, *reply.messages, written.decode(errors="replace")])


def leaked(secrets, text):
    return secrets & set(re.findall(r"\d+\.\d+|[^\W_]+", text))


@pytest.mark.parametrize("seed", range(6))
def test_no_patients_cell_or_id_reaches_any_result(seed, tmp_path, text):
    claims, secrets = extract(random.Random(seed))
    claims.to_csv(path := tmp_path / "claims.csv", index=False)
    program = ("--procedures", text("procedure,codes\nScope,CPT 45378\n")) if seed % 2 else ()
    results = [
        everything_from("solve", path, *program, *OFF, "--json", "--out", tmp_path / "book.xlsx"),
        everything_from("solve", path, *program, *OFF, "--out", tmp_path / "providers.csv"),
        everything_from("new", tmp_path / "new.xlsx", "--from", path, *program, *OFF),
        everything_from("cases", path, *program, "--json"),
        rp.solve(claims.set_index("member_id"), quality_uplift="off", max_dissatisfied="off").providers.to_csv(),
    ]
    assert all("H39" in result or "H38" in result for result in results)
    results.append(everything_from("layout", path, "--json", "--out", tmp_path / "layout.csv"))
    assert not leaked(secrets, "\n".join(results))
    # The one file that may have the IDs shows that the search can find them.
    assert len(leaked(secrets, everything_from("cases", path, *program, "--out", tmp_path / "cases.csv"))) > 30


@pytest.mark.parametrize("seed", range(3))
def test_no_patients_cell_is_quoted_in_an_error(seed, tmp_path):
    claims, secrets = extract(rng := random.Random(seed))
    slipped = claims.astype(object)
    slipped.loc[5, "allowed"] = slipped.loc[5, "Name"]
    noted = claims.assign(Remark=[f"Void for {name}" if k == 7 else "" for k, name in enumerate(claims["Name"])])
    broken = {
        "no header": claims.to_csv(index=False, header=False),
        "slipped": slipped.to_csv(index=False),
        "marked": noted.to_csv(index=False),
        "overfull": claims.to_csv(index=False).replace(claims["Name"][3], f"{claims['Name'][3]},{claims['ZIP'][3]}"),
        "footer": claims.to_csv(index=False) + f"Prepared for {claims['Name'][0]}\n",
    }
    said = []
    for name, content in broken.items():
        (path := tmp_path / f"{name}.csv").write_text(content)
        said += [everything_from("solve", path, "--aggregate", *OFF), everything_from("layout", path)]
    claims.to_csv(path := tmp_path / "claims.csv", index=False)
    for where in ("Name=Nobody", "member_id=none", f"Name!={rng.choice(claims['Name'])[:-1]}", "Name>5"):
        said.append(everything_from("solve", path, "--where", where, *OFF))
    with contextlib.suppress(rp.InputError):
        said.append(json.dumps(rp.cases(claims.set_index("Name")).warnings))
    assert "is no valid number" in said[2]
    assert '"Void"' in said[4]
    assert not leaked(secrets, "\n".join(said))


def test_a_question_about_a_filters_decimal_mark_quotes_no_patients_cell(tmp_path):
    claims, _ = extract(random.Random(0))
    claims.assign(weight="83.417").to_csv(path := tmp_path / "claims.txt", index=False, sep="|")
    said = everything_from("solve", path, "--where", "weight>100", *OFF)
    assert "a number such as 1.500 could be" in said
    assert "417" not in said.replace(str(tmp_path), "")


def test_a_table_with_volumes_and_members_carries_none_of_their_columns():
    rows = {"member_id": ["MB1", "MB2"], "npi": [*"AB"], "Name": ["Ann", "Bob"], "SSN": ["078051120", "219099999"]}
    table = pd.DataFrame(rows).assign(price=[900, 1200], cases=1)
    found = rp.solve(table, quality_uplift="off", max_dissatisfied="off").providers.to_csv()
    assert not leaked({"MB1", "Ann", "078051120"}, found)
