"""The schemas and the loaders agree on what a file may hold."""

import json
import random
import re
from copy import deepcopy
from functools import cache

import pytest
import yaml
from jsonschema import Draft202012Validator
from repository import REPOSITORY

from evrp_cli.commands.schema import FileKind, schema_of
from evrp_cli.formats.instance import load_instance
from evrp_cli.model.errors import InputError
from evrp_cli.study.design.future_cells import with_futures
from evrp_cli.study.design.sweep_cells import expand
from evrp_cli.study.experiment import load_experiment
from evrp_cli.study.investment.day_loading import load_problem
from evrp_cli.study.investment.investment_file import load_investment

LOADERS = {
    "instance": load_instance,
    "experiment": lambda path: with_futures(one := load_experiment(path), expand(one)),
    "investment": lambda path: load_problem(load_investment(path)),
}
FOLDERS = ("instances", "configs", "evrp_cli/formats/starter", "tests/data", "tests/released")
TABLE = "id,kind,x,y,Mass\n1,depot,0,0,\na,customer,3,0,0.1\n"
VEHICLES = """
travel: {speed_kmh: 50, congestion: [{from_h: 7, to_h: 9, speed_share: 0.5}]}
carbon: {price_per_kg: 0.1}
vehicles:
  van:
    {drive: electric, payload_t: 1, battery_kwh: 40, kwh_per_km: 0.2, price_per_kwh: 0.3,
     grid_kg_per_kwh: 0.4, count: 2, returns: true, max_shift_h: 9, depots: {1: 2},
     charging: {power_kw: 50, policy: full, curves: {default: [{up_to: 1, kw: 50}]}}}
  3.5t: {drive: fuel, payload_t: 1, l_per_km: {empty: 0.1, full: 0.2}, price_per_l: 1, kg_per_l: 2}
"""
DOCUMENTS = {
    "instance": """
name: day
sites:
  - {id: 1, kind: depot, lat: 50, lon: 9}
  - {id: a, kind: customer, lat: 50.1, lon: 9, demand_t: 0.1, service_min: 5, latest_h: 12, allowed: van}
  - {id: s, kind: station, lat: 50.1, lon: 9.1, price_per_kwh: 0.5}"""
    + VEHICLES,
    "table": "sites: sites.csv\ncolumns: {demand_t: {heading: Mass, unit: t}}\nkinds: {depot: D}" + VEHICLES,
    "generated": "generate: {customers: 3, horizon_h: 9}" + VEHICLES.replace(" depots: {1: 2},", ""),
    "experiment": """
instance: instance.yaml
fleets: [van]
set: {travel.speed_kmh: 40, vehicles: {van: {count: 3}}}
sweep: {carbon.price_per_kg: {from: 0, to: 1, step: 1}, vehicles.van.battery_kwh: [30]}
solver: {replications: 1}
share_plans: true""",
    "investment": """
instance: instance.yaml
years: 8
discount_rate: 0.05
days: [{name: usual, per_year: 250, set: {travel.speed_kmh: 40}}]
own: {van: {purchase: 100, most: 2}}
baseline: {van: 1}
solver: {replications: 1}""",
}

