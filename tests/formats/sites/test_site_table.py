"""However a site table was saved, it gives the clean file's sites or a message with the cause."""

import datetime
import zipfile

import openpyxl
import pytest
from repository import CASES

from evrp_cli.formats.files.limits import MAX_SITES, MAX_WORKBOOK_BYTES
from evrp_cli.formats.sites.site_table import read_site_table
from evrp_cli.model.errors import InputError
from evrp_cli.model.network import Site

HEADER = "id,kind,lat,lon,demand_t,service_h,earliest_h,latest_h"
CLEAN = (
    f"{HEADER}\nD,depot,50.5,10.25,,,8,26\n007,customer,50.75,10.5,1.2,0.25,8.5,13\nB,customer,51,11,0,0,,\n"
)
SITES = (
    Site("D", "depot", lat=50.5, lon=10.25, earliest_h=8, latest_h=26),
    Site("007", "customer", lat=50.75, lon=10.5, demand_t=1.2, service_h=0.25, earliest_h=8.5, latest_h=13),
    Site("B", "customer", lat=51, lon=11),
)
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
IN_KG = CLEAN.replace("demand_t", "demand_kg")


@pytest.fixture
def read(tmp_path):
    def read(content, encoding=None):
        (tmp_path / "sites.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_site_table(tmp_path / "sites.csv", encoding)

    return read


SAVED = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16 tabs": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "old mac": CLEAN.replace("\n", "\r"),
    "decimal commas": GERMAN,
    "sep line": "sep=;\n" + GERMAN,
    "quoted decimal commas": "\n".join('"' + line.replace(";", '","') + '"' for line in GERMAN.split()),
    "headings": CLEAN.replace(
        HEADER, "Site ID, TYPE ,Latitude,lng,Demand (t),Service [h],Ready time,LATEST-H"
    ),
    "title": 'Monday, "north" round\n\n,,,\n' + CLEAN,
    "blank rows": CLEAN.replace("\n", "\n,,,\n\n"),
    "comments": CLEAN.replace("\nB", "\n# moved, see notes\nB"),
    "totals": CLEAN + "Total,,,,1.2,,,\n",
    "own unit in cells": CLEAN.replace("1.2,0.25", "1.2 t,0.25h"),
    "header again": CLEAN.replace("\nB", f"\n{HEADER}\nB"),
    "extra columns": "".join(f'name,"a, b\nc",{line}\n' for line in CLEAN.split()),
    "padding": CLEAN.replace(",", " , "),
    "trailing separator": HEADER + "\n" + "".join(f"{line},\n" for line in CLEAN.split()[1:]),
    "kind case": CLEAN.replace("depot", "Warehouse").replace("customer", "CUSTOMER"),
    "clock times": CLEAN.replace("8,26", "08:00:00,26:00").replace("0.25,8.5,13", "0:15,8h30,1:00 PM"),
    "kg and minutes": IN_KG.replace("service_h", "service_min").replace("1.2,0.25", "1200,15"),
    "thousands comma": IN_KG.replace("1.2", '"1,200"'),
    "thousands space": IN_KG.replace("1.2", "1\u202f200"),
    "thousands point": GERMAN.replace("demand_t", "demand_kg").replace("1,2", "1.200,00"),
    "missing marks": CLEAN.replace("0,0,,", "0,0,N/A,-"),
    "units row": CLEAN.replace("_t,service_h", ",service")
    .replace("\nD", "\n,,°,°,[kg],min,hh:mm,hh:mm\nD")
    .replace("1.2,0.25", "1200,15"),
    "units row that repeats the headings' units": CLEAN.replace("\nD", "\n-,-,deg,deg,t,h,h,h\nD"),
    "row of dashes": CLEAN.replace("\nD", "\n,-,-,-,-,-,-,-\nD"),
    "window in one cell": CLEAN.replace("earliest_h,latest_h", "Time slot")
    .replace("8,26", "8:00 – 26:00")
    .replace("8.5,13", "8:30am to 1pm")
    .replace("0,0,,", "0,0,"),
    "protected zeros": CLEAN.replace("007", '="007"'),
}


