"""The sections on large files, which are made up as they are needed."""

import csv
import io
import json
import random
import tempfile
from pathlib import Path

from ..support.price_files import group, item, price, rate, tall
from .measure import peak_megabytes, timed


def reading():
    with tempfile.TemporaryDirectory() as folder:
        path, times = Path(folder, "claims.csv"), []
        for rows in (200_000, 2_000_000, 2_100_000):
            with path.open("w") as file:
                file.write("provider_id,allowed amount,quality\n")
                file.writelines(f"H{k % 150},{20_000 + k % 150 * 90 + k % 997}.50,{1 + k % 5}\n" for k in range(rows))
            statement = (
                f"import contextlib\nwith contextlib.suppress(rp.InputError): rp.solve({str(path)!r}, aggregate=True)"
            )
            seconds, memory = timed(peak_megabytes, f"exec({statement!r})")
            times.append(seconds)
            print(
                f"{rows:,} claims, {'refused' if rows > 2e6 else 'merged and solved'}: {seconds:.1f} s, {memory:.0f} MB"
            )
        print(f"Ten times the rows took {times[1] / times[0]:.1f} times as long")


def _fill(path, size, head, block, middle, tail):
    """`middle` stands once, among as many copies of `block` as make the size."""
    count = round(size / len(block))
    with path.open("w", newline="") as file:
        file.writelines([head, *[block] * (count // 2), middle, *[block] * (count - count // 2), tail])


def _hospital_csv(path, size, rng):
    def text(rates):
        csv.writer(out := io.StringIO()).writerows(one.values() for one in rates)
        return out.getvalue()

    notes = ["", "", 'Lesser of charges, or the "fee schedule" rate.', "Paid with outliers, per the contract. " * 4]
    others = [
        rate(rng.randrange(50, 90_000), code=code, type="CPT", payer=f"Payer {k}", notes=rng.choice(notes))
        for code in rng.sample(range(10_000, 99_999), 1000)
        for k in range(40)
    ]
    wanted = [rate(30_000 + 100 * k, payer=f"Payer {k}") for k in range(-20, 21)]
    _fill(path, size, tall(path, []).read_text(), text(others), text(wanted), "")


def _insurer_json(path, size, rng):
    """The groups come last, so the file is read twice."""

    def contracts(amount):
        more = {"expiration_date": "9999-12-31", "service_code": ["21", "22"], "setting": "inpatient"}
        return [{"provider_references": [k], "negotiated_prices": [price(amount(), **more)]} for k in range(200)]

    codes = rng.sample(range(10_000, 99_999), 100)
    others = [item(contracts(lambda: rng.randrange(5000, 9_000_000) / 100), str(code), "CPT") for code in codes]
    groups = [{"provider_group_id": k, "provider_groups": [group(str(k), 10**9 + k)]} for k in range(20_000)]
    head, block = '{"reporting_entity_name": "Acme", "in_network": [', json.dumps(others)[1:-1] + ",\n"
    tail = f'{json.dumps(others[0])}], "provider_references": {json.dumps(groups)}}}'
    _fill(path, size, head, block, json.dumps(item(contracts(lambda: 30_000))) + ",", tail)


def prices(gigabytes=(1, 10)):
    for title, write, target in (("hospital CSV", _hospital_csv, 15), ("insurer JSON", _insurer_json, 30)):
        for size in gigabytes:
            with tempfile.TemporaryDirectory() as folder:
                write(path := Path(folder, "prices"), size * 1e9, random.Random(1))
                statement = f"assert set(rp.prices({str(path)!r}, 'MS-DRG 470').rows['price']) == {{30_000}}"
                seconds, memory = timed(peak_megabytes, statement)
                print(f"{size} GB of {title}: {seconds:.1f} s (target {target} a GB), {memory:.0f} MB (target 400)")
