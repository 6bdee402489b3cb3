"""The keys that say how a matrix is written."""

import datetime
import json

import numpy as np
import openpyxl
import pandas as pd
import pytest
from repository import READING

import evrp_cli
from evrp_cli.formats.files import table_rows
from evrp_cli.formats.files.in_memory import InMemory
from evrp_cli.formats.instance import InstanceFile, load_instance
from evrp_cli.formats.reading import MatrixRead, reading_of
from evrp_cli.formats.settings.overrides import parse_overrides
from evrp_cli.model.errors import InputError
from evrp_cli.model.network import Travel

VANS = {"van": {"drive": "fuel", "payload_t": 1, "l_per_km": 0.1, "price_per_l": 1, "kg_per_l": 2}}
KM = np.array([[0, 1, 2], [1, 0, 3], [2, 4, 0]])
BARE = "0,1,2\n1,0,3\n2,4,0\n"
LABELLED = ",0,1,2\n0,0,1,2\n1,1,0,3\n2,2,4,0\n"
LEGS = "from,to,km,min\n0,1,1,1\n0,2,2,2\n1,2,3,3\n"
OSRM = json.dumps({"code": "Ok", "distances": (KM * 1000).tolist()})


@pytest.fixture
def load(tmp_path):
    def load(matrix, ids="012", key="distance_matrix", **travel):
        if isinstance(matrix, str):
            (tmp_path / "m.csv").write_text(matrix)
            matrix = tmp_path / "m.csv"
        sites = [{"id": i, "kind": "customer" if at else "depot"} for at, i in enumerate(ids)]
        if key == "time_matrix":
            travel = {"distance_matrix": KM} | travel
        return evrp_cli.load(
            {"sites": sites, "vehicles": VANS, "travel": {"speed_kmh": 30, key: matrix} | travel}
        )

    return load


@pytest.mark.parametrize(
    ("case", "cures", "km"),
    [
        ("leg-list-own-heading", ["matrix_columns: {time: spent}", "time_unit: min"], 15.9),
        ("matrix-in-metres-no-key", ["distance_unit: m"], 15.9),
        ("matrix-without-labels", ["matrix_order: sites"], 15.9),
        ("metres-and-seconds-legs", ["distance_unit: m", "time_unit: s"], 14.6),
        ("miles-matrix", ["distance_unit: mi"], 156.6),
    ],
)
def test_the_keys_that_a_message_names_give_the_right_distance(case, cures, km, caplog):
    path = READING / case / "instance.yaml"
    try:
        load_instance(path)
        said = caplog.text
    except InputError as error:
        said = str(error)
    assert all(f"travel.{cure}" in said for cure in cures), said
    caplog.clear()
    instance = load_instance(path, parse_overrides(f"travel.{cure.replace(': ', '=', 1)}" for cure in cures))
    plan = evrp_cli.check(instance, [[site.id for site in instance.network.sites[1:]]])
    assert plan.distance_km == pytest.approx(km, abs=0.05)
    assert [message for message in caplog.messages if "holds both ways" not in message] == []


@pytest.mark.parametrize("mark", [",", ";", "\t", " ", "   ", ", "])
def test_a_table_with_no_labels_needs_its_order(mark, load):
    text = BARE.replace(",", mark)
    assert load(text, matrix_order="sites").network.distance_km.tolist() == KM.tolist()
    with pytest.raises(InputError, match=r"travel\.matrix_order: sites"):
        load(text)


@pytest.mark.parametrize("mark", [";", "\t", " "])
def test_a_table_with_no_labels_may_have_decimal_commas(mark, load):
    text = "\n".join(mark.join(f"{km},5" if km else "0,0" for km in row) for row in KM)
    assert load(text, matrix_order="sites").network.distance_km[2].tolist() == [2.5, 4.5, 0]


def test_a_sheet_with_no_labels_may_hold_durations(load, tmp_path):
    book = openpyxl.Workbook()
    for row in KM.tolist():
        book.active.append([None, row[0], datetime.timedelta(minutes=row[1]), datetime.time(0, row[2])])
    book.save(tmp_path / "m.xlsx")
    instance = load(tmp_path / "m.xlsx", key="time_matrix", matrix_order="sites", time_unit="minutes")
    assert instance.network.time_h == pytest.approx(KM / 60)


