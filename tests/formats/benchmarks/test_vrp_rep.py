"""VRP-REP XML with charging curves, on a made-up file and on the public ones."""

import json

import pytest
from small_cases import read_rows

from evrp_cli.formats.benchmarks.best_known import read_best_known
from evrp_cli.formats.instance import is_instance_file, load_instance
from evrp_cli.model.errors import InputError

# 150 km at 50 km/h take 15 of the battery's 10 kWh. The missing 5 take 0.25 h from empty, and service 0.5 h.
XML = """<?xml version="1.0" encoding="UTF-8"?>
<instance>
  <info><name>tiny</name></info>
  <network>
    <nodes>
      <node id="0" type="0"><cx>0</cx><cy>0</cy></node>
      <node id="1" type="1"><cx>75</cx><cy>0</cy></node>
      <node id="2" type="2"><cx>50</cx><cy>0</cy><custom><cs_type>fast</cs_type></custom></node>
    </nodes>
    <euclidean/><decimals>14</decimals>
  </network>
  <fleet><vehicle_profile type="0">
    <departure_node>0</departure_node><arrival_node>0</arrival_node>
    <max_travel_time>10</max_travel_time><speed_factor>50</speed_factor>
    <custom>
      <consumption_rate>100</consumption_rate><battery_capacity>10000</battery_capacity>
      <charging_functions><function cs_type="fast">
        <breakpoint><battery_level>0</battery_level><charging_time>0</charging_time></breakpoint>
        <breakpoint><battery_level>8000</battery_level><charging_time>0.4</charging_time></breakpoint>
        <breakpoint><battery_level>10000</battery_level><charging_time>0.8</charging_time></breakpoint>
      </function></charging_functions>
    </custom>
  </vehicle_profile></fleet>
  <requests><request id="1" node="1"><service_time>0.5</service_time></request></requests>
</instance>
"""


@pytest.fixture
def saved(tmp_path):
    def save(text=XML, encoding="utf-8"):
        (tmp_path / "tiny.xml").write_text(text, encoding)
        return tmp_path / "tiny.xml"

    return save


def test_solve_and_check_count_service_and_bench_leaves_it_out(evrp_here, saved, tmp_path):
    solved = evrp_here("solve", saved(), "--replications", 1, "--json")
    assert json.loads(solved.stdout)["results"][0]["total_cost"] == pytest.approx(3.75)
    (tmp_path / "plan.txt").write_text("0 1 2 0")
    checked = evrp_here("check", saved(), tmp_path / "plan.txt", "--json")
    assert json.loads(checked.stdout)["results"][0]["total_cost"] == pytest.approx(3.75)

    (tmp_path / "known.csv").write_text("instance,cost\ntiny,3.245001\n")
    done = evrp_here("bench", tmp_path, "--best-known", tmp_path / "known.csv", "--out", tmp_path / "out")
    [row] = read_rows(tmp_path / "out" / "bench.csv")
    assert (float(row["objective"]), row["verdict"]) == (pytest.approx(3.25), "worse")
    assert "Mean objective gap: +0.154%" in done.stdout


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (XML.replace("UTF-8", "UTF-16"), "utf-16"),
        ("\n" + XML.replace("\n", "\r\n"), "utf-8-sig"),
        (XML.replace("<instance>", '<!-- mine -->\n<instance xmlns="urn:vrp-rep">'), "utf-8"),
    ],
)
def test_a_file_as_editors_save_it_reads_the_same(text, encoding, saved):
    clean, other = load_instance(saved()), load_instance(saved(text, encoding))
    assert (other.model_dump(), other.network.digest) == (clean.model_dump(), clean.network.digest)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("<instance>", '<!DOCTYPE instance [<!ENTITY a "b">]><instance>', "DOCTYPE or entity is not read"),
        ("</network>", "", "not valid XML: mismatched tag: line 25"),
        ("<service_time>", "<quantity>3</quantity><service_time>", "<quantity> in <request> is not modelled"),
        ("<speed_factor>50</speed_factor>", "", "<speed_factor> is missing"),
        ("<cx>75</cx>", "<cx>far</cx>", "node 1, x: expected a number"),
        ('node="1"', 'node="2"', "node 1: this customer has no request"),
        ('id="2" type="2"', 'id="2" type="7"', "node 2: type must be"),
        ("<arrival_node>0", "<arrival_node>2", "arrival_node: routes must start and end at the depot"),
        (">0.8<", ">0.41<", "curves.fast: the power must never rise"),
        (">0.8<", ">0.4<", "charging function fast: battery_level and charging_time must"),
        ("<cs_type>fast", "<cs_type>fats", "has no curve 'fats', which station 2 names"),
        ("<decimals>14", "<decimals>0", "decimals: rounded distances are not read"),
        pytest.param("</info>", " " * 4_100_000 + "</info>", "limit of 4 MB", id="large"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(old, new, message, saved):
    with pytest.raises(InputError, match=message):
        load_instance(saved(XML.replace(old, new)))


def test_every_public_instance_loads_and_has_a_best_known_value(benchmarks_dir):
    folder = benchmarks_dir / "evrpnl"
    names = {load_instance(path).name for path in folder.iterdir() if is_instance_file(path)}
    assert names == {name for name, _ in read_best_known(folder / "best-known.csv")}