# Each line changes one of the documents: keys split by /, and the value to put there.
GOOD = {
    "instance": """
name = 2026
currency = null
windows = null
carbon = null
extra_sites = [{Site ID: 007, Type: Client, Latitude: "50,2", lng: 9°, Weight (kg): 175 kg}]
extra_sites = [{编号: b, 类型: 客户, lat: -5, lon: "-9.5", Volume (m³): 1.5 m³, pick-up (kg): N/A}]
sites/0/kind = Warehouse
sites/1/latest_h = 8:30 pm
sites/1/latest_h = 8h30
sites/1/latest_h = 5 P.M.
sites/1/latest_h = inf
sites/1/latest_h = .inf
sites/1/demand_t = "0.2"
sites/1/demand_t = "-"
sites/1/window = 8 to 12
sites/1/allowed = [van, fuel]
sites/2/price_per_kwh = €0,59/kWh
travel/congestion/0/to_h = 9:30 am
vehicles/van/max_shift_h = 8h30
vehicles/van/payload_t = "1.5"
vehicles/van/returns = no
vehicles/van/depots = 1
vehicles/van/depots = [1]
vehicles/van/physics = null""",
    "table": """
columns/demand_t = Mass
columns/demand_t/unit = (Pounds)
columns/x = {unit: in metres}
kinds = {depot: 0, customer: [1, 2], station: null}
depot = 1
ignore_columns = [Phone, 2026]
columns = null""",
    "generated": """
generate = {}
generate = {layout: clustered, window_h: 1:30, seed: "4"}
sites = null
scale = null""",
    "experiment": """
name = 2026
instance = inst*.yaml
group_by = class
uncertain = null
uncertain = {vehicles.van.price_per_kwh: {uniform: [0.1, "0.5"]}, sites.s.price_per_kwh: {normal: [1, 0.1]}}
uncertain = {vehicles: {van: {max_shift_h: {triangular: [8, 8:30, 9]}}}}
group_by = [carbon.price_per_kg]
baseline = null
tables = {rows: fleet, columns: [carbon.price_per_kg], values: median, name: costs, caption: Costs}
tables = [{rows: [class, instance]}]
figure_width_mm = 84
set/vehicles.big = {drive: fuel, payload_t: 3, l_per_km: 1, price_per_l: 1, kg_per_l: 2}
fleets = van
fleets = [van+3.5t]
instance = [instance.yaml]
set = null
sweep = null
solver = null
share_plans = no
set = {solver.seed: 3, vehicles.van.count: null, vehicles.3.5t.l_per_km: {empty: 0, full: 1}}
set = {vehicles: {3.5t: {l_per_km.full: 0.3}}, sites: {a: {latest_h: 11:30}}}
set = {travel.congestion.1.speed_share: 0.7, vehicles.van.depots.1: 1, sites.a.Weight (kg): 5}
set = {vehicles.van.charging.curves.default.1.kw: 20, vehicles.van.charging.curves.b: [{up_to: 1, kw: 9}]}
sweep = {carbon: {price_per_kg: [0, 1]}, solver: {seed: [1, 2]}}
sweep = {vehicles.van: {charging: {policy: [full, partial]}}, vehicles: {3.5t.count: [1, null]}}
sweep = {vehicles.van.charging.time_h: {from: 0:15, to: 0h45, step: 0:15}}
sweep = {sites.station.price_per_kwh: [0.4], sites.a.latest_h: [1 pm], travel.congestion: [[]]}""",
    "investment": """
name = 2026
what_if = carbon.price_per_kg
discount_rate = null
solver = null
set = null
set = {solver: {seed: 2}, carbon: {quota_kg: 5}}
days/0/name = 1
days/0/set = null""",
}
BAD = {
    "instance": """
colour = null
sites = []
sites = ""
sites = 5
sites/1 = a
sites/1 = {kind: customer, lat: 50, lon: 9}
sites/1 = {id: a, lat: 50, lon: 9}
sites/1/id = ""
sites/1/kind = shop
sites/1/demand_t = -1
sites/1/demand_t = "-1"
sites/1/demand_t = heavy
sites/1/demand_t = true
sites/1/demand_t = 8:30
sites/1/lat = 200
sites/1/latest_h = 8:75
sites/1/window = 8
sites/1/priority = 1
travel/speed_kmh = fast
vehicles = {}
vehicles = null
vehicles/a+b = {drive: fuel, payload_t: 1, l_per_km: 0, price_per_l: 0, kg_per_l: 0}
vehicles/van/drive = steam
vehicles/van/count = 1.5
vehicles/van/returns = maybe
vehicles/van/driver_cost_per_h = 8:30
vehicles/van/kwh_per_km = null
vehicles/van/depots = []
vehicles/van/charging/curves/default = []""",
    "table": """
columns/demand_t/unit = furlong
columns/demand_t/unit = km
columns/id = {unit: kg}
columns/price_per_kwh = {heading: Mass, unit: EUR/MWh}
columns/colour = Mass
kinds/shop = 1""",
    "generated": """
generate = null
generate/customers = 0
generate/layout = ring
generate/depots = 2
sites = sites.csv
scale = {horizon_h: 0}""",
    "experiment": """
instance = []
tables = {columns: fleet}
tables = {rows: fleet, bold: true}
figure_width_mm = 3
baseline = memetic
futures = 0
uncertain = {travel.speed_kmh: {beta: [1, 2]}}
uncertain = {travel.speed_kmh: {uniform: [1, 2, 3]}}
uncertain = {travel.speed_kmh: 40}
uncertain = {travel.speed: {uniform: [1, 2]}}
uncertain = {vehicles.van.count: {uniform: [1, 2]}}
sweep/generate.customers = [0]
fleets = []
solver/replications = 0
solver/threads = 2
set = [1]
set/colour = red
set/travel.speed_kmh = -1
set/vehicles.van.max_stops = 5
set/sites.a.lat = 200
set/sites.a.colour = red
set/sites.a.id = b
sweep/carbon.price_per_kg = 1
sweep/carbon.price_per_kg = []
sweep/carbon.price_per_kg = [cheap]
sweep/carbon.price_per_kg/step = 0
sweep/carbon.price_per_kg/to = 8:30
sweep/carbon = {price: [1]}
sweep/vehicles.van.battery_kwh = [-5]
sweep/solver.prove = [1]""",
    "investment": """
discount_rate = 7
years = 0
days = []
days/0/per_year = 400
days/0/set = {solver.seed: 2}
own = null
own/van/purchase = -1
own/van/lease = 1
solver/prove = 10
what_if = 5""",
}