@pytest.mark.parametrize("matrix", [BARE, KM, KM.tolist(), pd.DataFrame(KM)], ids=type)
def test_a_list_of_ids_may_hold_sites_that_the_day_lacks(matrix, load):
    instance = load(matrix, ids="12", matrix_order=[2, "z", 1], distance_unit="Miles")
    assert instance.network.distance_km == pytest.approx(np.array([[0, 2], [2, 0]]) * 1.609344)


def test_ids_in_the_order_stay_as_typed():
    assert parse_overrides(["travel.matrix_order=[007, 1.10]"]) == {"travel.matrix_order": ["007", "1.10"]}


def test_values_that_look_like_ids_are_not_silently_taken_for_them(load, caplog):
    with pytest.raises(InputError, match=r"ids of its 4 rows, as in travel\.matrix_order"):
        load("0,1,2,2\n1,0,3,5\n2,3,0,6\n7,5,6,0\n", ids="12")
    load(BARE, ids="12")
    assert "list the ids of the 3 rows under travel.matrix_order" in caplog.text
    load(pd.DataFrame(KM), ids="201")
    assert "write travel.matrix_order: sites" in caplog.text


@pytest.mark.parametrize(
    "text",
    ["2024,,,\n" + LABELLED, "-" + LABELLED, LABELLED[1:], "0,1,2,id\n0,1,2,0\n1,0,3,1\n2,4,0,2\n"],
)
def test_numeric_labels_are_still_labels(text, load, caplog):
    assert load(text).network.distance_km.tolist() == KM.tolist()
    assert not caplog.text


def test_a_list_with_its_own_headings_is_refused_with_the_key_that_reads_it(load):
    text = "site a,site b,road\n0,1,1000\n0,2,2000\n1,2,3000\n"
    with pytest.raises(InputError, match=r"travel\.matrix_columns: {from: site a, to: site b}"):
        load(text)
    columns = {"from": "Site A", "to": "site b", "distance": "road"}
    instance = load(text, matrix_columns=columns, distance_unit="metres")
    assert instance.network.distance_km[0].tolist() == [0, 1, 2]
    assert reading_of(instance).matrices[0][2:] == ("a list of legs", "m", "travel.distance_unit says so")


