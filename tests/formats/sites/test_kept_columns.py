"""keep_columns: text that goes from the sites to the schedules, and nowhere else."""

import csv
import datetime

import jsonschema
import openpyxl
import pandas as pd
import pytest
import yaml
from investments import DEPOT, NORTH, VANS

from evrp_cli import check, load, to_frame
from evrp_cli.formats.exports import write_plan_exports
from evrp_cli.formats.json_schema import instance_schema
from evrp_cli.formats.reading import kept_of
from evrp_cli.formats.snapshot import settings_to_json
from evrp_cli.formats.starter.from_table import starter_files_for
from evrp_cli.model.errors import InputError

TEXTS = {"Phone": "0612", "=Notes": "=1+1 <b>[red]\n请走后门", "Weight": "heavy, n/a"}
ROWS = [DEPOT | dict.fromkeys(TEXTS), NORTH | TEXTS]


def write_table(path, rows):
    if path.suffix == ".csv":
        pd.DataFrame(rows).to_csv(path, index=False)
        return str(path)
    book, headings = openpyxl.Workbook(), list(rows[-1])
    for row in (headings, *([row.get(heading) for heading in headings] for row in rows)):
        book.active.append(row)
    for cell in (cell for row in book.active for cell in row if cell.data_type == "f"):
        cell.data_type = "s"
    book.save(path)
    return str(path)


@pytest.mark.parametrize("source", ["csv", "xlsx", "frame", "list"])
def test_text_is_kept_from_every_source_and_names_no_run(tmp_path, caplog, source):
    sites = {"frame": pd.DataFrame(ROWS), "list": ROWS}.get(source)
    sites = write_table(tmp_path / f"sites.{source}", ROWS) if sites is None else sites
    instance, bare = load(VANS | {"sites": sites}, {"keep_columns": list(TEXTS)}), load(VANS)
    assert kept_of(instance).of("north") == TEXTS
    assert kept_of(instance).of("depot") == dict.fromkeys(TEXTS, "")
    assert instance.network.digest == bare.network.digest
    assert settings_to_json(instance) == settings_to_json(bare)
    assert "ignored" not in caplog.text


def test_a_kept_column_that_is_also_read_is_still_read(tmp_path):
    (table := tmp_path / "sites.csv").write_text("Name,kind,x,y\nhub,depot,0,0\nshop,customer,3,4\n")
    instance = load(VANS | {"sites": str(table), "keep_columns": "Name"})
    assert list(instance.network.index) == ["hub", "shop"]
    assert kept_of(instance).of("shop") == {"Name": "shop"}


def test_each_day_has_its_own_text_and_an_extra_site_has_some_too(tmp_path):
    (table := tmp_path / "week.csv").write_text("id,day,x,y,Note\na,Mon,1,1,front\na,Tue,1,1,back\n")
    (path := tmp_path / "week.yaml").write_text(
        yaml.safe_dump(VANS | {"sites": table.name, "keep_columns": ["note"]})
        + "extra_sites: [{id: depot, kind: depot, x: 0, y: 0, Note: 0042}]\n"
    )
    for day, note in (("Mon", "front"), ("Tue", "back")):
        assert kept_of(load(path, {"day": day})).by_site == {"depot": ["0042"], "a": [note]}


@pytest.mark.parametrize(
    ("cell", "text"),
    [
        (12.0, "12"),
        (datetime.datetime(2026, 3, 9), "2026-03-09"),
        (datetime.time(8, 0), "08:00"),
        ("a\x1b[31m\r\nb", "a\ufffd[31m\nb"),
    ],
)
def test_a_cell_becomes_the_text_that_it_shows(cell, text):
    instance = load(VANS | {"sites": [DEPOT, NORTH | {"Note": cell}], "keep_columns": "Note"})
    assert kept_of(instance).of("north") == {"Note": text}


@pytest.mark.parametrize(
    ("kept", "message"),
    [
        (["Phones"], "row 1: keep_columns names 'Phones', but the sites have no such column; .*Phone"),
        (["Route"], "the schedule has its own column route"),
        (["Phone", "phone"], "'phone' is listed twice"),
        (["Gate"], "'Gate', which is there twice"),
    ],
)
def test_a_heading_that_cannot_be_kept_is_refused(tmp_path, kept, message):
    (table := tmp_path / "sites.csv").write_text(
        "id,kind,x,y,Phone,Route,Gate,Gate\nd,depot,0,0,,,,\na,customer,1,1,06,R1,1,2\n"
    )
    with pytest.raises(InputError, match=message):
        load(VANS | {"sites": str(table), "keep_columns": kept})


def test_schedules_end_with_the_window_and_then_the_text(tmp_path):
    sites = [DEPOT, NORTH | TEXTS | {"window": "8:00-9:30"}]
    instance = load(VANS | {"sites": sites, "keep_columns": list(TEXTS)})
    plan = check(instance, [["north"]], "diesel")
    write_plan_exports(instance, [plan], tmp_path)
    with (tmp_path / "schedule.csv").open(encoding="utf-8-sig", newline="") as file:
        headings, depot, north, _ = (row[-7:] for row in csv.reader(file))
    assert headings[:4] == ["window_start", "window_end", "window_start_h", "window_end_h"]
    assert headings[4:] == ["Phone", "'=Notes", "Weight"]
    assert depot == [""] * 7
    assert north == ["08:00", "09:30", "8.0", "9.5", "0612", "'" + TEXTS["=Notes"], "heavy, n/a"]
    sheet = openpyxl.load_workbook(tmp_path / "schedule.xlsx").active
    for number, texts in ((1, TEXTS), (3, TEXTS.values())):
        assert [(cell.value, cell.data_type) for cell in sheet[number][-3:]] == [(one, "s") for one in texts]
    assert to_frame(plan, instance).loc[1, ["window_end_h", "Phone"]].tolist() == [9.5, "0612"]
    assert "window_end_h" not in to_frame(plan)  # empty, it would say that there is no window


def test_the_schema_allows_further_keys_of_a_site_only_with_keep_columns():
    schema, document = jsonschema.Draft202012Validator(instance_schema()), VANS | {"sites": ROWS}
    assert schema.is_valid(document | {"keep_columns": list(TEXTS)})
    assert not schema.is_valid(document)


def test_init_suggests_the_text_that_it_would_ignore(tmp_path):
    (table := tmp_path / "orders.csv").write_text(
        "id,kind,x,y,demand_kg,Street,Phone,Colli,Route\n"
        "d,depot,0,0,0,Dock 1,,0,\na,customer,1,1,5,Mill Lane 2,0612,3,R1\n"
    )
    assert "\n# keep_columns: [Street, Phone]\n" in starter_files_for(table, tmp_path)["instance.yaml"]