@pytest.mark.parametrize("name", SAVED)
def test_a_table_as_people_save_it_gives_the_clean_result(name, read):
    assert read(SAVED[name]) == SITES


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1252", "Café"),
        ("cp1252", "Größe"),
        ("cp1252", "L’Île à Noël"),
        ("gbk", "长沙"),
        ("gbk", "A区仓库"),
        ("gbk", "Café Müller 长沙"),
        ("cp932", "とうきょう配送センター"),
        ("gbk", "长沙市岳麓区麓山南路"),
        ("cp949", "서울특별시 강남구 물류센터 제일창고"),
        ("cp949", "서울"),
        ("cp949", "강남점"),
        ("cp949", "㈜한빛물류 A동"),
        ("gbk", "北京"),
        ("gbk", "广东阿里"),
        ("cp1251", "Зоди Судугу"),
        ("cp1251", "Главный склад на севере"),
    ],
)
def test_a_legacy_code_page_is_guessed_aloud(encoding, name, read, caplog):
    assert read(CLEAN.replace("B,", f"{name},").encode(encoding))[2].id == name
    assert "not UTF-8, so read as" in caplog.text


@pytest.mark.parametrize("name", ["#12", "# 12", "Total", "Mare 👩\u200d💻"])
def test_an_unusual_id_is_still_a_site(name, read):
    assert read(CLEAN.replace("B,", f"{name},"))[2].id == name


def test_a_stated_code_page_is_not_guessed(read, caplog):
    content = CLEAN.replace("B,", "Łódź,").encode("cp1250")
    assert (read(content, "cp1250")[2].id, caplog.text) == ("Łódź", "")
    with pytest.raises(InputError, match="'klingon' is not known"):
        read(content, "klingon")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        (CLEAN.removeprefix(HEADER), "found no header"),
        (HEADER, "no depot"),
        (CLEAN.replace("customer", "station"), "no customer"),
        (CLEAN.replace("B,", "007,"), "row 4: duplicate id 007, first used in row 3"),
        (CLEAN.replace("B,", ","), "row 4: the site has no id"),
        (CLEAN.replace("B,customer", "B,custmer"), "row 4, kind: .*did you mean customer"),
        (CLEAN + "C,,,,1.2,,,\n", "row 5: kind is empty"),
        (CLEAN.replace("1.2", "1200 kg"), "row 3, demand_t: expected a number"),
        (
            CLEAN.replace("D,", "Dépôt,").encode().replace(b"B,", b"B\xeb,"),
            "line 4: a character is not UTF-8",
        ),
        (CLEAN.replace("8.5,13", "13,8.5"), "row 3: the window closes at 8.5 h"),
        (CLEAN.replace("1.2", "-1"), "row 3, demand_t: must not be negative"),
        (CLEAN.replace("1.2", "1e999"), "row 3, demand_t: expected a finite number"),
        (CLEAN.replace("1.2", "#REF!"), "row 3, demand_t: expected a number, found '#REF!'"),
        (CLEAN.replace("1.2", "1,2"), "row 3: 9 cells under a header of 8"),
        (CLEAN.replace("51,11,0,0", "51,11,0,5,0"), "row 4: 9 cells"),
        (CLEAN.replace("8.5", "0830"), "earliest_h: expected hours"),
        ("id\tkind\tdemand_kg\nd\tdepot\t\nc\tcustomer\t1.200", "1.200 could mean 1200 or 1.2"),
        (CLEAN.replace("8.5", "8:75"), "earliest_h: expected hours"),
        (CLEAN.replace("50.75,10.5", "113,28"), "are lat and lon swapped"),
        (CLEAN.replace("50.75", ""), "row 3: give both lat and lon"),
        (CLEAN.replace("007", '"007'), "row 3: a quotation mark"),
        (CLEAN.replace("demand_t", "Demand"), "'Demand' has no unit.*demand_t or demand_kg"),
        (CLEAN.replace("demand_t", "weight_lbs"), "'weight_lbs' has no unit"),
        (CLEAN.replace("earliest_h", "earlist_h"), "did you mean earliest_h"),
        (CLEAN.replace("service_h", "demand_kg"), "row 3: demand_t is given in two units that disagree"),
        (CLEAN.replace("service_h", "LAT"), "'lat' and 'LAT' both give lat"),
        (CLEAN.replace("kind", "colour"), "no kind column"),
        (CLEAN.replace("\nD", "\n,,,,kg,h,,\nD"), "row 2: the unit kg contradicts the heading 'demand_t'"),
        (CLEAN.replace("\nD", "\n,,,,crates,h,,\nD"), "row 2: 'crates' is no unit for demand_t"),
        ("id,kind,window\nd,depot,\nc,customer,8-10 or 2-4", "row 3, window: expected one window"),
        (GERMAN.replace("1,2", "1.200"), "row 3, demand_t: 1.200 could mean 1200 or 1.2"),
        ('id,kind,demand_kg\nd,depot,\nc,customer,"1,200"', "1,200 could mean 1200 or 1.2"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "save it as xlsx or CSV"),
        (b"PK\x03\x04 cut short", "not a readable xlsx"),
        ("id,kind\n" + "".join(f"{n},customer\n" for n in range(MAX_SITES + 1)), "limit of 6,000 sites"),
    ],
    ids=lambda value: str(value)[:25],
)
def test_a_bad_table_is_refused_with_its_row_and_cause(content, message, read):
    with pytest.raises(InputError, match=f"sites.csv.*{message}"):
        read(content)


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (CLEAN.replace(",,,8,26", ",,1,8,26"), "service_h has no meaning for a depot"),
        (CLEAN.replace("11,0,0,,", "11,,0,,"), "no demand_t or demand_kg for customer B"),
        (CLEAN.replace("11,0,0,,", "11,0"), "read as empty in row 4"),
    ],
)
def test_what_is_ignored_or_assumed_is_said(content, warning, read, caplog):
    assert read(content) == SITES
    assert warning in caplog.text