class EditorYaml(yaml.SafeLoader):
    """YAML 1.2, as editors read it: no base 60, no dates, no `no` that means false."""

    yaml_implicit_resolvers = {}


for tag, pattern in {
    "null": "~|null|",
    "bool": "true|false",
    "int": "[-+]?[0-9]+",
    "float": r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?|\.inf",
    "merge": "<<",
}.items():
    EditorYaml.add_implicit_resolver(f"tag:yaml.org,2002:{tag}", re.compile(f"({pattern})$"), None)


def as_edited(text):
    return json.loads(json.dumps(yaml.load(text, EditorYaml)))  # keys are text


@cache
def validator(kind):
    return Draft202012Validator(json.loads(json.dumps(schema_of(FileKind(kind)), allow_nan=False)))


def loads(kind, path):
    try:
        LOADERS[kind](path)
    except InputError:
        return False
    return True


def changed(document, keys, value):
    result = inner = deepcopy(document)
    *way, last = keys
    for key in way:
        inner = inner[int(key) if isinstance(inner, list) else key]
    inner[int(last) if isinstance(inner, list) else last] = value
    return result


def places(value, keys=()):
    if isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield (*keys, key)
            yield from places(inner, (*keys, key))


@pytest.fixture
def verdicts(tmp_path):
    """Whether a changed document loads, and whether it validates."""
    (tmp_path / "sites.csv").write_text(TABLE)
    (tmp_path / "instance.yaml").write_text(DOCUMENTS["instance"])

    def judge(name, keys, value):
        kind, path = name if name in LOADERS else "instance", tmp_path / "changed.yaml"
        document = changed(as_edited(DOCUMENTS[name]), keys, value)
        path.write_text(yaml.safe_dump(document, sort_keys=False))
        return loads(kind, path), validator(kind).is_valid(document)

    return judge


@pytest.mark.parametrize("kind", LOADERS)
@pytest.mark.thorough("experiment")
def test_the_schema_is_a_valid_schema(kind):
    meta = Draft202012Validator(Draft202012Validator.META_SCHEMA)
    assert [error.message for error in meta.iter_errors(validator(kind).schema)] == []


@pytest.mark.parametrize("folder", FOLDERS)
def test_every_file_of_the_repository_that_loads_validates(folder):
    paths = sorted((REPOSITORY / folder).rglob("*.yaml"))
    assert paths
    for path in paths:
        document = as_edited(path.read_text(encoding="utf-8"))
        kind = "investment" if "own" in document else "experiment" if "instance" in document else "instance"
        assert validator(kind).is_valid(document) or not loads(kind, path), path


@pytest.mark.parametrize(
    ("name", "change", "is_good"),
    [
        (name, change, table is GOOD)
        for table in (GOOD, BAD)
        for name, changes in table.items()
        for change in changes.strip().splitlines()
    ],
)
def test_loader_and_schema_agree(verdicts, name, change, is_good):
    keys, _, value = change.partition(" = ")
    assert verdicts(name, keys.split("/"), as_edited(value)) == (is_good, is_good)


@pytest.mark.parametrize("name", DOCUMENTS)
def test_a_mutant_that_loads_validates_and_one_of_the_wrong_shape_does_neither(verdicts, name, fewer):
    scalars = [None, True, 0, 1, -1, 0.5, 200, "2", "0,5", "-1", "", "no", "text", "8:30", "9 pm", [], [1]]
    shapes = [{"colour": {"red": "dark"}}, [[{"colour": 1}]]]
    every = [(keys, value) for keys in places(as_edited(DOCUMENTS[name])) for value in scalars + shapes]
    seen = set()
    for keys, value in random.Random(1).sample(every, fewer(120)):
        loaded, valid = verdicts(name, keys, value)
        assert valid or not loaded, (keys, value)
        assert not (valid and value in shapes), (keys, value)
        seen.add((loaded, valid))
    assert seen >= {(True, True), (False, False)}
