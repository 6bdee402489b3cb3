"""Labelled tables and OSRM responses."""

import json
import math

import numpy as np
import openpyxl
import pytest

from evrp_cli.formats.instance import load_instance
from evrp_cli.formats.roads.matrices import read_matrix
from evrp_cli.model.errors import InputError
from evrp_cli.model.network import Site

SITES = [
    Site("0", "depot", lat=50, lon=10),
    Site("007", "customer", lat=50.1, lon=10),
    Site("b", "customer", lat=50.2, lon=10),
]
CLEAN = "id,0,007,b\n0,0,1.5,inf\n007,2,0,3\nb,4,0.25,0\n"
LEGS = "from,to,km,minutes\n0,007,1.5,90\n007,0,2,120\n007,b,3,180\nb,0,4,240\nb,007,0.25,15\nb,z,9,9\n"
EXPECTED = np.array([[0, 1.5, math.inf], [2, 0, 3], [4, 0.25, 0]])
OSRM = {
    "code": "Ok",
    "distances": [[0, 1500, None], [2000, 0, 3000], [4000, 250, 0]],
    "durations": [[0, 5400, None], [7200, 0, 10800], [14400, 900, 0]],
    "sources": [{"location": [site.lon, site.lat], "distance": 4.2} for site in SITES],
}


@pytest.fixture
def read(tmp_path):
    def read(content, quantity="distance", encoding="utf-8"):
        text = content if isinstance(content, str) else json.dumps(content, indent=1)
        (tmp_path / "roads").write_text(text, encoding=encoding)
        return read_matrix(tmp_path / "roads", quantity, SITES)

    return read


SAVED = {
    "clean": CLEAN,
    "empty corner": CLEAN.removeprefix("id"),
    "no corner": CLEAN.removeprefix("id,"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "title and blank rows": "Road km\n\n" + CLEAN.replace("\n", "\n,,,\n"),
    "other order and more sites": ",b,z,007,0\nz,9,0,9,9\nb,,9,0.25,4\n0,null,9,1.5,-\n007,3,9,0,2\n",
    "metres in the corner": "from/to (m),0,007,b\n0,0,1500,x\n007,2000,0,3000\nb,4000,250,0\n",
    "header case": CLEAN.replace("id,0,007,b", "ID,0,007,B"),
    "labels last": "b,007,0,id\ninf,1.5,0,0\n3,0,2,007\n0,0.25,4,b\n",
    "osrm": OSRM,
    "units row": "id,0,007,b\n,m,m,m\n0,0,1500,x\n007,2000,0,3000\nb,4000,250,0\n",
    "row of dashes": CLEAN.replace("\n0,", "\n,-,-,-\n0,"),
    "legs": LEGS,
    "legs with other headings": LEGS.replace("from,to,km,minutes", "Origin ID,Destination ID,Distance,Time"),
    "legs with a units row": LEGS.replace("km,minutes\n", "a,b\n,,km,min\n"),
    "legs with decimal commas": "Roads\n" + LEGS.replace(",", ";").replace(".", ","),
}


@pytest.mark.parametrize("name", SAVED)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_matrix_as_people_save_it_gives_the_clean_result(name, encoding, read):
    assert read(SAVED[name], encoding=encoding) == pytest.approx(EXPECTED)


@pytest.mark.parametrize(
    "content",
    [OSRM, LEGS, CLEAN.replace("1.5", "1:30"), "minutes,0,007,b\n0,0,90,inf\n007,120,0,180\nb,240,15,0"],
)
def test_times_come_out_in_hours(content, read):
    assert read(content, "time") == pytest.approx(EXPECTED)


def test_an_empty_cell_is_no_road_and_says_so(read, caplog):
    assert read(CLEAN.replace("inf", "")) == pytest.approx(EXPECTED)
    assert "read as no road (1 of them)" in caplog.text


def test_a_sheet_is_named_after_its_workbook(tmp_path):
    book = openpyxl.Workbook()
    for title, scale in (("km", 1), ("other", 2)):
        sheet = book.create_sheet(title)
        sheet.append([None, 0, "007", "b"])
        for label, row in zip((0, "007", "b"), (EXPECTED * scale).tolist(), strict=True):
            sheet.append([label, *("inf" if value == math.inf else value for value in row)])
    book.save(tmp_path / "book.xlsx")
    assert read_matrix(tmp_path / "book.xlsx#km", "distance", SITES) == pytest.approx(EXPECTED)
    with pytest.raises(InputError, match="each hold a matrix"):
        read_matrix(tmp_path / "book.xlsx", "distance", SITES)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1,2,3\n4,5,6\n7,8,9", "found no header with the site ids"),
        (CLEAN.replace("007", "7"), "no column for site 007; the matrix has 7"),
        (CLEAN.replace("\nb,", "\nc,"), "no row for site b"),
        (CLEAN + "b,1,1,0\n", "row 5: site b already has row 4"),
        (CLEAN.replace("id,0,007,b", "id,0,007,b,b"), "site b has two columns"),
        (CLEAN.replace("0.25", "0,25"), "row 4: 5 cells under a header of 4"),
        (CLEAN.replace("0.25", "-1"), "row 4, column 007: must be between 0"),
        (CLEAN.replace("0.25", "far"), "row 4, column 007: expected a number"),
        (CLEAN.replace("id", "minutes"), "not a unit of distance"),
        (",0,007,b\n0,0,1,2\n007,,0,3\nb,,,0", "only half of the matrix"),
        (
            OSRM | {"code": "TooBig", "message": "Too many"},
            "TooBig: Too many.* 100 locations .*--max-table-size 3",
        ),
        (
            OSRM | {"sources": [{"location": [s.lat, s.lon]} for s in SITES]},
            "latitude and longitude were swapped",
        ),
        # Asked for 10 N 50 E and beyond, a server with a map of Germany answers from the map's corner.
        (OSRM | {"sources": [{"location": [13.1, 47.5], "distance": 5.45e6}] * 3}, "were swapped"),
        (
            OSRM | {"distances": [[0, -9, 1]] * 3},
            "from 0 to 007 is below 0, although the two are 11.1 km apart",
        ),
        (CLEAN.replace("\n0,", "\n,m,km,m\n0,"), "said to be in m and in km"),
        (CLEAN.replace("\n0,", "\n,min,min,min\n0,"), "row 2: the row of units says min, which is not"),
        (LEGS + "b,0,5,1\n", "row 8: the leg from b to 0 is listed again"),
        (LEGS.replace("007", "7"), "no leg for site 007; the matrix has 7"),
        (LEGS.replace("km", "toll"), "row 1: no column gives the distance"),
        (LEGS.replace("minutes", "miles"), "'km' and 'miles' both give the distance"),
        (LEGS.replace("0.25", "far"), "row 6, km: expected a number"),
        ({"code": "Ok", "durations": OSRM["durations"]}, "annotations=distance,duration"),
        (OSRM | {"distances": OSRM["distances"][:2]}, "must be 3 by 3"),
        (OSRM | {"distances": [[0, "1", 2]] * 3}, "expected numbers"),
        (OSRM | {"sources": OSRM["sources"][::-1]}, "point 1 is 22.2 km from site 0"),
        (OSRM | {"sources": [1, 2, 3]}, "not laid out as a response"),
        (json.dumps(OSRM)[:50], "not valid JSON"),
    ],
    ids=lambda value: str(value)[:25],
)
def test_a_bad_matrix_is_refused(content, message, read):
    with pytest.raises(InputError, match=f"roads.*{message}"):
        read(content)