@pytest.mark.parametrize(
    ("window", "warning"),
    [("8.30,12.00", "for a clock time write 8:30"), ("0.354,0.5", "fractions of a day")],
)
def test_times_that_may_not_be_decimal_hours_draw_a_warning(window, warning, read, caplog):
    read(CLEAN.replace("8.5,13", window).replace("8,26", ","))
    assert warning in caplog.text


def test_unknown_columns_are_named_when_the_windows_are_missing(read, caplog):
    read(CLEAN.replace("earliest_h,latest_h", "von,bis"))
    assert "these columns are ignored: von, bis" in caplog.text


@pytest.fixture
def book():
    """The clean table with real time cells, a merged kind and a formatted id, behind a sheet of notes."""
    book = openpyxl.Workbook()
    book.active.append(["Notes on this round"])
    sheet = book.create_sheet("Monday")
    sheet.append(["Deliveries"])
    sheet.append([None, *HEADER.split(",")])
    sheet.append(
        [None, "D", "depot", 50.5, 10.25, None, None, datetime.time(8), datetime.timedelta(hours=26)]
    )
    sheet.append([None, 7, "customer", 50.75, "10,5", 1.2, datetime.time(0, 15), "8:30", 13])
    sheet.append([None, "B", None, 51, 11, 0, 0])
    sheet["B4"].number_format = "000"
    sheet.merge_cells("C4:C5")
    sheet["XFD1048576"].number_format = "0.0"
    return book


def saved(book, folder, sheet=""):
    book.save(folder / "book.xlsx")
    return read_site_table(folder / f"book.xlsx{sheet}")


@pytest.mark.parametrize("time_format", ["[h]:mm", "h:mm"])
def test_a_workbook_gives_the_clean_result(time_format, book, tmp_path):
    book["Monday"]["I3"].number_format = time_format
    assert saved(book, tmp_path) == SITES


@pytest.mark.parametrize(
    ("cell", "value", "message"),
    [
        ("F4", "=1+0.2", "row 4, demand_t: .*a formula with no saved result"),
        ("F4", datetime.datetime(2024, 2, 1), "row 4, demand_t: .*the date or time"),
        ("H4", datetime.datetime(2024, 2, 1), "row 4, earliest_h: the cell holds the date"),
        ("B5", datetime.datetime(2024, 2, 1), "row 5, id: .*format ids as text"),
    ],
)
def test_a_cell_that_the_spreadsheet_changed_is_refused(cell, value, message, book, tmp_path):
    book["Monday"][cell] = value
    with pytest.raises(InputError, match=f"sheet Monday, {message}"):
        saved(book, tmp_path)


