"""Exports are read through the instance's keys, which a refusal and `evrp init --from` both suggest."""

import pytest
from small_cases import write_tiny

from evrp_cli.formats.files.yaml_file import parse_yaml
from evrp_cli.formats.instance import load_instance
from evrp_cli.formats.starter import write_new_files
from evrp_cli.formats.starter.from_table import lines_to_settle, starter_files_for
from evrp_cli.model.errors import InputError
from evrp_cli.model.network import Site

SITES = (
    Site("1", "depot", 0, 0, earliest_h=8, latest_h=26),
    Site("2", "customer", 3, 0, demand_t=0.2, service_h=0.25, earliest_h=8.5, latest_h=12),
    Site("3", "customer", 3, 4, demand_t=0.3, service_h=0.5, earliest_h=9, latest_h=12),
)
CLEAN = """id,kind,x,y,demand_kg,service_min,earliest_h,latest_h
1,depot,0,0,,,8:00,26:00
2,customer,3,0,200,15,8:30,12:00
3,customer,3,4,300,30,9:00,12:00
"""
HEADER = CLEAN.partition("\n")[0]
EXPORTS = {
    "codes": CLEAN.replace("depot", "0").replace("customer", "7.0"),
    "letters": CLEAN.replace("depot", "D").replace("customer", "C"),
    "no kinds": CLEAN.replace("kind,", "").replace("depot,", "").replace("customer,", ""),
    "headings": CLEAN.replace(HEADER, "Order No,Category,PosX,PosY,GrossWeightKg,Dwell (min),From,To"),
    "german": CLEAN.replace(HEADER, "Kundennr,Art,X,Y,Gewicht [kg],Servicezeit in min,von,bis").replace(
        ",", ";"
    ),
    "seconds": CLEAN.replace("service_min", "Service (s)").replace(",15,", ",900,").replace(",30,", ",1800,"),
    "military times": CLEAN.replace(",8:", ",08").replace(",9:", ",09").replace(":", ""),
}
DATED = (
    CLEAN.replace(",8:", ",2026-03-01 08:")
    .replace(",9:", ",2026-03-01T09:")
    .replace("26:00", "2026-03-02 2:00")
    .replace("12:00", "2026-03-01 12:00:00+01:00")
)
IN_DOUBT = ("codes", "no kinds")  # nothing but a missing load says which row is the depot
UNITLESS = CLEAN.replace("demand_kg,service_min", "Demand,Service time")


@pytest.fixture
def load(tmp_path):
    def load(table, **keys):
        (tmp_path / "export.csv").write_text(table)
        return load_instance(write_tiny(tmp_path, sites="export.csv", **keys)).network.sites

    return load


@pytest.mark.parametrize("table", [*EXPORTS.values(), UNITLESS], ids=[*EXPORTS, "no units"])
def test_the_lines_that_a_refusal_shows_read_the_table(table, load):
    with pytest.raises(InputError, match="add these lines to the instance") as refusal:
        load(table)
    assert load(table, **parse_yaml(str(refusal.value).partition("\n\n")[2], "advice")) == SITES


def initialised(table, folder):
    (folder / "my export.csv").write_text(table)
    write_new_files(folder / "new", starter_files_for(folder / "my export.csv", folder / "new"))
    return folder / "new" / "instance.yaml"


@pytest.mark.parametrize("name", ["clean", "dated", *(name for name in EXPORTS if name not in IN_DOUBT)])
def test_init_writes_what_is_beyond_doubt(name, tmp_path):
    path = initialised((EXPORTS | {"clean": CLEAN, "dated": DATED})[name], tmp_path)
    assert (load_instance(path).network.sites, lines_to_settle(path.read_text())) == (SITES, [])


@pytest.mark.parametrize("name", IN_DOUBT)
def test_init_only_suggests_a_depot_that_nothing_names(name, tmp_path):
    path = initialised(EXPORTS[name], tmp_path)
    with pytest.raises(InputError):
        load_instance(path)
    [line] = lines_to_settle(path.read_text())
    path.write_text(path.read_text().replace(line, line[2:]))
    assert load_instance(path).network.sites == SITES


def test_init_guesses_no_unit_but_offers_one_in_a_comment(tmp_path):
    path = initialised(UNITLESS, tmp_path)
    with pytest.raises(InputError, match="'Demand' has no unit"):
        load_instance(path)
    text = path.read_text()
    assert "  # demand_t: {heading: Demand, unit: kg}  # check the unit: t, kg, g, lb" in text
    path.write_text(text.replace("  # demand_t:", "  demand_t:").replace("  # service_h:", "  service_h:"))
    assert load_instance(path).network.sites == SITES