@pytest.mark.parametrize(
    ("key", "value", "warning"),
    [("distance_matrix", 13_000, "distance_unit: m"), ("time_matrix", 20, "time_unit: min")],
)
def test_a_matrix_in_the_wrong_unit_draws_a_warning(key, value, warning, paper_path, tmp_path, caplog):
    (tmp_path / "m.csv").write_text(f",d,c\nd,0,{value}\nc,{value},0\n")
    sites = [{"id": "d", "kind": "depot", "lat": 50, "lon": 10}]
    sites += [{"id": "c", "kind": "customer", "lat": 50.1, "lon": 10}]
    load_instance(paper_path, {"sites": sites, f"travel.{key}": str(tmp_path / "m.csv")})
    assert warning in caplog.text


def test_legs_that_are_listed_once_hold_both_ways(read, caplog):
    assert read("from,to,km\n0,007,1\nb,0,2\n007,b,3\n").tolist() == [[0, 1, 2], [1, 0, 3], [2, 3, 0]]
    assert "each leg holds both ways" in caplog.text


def test_a_leg_that_is_not_listed_is_said_to_be_no_road(read, caplog):
    read(LEGS)
    assert "1 leg not listed and read as no road, such as that from 0 to b" in caplog.text
    read(LEGS + "0,bb,1,1\n")
    assert "The list also has bb, z, which the sites lack" in caplog.text


def test_a_site_that_osrm_moved_some_way_is_named(read, caplog):
    moved = [*OSRM["sources"][:2], {"location": [10, 50.207], "distance": 780}]
    assert read(OSRM) == pytest.approx(EXPECTED) and not caplog.text
    assert read(OSRM | {"sources": moved}) == pytest.approx(EXPECTED)
    assert "OSRM moved site b (0.8 km) to reach a road" in caplog.text