def test_one_of_two_site_sheets_must_be_named(book, tmp_path):
    book.copy_worksheet(book["Monday"]).title = "Tuesday"
    with pytest.raises(InputError, match="Monday, Tuesday each hold a site table.*book.xlsx#Monday"):
        saved(book, tmp_path)
    assert saved(book, tmp_path, "#Tuesday") == SITES
    with pytest.raises(InputError, match="did you mean Tuesday"):
        saved(book, tmp_path, "#Tusday")


def test_a_workbook_is_measured_before_it_is_unpacked(tmp_path):
    with zipfile.ZipFile(tmp_path / "book.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(MAX_WORKBOOK_BYTES + 1))
    with pytest.raises(InputError, match="unpacks to more than the limit"):
        read_site_table(tmp_path / "book.xlsx")


def test_a_table_without_ids_is_numbered_by_its_rows(read, caplog):
    sites = read("".join(line.partition(",")[2] + "\n" for line in CLEAN.split()))
    assert sites == tuple(site._replace(id=row) for site, row in zip(SITES, "234", strict=True))
    assert "each site's id is the number of its row" in caplog.text


def test_a_slot_that_holds_no_times_stays_an_extra_column(read, caplog):
    assert read("id,kind,slot\nd,depot,\nc,customer,morning")[1] == Site("c", "customer")
    assert "ignored: slot" in caplog.text


@pytest.mark.parametrize(
    ("cell", "hours"),
    [
        ("8-12", (8, 12)),
        ("1-5 pm", (13, 17)),
        ("9-5pm", (9, 17)),
        ("22:00-02:00", (22, 26)),
        ("8.30-0945", (8.5, 9.75)),
    ],
)
def test_a_window_is_read_as_people_write_it(cell, hours, read):
    site = read(f"id,kind,window\nd,depot,\nc,customer,{cell}")[1]
    assert (site.earliest_h, site.latest_h) == hours


def test_hidden_rows_are_read_and_said_to_be(book, tmp_path, caplog):
    book["Monday"].row_dimensions[4].hidden = True
    assert saved(book, tmp_path) == SITES
    assert "hidden or filtered rows were read too: 4;" in caplog.text


def test_a_formula_with_no_result_is_no_id(book, tmp_path):
    book["Monday"]["B5"] = '="B"'
    with pytest.raises(InputError, match="row 5, id: the cell is a formula with no saved result"):
        saved(book, tmp_path)


def rewritten(source, target, old, new):
    with zipfile.ZipFile(source) as before, zipfile.ZipFile(target, "w") as after:
        for name in before.namelist():
            after.writestr(name, before.read(name).replace(old, new, 1))
    return target


def test_a_zero_among_calculated_formulas_is_read_with_a_warning(tmp_path, caplog):
    path = rewritten(
        CASES / "xlsx-formula-zero/sites.xlsx", tmp_path / "a.xlsx", b"</f><v>0<", b"</f><v>0.8<"
    )
    assert [site.demand_t for site in read_site_table(path)] == [0, 0.8, 0, 0]
    assert "the formula in E4, E5 is read as 0" in caplog.text


def test_a_zero_that_a_spreadsheet_calculated_is_a_zero(tmp_path, caplog):
    path = rewritten(CASES / "xlsx-formula-zero/sites.xlsx", tmp_path / "a.xlsx", b' fullCalcOnLoad="1"', b"")
    assert [site.demand_t for site in read_site_table(path)] == [0] * 4
    assert "formula" not in caplog.text


def test_a_strict_workbook_is_refused_with_the_way_to_save_it(tmp_path):
    names = b"schemas.openxmlformats.org/spreadsheetml/2006/main", b"purl.oclc.org/ooxml/spreadsheetml/main"
    with pytest.raises(
        InputError, match='Strict Open XML spreadsheet; use Save As and choose "Excel Workbook'
    ):
        read_site_table(rewritten(CASES / "xlsx-1904/sites.xlsx", tmp_path / "a.xlsx", *names))