def test_a_heading_stays_text_in_what_init_writes(tmp_path):
    table = CLEAN.replace("latest_h", 'latest_h,"x: {a} #\n""\\1"').replace(":00\n", ":00,\n")
    path = initialised(table, tmp_path)
    path.write_text(path.read_text().replace("# ignore_columns", "ignore_columns"))
    assert parse_yaml(path.read_text(), "")["ignore_columns"] == ['x: {a} # "\\1']


def test_the_installed_command_goes_from_an_export_to_a_plan(evrp, tmp_path):
    (tmp_path / "export.csv").write_text(EXPORTS["headings"])
    done = evrp("init", "fleet", "--from", "export.csv", cwd=tmp_path)
    assert "1 depot, 0 stations, 2 customers" in done.stdout
    (tmp_path / "plan.txt").write_text("fuel: 2 3")
    assert "15.60" in evrp("check", "fleet/instance.yaml", "plan.txt", cwd=tmp_path).stdout  # 12 km x 1.3


def test_units_are_converted(load):
    table = "id,kind,x,y,Wt,Cube,opens\nd,depot,0,0,,,\nc,customer,3000,1,1000,500,510\n"
    columns = {"x": {"unit": "m"}, "y": {"unit": "miles"}, "earliest_h": {"unit": "min"}}
    columns |= {"demand_kg": {"heading": "wt", "unit": "lb"}, "volume_m3": {"heading": "Cube", "unit": "l"}}
    site = load(table, columns=columns)[1]
    figures = site.x, site.y, site.demand_t, site.volume_m3, site.earliest_h
    assert figures == pytest.approx((3, 1.609344, 0.45359237, 0.5, 8.5))


def test_a_depot_that_the_export_lacks_is_given_in_the_instance(load):
    orders = EXPORTS["no kinds"].replace("1,0,0,,,8:00,26:00\n", "") + "Total,,,500,,,\n"
    depot = {"id": 1, "kind": "depot", "x": 0, "y": 0, "window": "8-26"}
    assert load(orders, extra_sites=[depot]) == SITES


def test_a_mapping_can_be_set_by_path_and_gives_a_network_of_its_own(tmp_path, load):
    load(CLEAN.replace("demand_kg", "Wt"), columns={"demand_kg": "Wt"})
    changes = {"columns.demand_kg.unit": "g", "stations": 3, "vehicles.electric.charging": {"time_h": 1}}
    sites = load_instance(tmp_path / "tiny.yaml", changes).network.sites
    assert (sites[1].demand_t, sites[2].kind) == (0.0002, "station")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"columns": {"demand_kg": "demand_kgs_"}}, "names the heading 'demand_kgs_', which the table lacks"),
        ({"columns": {"demnd_t": "x"}}, "columns: demnd_t is no column of a site; did you mean demand_t"),
        ({"columns": {"x": {"unit": "kg"}}}, "x cannot be in 'kg'; expected km, m, mi, ft"),
        ({"columns": {"id": {"unit": "kg"}}}, "id takes no unit"),
        ({"columns": {"volume_m3": {"unit": "l"}}}, "gives a unit for volume_m3, but no column is that"),
        ({"kinds": {"depot": 1, "customer": [2, 1]}}, "the code 1 is listed for two kinds"),
        ({"depot": "yard"}, "depot names 'yard', which is no site's id"),
        ({"depot": 1, "stations": 1}, "under both depot and stations"),
        (
            {"extra_sites": [{"id": 1, "kind": "depot", "x": 0, "y": 0}]},
            "duplicate id 1, first used in extra",
        ),
    ],
)
def test_a_bad_mapping_is_refused(keys, message, load):
    with pytest.raises(InputError, match=message):
        load(CLEAN, **keys)


def test_a_mapping_without_a_table_is_refused_by_name(tmp_path):
    with pytest.raises(InputError, match="kinds applies to a site table"):
        load_instance(write_tiny(tmp_path, kinds={"depot": 1}))


def test_totals_that_sum_codes_and_positions_too_are_no_site_but_a_customer_named_total_is(load):
    table = "id,kind,x,y,demand_kg\nd,0,0,0,\na,1,3,1,200\nb,1,3,4,300\n"
    kinds = {"depot": 0, "customer": [1, 2]}
    assert [site.id for site in load(table + "Total,2,6,5,500", kinds=kinds)] == ["d", "a", "b"]
    assert load(table + "Total,2,7,7,100", kinds=kinds)[-1].id == "Total"
