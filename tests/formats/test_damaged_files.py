"""A damaged file is read or refused with an InputError; nothing else may escape."""

import io
import json
import random
import re

import openpyxl
import pytest

from evrp_cli.formats.instance import load_instance
from evrp_cli.formats.plan_file import read_plans
from evrp_cli.formats.roads.matrices import read_matrix
from evrp_cli.formats.sites.site_table import read_site_table
from evrp_cli.model.errors import InputError
from evrp_cli.model.evaluate import evaluate
from evrp_cli.model.obstacles import obstacles

ROUNDS = 150
INSTANCE = """
sites:
  - {id: d, kind: depot, x: 0, y: 0, latest_h: 9:30}
  - {id: s, kind: station, x: 1, y: 1, power_kw: 5}
  - {id: a, kind: customer, x: 3, y: 4, demand_kg: 250}
travel: {speed_kmh: 50}
vehicles:
  van:
    drive: electric
    payload_t: 1
    battery_kwh: 9
    kwh_per_km: {empty: 1, full: 1.1}
    price_per_kwh: 1
    grid_kg_per_kwh: 1
    charging: {policy: partial, power_kw: 7}
"""
TABLE = "id,kind,lat,lon,demand_kg,latest_h\nd,depot,1.5,2,,9:30\na,customer,1,2.5,250,\n"
STOPS = [{"id": "d"}, {"id": "s", "charged_kwh": 1}, "a", {"id": "d"}]
SAMPLES = {
    "instance": INSTANCE,
    "schneider": "StringID Type x\nD d 0 0 0 0 9 0\nC c 3 4 1 0 9 1\n"
    "Q a /9/\nC a /9/\nr a /1/\ng a /4/\nv a /2/",
    "solomon": "T\nVEHICLE\nNUMBER CAPACITY\n2 50\nCUSTOMER\nCUST NO. X\n0 0 0 0 0 99 0\n1 1 1 10 5 50 9",
    "vrplib": "DIMENSION: 2\nCAPACITY: 5\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: LOWER_ROW\n"
    "EDGE_WEIGHT_SECTION\n3\nDEMAND_SECTION\n1 0\n2 5\nDEPOT_SECTION\n1\n-1",
    "sites": TABLE,
    "matrix": "id,d,s,a\nd,0,1.5,inf\ns,2,0,3\na,4,0.25,0\n",
    "matrix osrm": json.dumps({"code": "Ok", "distances": [[0, 1, None], [2, 0, 3], [4, 5, 0]]}),
    "plan": "van: d s a d\nRoute #2: a",
    "plan json": json.dumps({"format": 1, "results": [{"fleet": "van", "routes": [{"stops": STOPS}]}]}),
}
SPLINTERS = [
    *"\n\t ,;:\"'[]{}#-.&*!é²",
    *(
        "",
        "",
        "",
        "0",
        "-1",
        "null",
        "true",
        "[]",
        "{}",
        "1e999",
        "1e-320",
        "1e12",
        "9" * 400,
        "nan",
        "\\ud800",
    ),
]


def damaged(text, draw):
    parts = re.findall(r"[\w.]+|\W", text)
    for _ in range(draw.randint(1, 2)):
        at = draw.randrange(len(parts))
        parts[at : at + draw.choice([0, 1, 1, 1, 6])] = [
            draw.choice(draw.choice([SPLINTERS, SPLINTERS, parts]))
        ]
    return "".join(parts).encode(draw.choice(["utf-8", "utf-8", "cp1252"]))


def use(kind, path, instance):
    if kind == "sites":
        read_site_table(path)
    elif kind.startswith("matrix"):
        read_matrix(path, "distance", instance.network.sites)
    elif kind.startswith("plan"):
        for fleet, routes in read_plans(path, instance):
            evaluate(instance, fleet, routes)
    else:
        loaded = load_instance(path)
        obstacles(loaded, next(iter(loaded.vehicles)))


def count_refusals(kind, contents, folder):
    (folder / "instance.yaml").write_text(INSTANCE)
    instance, refusals = load_instance(folder / "instance.yaml"), 0
    for content in contents:
        (folder / "damaged").write_bytes(content)
        try:
            use(kind, folder / "damaged", instance)
        except InputError as error:
            assert "damaged" in str(error), content
            refusals += 1
    return refusals


@pytest.mark.parametrize("kind", SAMPLES)
def test_damaged_text(kind, tmp_path):
    draw = random.Random(1)
    assert count_refusals(kind, [SAMPLES[kind].encode()], tmp_path) == 0
    assert count_refusals(kind, (damaged(SAMPLES[kind], draw) for _ in range(ROUNDS)), tmp_path) > 0


def test_a_workbook_cut_short(tmp_path):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for line in TABLE.split():
        book.active.append(line.split(","))
    book.save(saved)
    content = saved.getvalue()
    assert count_refusals("sites", [content, content[:-30], content[:200] + content[300:]], tmp_path) == 2
