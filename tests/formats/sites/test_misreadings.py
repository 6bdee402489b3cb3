"""Tables that can be read, but probably not as they were meant, get a warning that names the cause."""

import openpyxl
import pytest

from evrp_cli.formats.instance import InstanceFile, load_instance
from evrp_cli.formats.sites.mapping import SiteMapping
from evrp_cli.formats.sites.site_table import read_site_table

CLEAN = """id,kind,lat,lon,demand_t,service_min,earliest_h,latest_h,power_kw,notes
D,depot,49.982,9.958,,,8,17,,
S,station,49.991,9.971,,,,,50,
A,customer,50.032,9.959,0.1,6,8.5,12.25,,
"""


@pytest.fixture
def table(tmp_path):
    def write(text):
        (tmp_path / "sites.csv").write_text(text)
        return tmp_path / "sites.csv"

    return write


def test_a_clean_table_gets_no_warning(table, caplog):
    read_site_table(table(CLEAN), mapping=SiteMapping(ignore_columns="Notes"))
    assert not caplog.text


@pytest.mark.parametrize(
    ("old", "new", "warning"),
    [
        ("8.5,12.25", "830,1215", "1215 is read as hours"),
        ("8.5,12.25", "10.30,14.20", "write 10:30"),
        ("A,", "# B,customer,50,10,0,0,,,,\nA,", "# B is read as a site's id"),
        (",8,17,", ",,,", "so it opens at 0:00"),
        ("service_min", "at the door", "ignored: at the door"),
        ("power_kw", "rating", "ignored: rating"),
    ],
)
def test_a_likely_misreading_is_pointed_out(table, caplog, old, new, warning):
    read_site_table(table(CLEAN.replace(old, new)))
    assert warning in caplog.text


def test_a_clock_time_in_a_numeric_cell_is_pointed_out(tmp_path, caplog):
    book = openpyxl.Workbook()
    for row in (["id", "kind", "x", "y", "latest_h"], ["D", "depot", 0, 0], ["A", "customer", 1, 1, 10.3]):
        book.active.append(row)
    book.save(tmp_path / "sites.xlsx")
    read_site_table(tmp_path / "sites.xlsx")
    assert "write 10:30" in caplog.text


def test_degrees_under_x_and_y_are_pointed_out(table, paper_path, caplog):
    load_instance(paper_path)
    assert not caplog.text
    load_instance(paper_path, {"sites": str(table(CLEAN.replace("lat,lon", "Y,X")))})
    assert "x and y are read as km" in caplog.text


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace("service_min", "Service time (mins)").replace("power_kw", "Max power (kW)"),
        CLEAN.replace("service_min", "unloading time (min)"),
    ],
    ids=["mins", "unloading"],
)
def test_these_give_the_clean_tables_sites(table, text):
    assert read_site_table(table(text)) == read_site_table(table(CLEAN))


def test_three_decimals_in_a_coordinate_are_never_thousands(table):
    sites = read_site_table(table("id;kind;lat;lon\nD;depot;49,982;9,958\nA;customer;50,032;9,959\n"))
    assert (sites[0].lat, sites[1].lon) == (49.982, 9.959)


def test_each_column_that_is_not_read_is_named_once_in_a_whole_sweep(table, paper_path, caplog):
    source = InstanceFile(paper_path)
    path = table(CLEAN.replace("notes", "notes,volume").replace(",\n", ",,\n"))
    for demand in (0.1, 0.2):
        source.resolve({"sites": str(path), "sites.A.demand_t": demand})
    assert (caplog.text.count("notes"), caplog.text.count("'volume'")) == (1, 1)