@pytest.mark.parametrize(
    ("matrix", "travel", "message"),
    [
        ("km" + LABELLED, {"distance_unit": "m"}, "distance_unit is m, but its corner cell says km"),
        (LEGS, {"distance_unit": "mi"}, "distance_unit is mi, but its heading says km"),
        (OSRM, {"distance_unit": "km"}, "distance_unit is km, but OSRM's format says m"),
        (LABELLED, {"distance_unit": "min"}, "distance_unit: 'min' is not allowed"),
        (LABELLED, {"time_unit": "min"}, "time_unit applies to travel.time_matrix, but there is none"),
        (LEGS, {"matrix_columns": {"time": "min"}}, "matrix_columns.time applies to travel.time_matrix"),
        (LABELLED, {"matrix_columns": {"from": "a"}}, "matrix_columns.from applies to a list of legs"),
        (KM, {"matrix_columns": {"distance": "a"}}, "matrix_columns.distance applies to a list of legs"),
        (LEGS, {"matrix_columns": {"from": "a"}}, "matrix_columns.from is 'a', but no column has"),
        (LEGS, {"matrix_columns": {"distance": "a"}}, "matrix_columns.distance is 'a', but no column"),
        (LEGS, {"matrix_columns": {"distance": "min"}}, "distance is 'min', but that column is in min"),
        *(
            (matrix, {"matrix_order": "sites"}, "matrix_order applies to a table with no labels, but")
            for matrix in (LABELLED, "0" + LABELLED, LABELLED[1:], LEGS, OSRM)
        ),
        (BARE, {"matrix_order": "ids"}, "matrix_order: expected the word sites or a list"),
        (BARE, {"matrix_order": [0, 1, 1]}, "matrix_order: 1 is listed twice"),
        (BARE, {"matrix_order": [0, 1, 5]}, "matrix_order lacks site 2"),
        (BARE, {"matrix_order": [0, 1, 2, 3]}, "expected 4 by 4 values.*matrix_order, found a row of 3"),
        ("0,1,2\n" + BARE, {"matrix_order": "sites"}, "expected 3 by 3 values.*found 4 rows"),
        (BARE.replace("3", "far"), {"matrix_order": "sites"}, "row 2, column 2: expected a number"),
        (KM.astype("m8[s]"), {}, "expected distances"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_key_that_cannot_hold_is_refused_by_name(matrix, travel, message, load):
    with pytest.raises(InputError, match=message):
        load(matrix, **travel)


MINUTES = KM.astype("m8[m]")


@pytest.mark.parametrize(
    "matrix",
    [KM, MINUTES, MINUTES.tolist(), pd.DataFrame(MINUTES.astype("m8[s]"), [*"012"], [*"012"])],
    ids=["numbers", "array", "lists", "frame"],
)
def test_durations_are_durations_whatever_the_unit(matrix, load):
    assert load(matrix, key="time_matrix", time_unit="min").network.time_h == pytest.approx(KM / 60)


def test_durations_that_were_turned_into_hours_overrule_their_heading():
    legs = InMemory(pd.DataFrame({"from": ["a"], "to": ["b"], "minutes": [0.5]}), "travel.time_matrix")
    legs.unit = "h"
    sites = [{"id": "a", "kind": "depot", "x": 0, "y": 0}, {"id": "b", "kind": "customer", "x": 9, "y": 0}]
    instance = load_instance({"sites": sites, "vehicles": VANS, "travel": {"time_matrix": legs}})
    assert instance.network.time_h[0, 1] == 0.5


def test_the_keys_reach_neither_the_model_nor_the_digest(load):
    plain, keyed = load(LABELLED), load(KM * 1000, distance_unit="m", matrix_order="sites")
    assert type(keyed.travel) is Travel and keyed.model_dump() == plain.model_dump()
    assert keyed.network.digest == plain.network.digest


def test_each_variant_is_read_and_recorded_with_its_own_keys():
    file = InstanceFile(READING / "miles-matrix" / "instance.yaml")
    in_km, in_miles = file.resolve(), file.resolve({"travel.distance_unit": "mi"})
    assert in_miles.network.distance_km == pytest.approx(in_km.network.distance_km * 1.609344)
    assert reading_of(in_km).matrices == (
        MatrixRead("distance", "road.csv", "a table labelled by site id", "km", "assumed"),
    )


@pytest.mark.parametrize("layout", ["labelled", "legs", "unlabelled"])
def test_a_file_is_parsed_once_for_all_days(layout, tmp_path, monkeypatch):
    ids = [f"s{number}" for number in range(40)]
    km = pd.DataFrame(np.arange(1600).reshape(40, 40) * (1 - np.eye(40)) / 100, ids, ids)
    legs = km.stack().rename_axis(["from", "to"]).rename("km")
    is_bare = layout == "unlabelled"
    (legs if layout == "legs" else km).to_csv(tmp_path / "m.csv", header=not is_bare, index=not is_bare)
    (tmp_path / "t.csv").write_text(
        "id,kind,day\ns0,depot,\n" + "".join(f"{name},customer,{name}\n" for name in ids[1:])
    )
    travel = {
        "speed_kmh": 30,
        "distance_matrix": str(tmp_path / "m.csv"),
        "matrix_order": ids if is_bare else None,
    }
    file = InstanceFile({"sites": str(tmp_path / "t.csv"), "vehicles": VANS, "travel": travel})
    rows, text_rows = [], table_rows._text_rows

    def counting(text, delimiter, path, *others):
        for row in text_rows(text, delimiter, path, *others):
            rows.extend([row] * (path.name == "m.csv"))
            yield row

    monkeypatch.setattr(table_rows, "_text_rows", counting)
    file.resolve({"day": "s1"})
    for_one_day = len(rows)
    for name in ids[2:]:
        assert file.resolve({"day": name}).network.distance_km[1, 0] == km.loc[name, "s0"]
    assert len(rows) <= for_one_day + 2 * len(ids)
