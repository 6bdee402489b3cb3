"""An extract is prepared once, and a preparation that fails or is stopped leaves nothing."""

import bz2
import gzip
import json
import logging
import os
import shutil
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from toy_town import needs_osrm, town_day

from evrp_cli.formats.extracts import preparation
from evrp_cli.formats.extracts.installation import Installation
from evrp_cli.formats.instance import load_instance
from evrp_cli.model.errors import InputError

pytestmark = needs_osrm


@pytest.fixture
def preparations(caplog):
    caplog.set_level(logging.INFO, "evrp.progress")
    return lambda: sum(message.startswith("Preparing") for message in caplog.messages)


@pytest.fixture
def fake_programs(tmp_path, monkeypatch):
    """Puts a shell script in the place of OSRM's programs."""

    def install(script):
        (program := tmp_path / "program").write_text(f"#!/bin/sh\n{script}\n")
        program.chmod(0o755)
        monkeypatch.setattr(Installation, "program", lambda self, name: program)
        return program

    return install


def graphs(cache):
    return [path for path in cache.glob("*") if path.is_dir()]


def test_an_extract_is_known_by_its_content(town, own_cache, preparations):
    first = load_instance(town_day(town)).network
    copy = shutil.copy(town, town.with_name("-a copy, 'é'.osm"))
    assert load_instance(town_day(copy)).network.digest == first.digest
    load_instance(town_day(town, "CD", time_factor=2))
    assert preparations() == len(graphs(own_cache)) == 1

    town.write_text(town.read_text().replace('v="2.2"', 'v="4.2"'))
    assert load_instance(town_day(town)).network.digest != first.digest
    assert preparations() == len(graphs(own_cache)) == 2


@pytest.mark.parametrize(("suffix", "packer"), [(".osm.gz", gzip), (".osm.bz2", bz2)])
def test_a_compressed_extract_gives_the_same_roads(town, suffix, packer):
    (packed := town.with_suffix(suffix)).write_bytes(packer.compress(town.read_bytes()))
    assert load_instance(town_day(packed)).network.digest == load_instance(town_day(town)).network.digest


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("twon.osm", None, "no such file.*town.osm"),
        ("town.zip", b"PK", "expected an OpenStreetMap extract"),
        ("empty.osm.pbf", b"", "the extract is damaged"),
        ("page.osm.pbf", b"<html>Not found</html>", "the extract is damaged"),
        ("cut.osm", b'<osm version="0.6"><node id="1" la', "the extract is damaged"),
        ("cut.osm.bz2", b"BZh9", "the extract is damaged"),
        ("sea.osm", b'<osm version="0.6"></osm>', "no road that is open to a vehicle of 2.6 m and 3.5 t"),
    ],
)
def test_a_useless_extract_is_named_and_leaves_no_graph(town, own_cache, name, content, message):
    if content is not None:
        town.with_name(name).write_bytes(content)
    with pytest.raises(InputError, match=f"{name}: .*{message}"):
        load_instance(town_day(town.with_name(name)))
    assert graphs(own_cache) == []


def test_a_damaged_graph_is_prepared_again_and_a_killed_runs_leftovers_go(town, own_cache, preparations):
    first = load_instance(town_day(town)).network
    (graph,) = graphs(own_cache)
    graph.with_suffix(".killed.part").mkdir()
    index = graph / "roads.osrm.hsgr"
    index.write_bytes(bytes(index.stat().st_size))
    assert load_instance(town_day(town)).network.digest == first.digest
    assert (preparations(), graphs(own_cache)) == (2, [graph])


def test_two_loads_at_once_prepare_once(town, own_cache, preparations):
    with ThreadPoolExecutor(2) as pool:
        one, other = pool.map(load_instance, [town_day(town)] * 2)
    assert (one.network.digest, preparations()) == (other.network.digest, 1)


def test_a_cache_that_cannot_be_made_names_the_variable(town, monkeypatch):
    monkeypatch.setenv("EVRP_CACHE_DIR", str(town))
    with pytest.raises(InputError, match="cannot be prepared.*EVRP_CACHE_DIR"):
        load_instance(town_day(town))


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("kill -9 $$", "lack of memory"),
        ("echo '[error] No space left on device'; exit 1", r"\(No space left on device\).*free space"),
        ("exit 3", r"could not prepare the extract \(status 3\)"),
    ],
)
def test_a_failure_of_osrm_is_explained(town, own_cache, fake_programs, script, message):
    fake_programs(script)
    with pytest.raises(InputError, match=message):
        load_instance(town_day(town))
    assert graphs(own_cache) == []


def test_a_long_step_gives_news_and_an_interrupt_ends_its_program(
    town, own_cache, fake_programs, tmp_path, monkeypatch
):
    def interrupt_at_news(message, *values):
        if "so far" in message and pid.exists():
            raise KeyboardInterrupt

    pid = tmp_path / "pid"
    fake_programs(f"echo $$ >roads.osrm.pid; cp roads.osrm.pid copy; mv copy '{pid}'; exec sleep 300")
    monkeypatch.setattr(preparation, "NEWS_EVERY_SECONDS", 0.01)
    monkeypatch.setattr(preparation.progress, "info", interrupt_at_news)
    with pytest.raises(KeyboardInterrupt):
        load_instance(town_day(town))
    assert graphs(own_cache) == []
    with pytest.raises(ProcessLookupError):
        os.kill(int(pid.read_text()), 0)


def test_ctrl_c_ends_the_command_cleanly(town, own_cache, fake_programs, tmp_path):
    (day := tmp_path / "day.yaml").write_text(json.dumps(town_day(town)))
    evrp_with_endless_osrm = f"""
from evrp_cli.commands.app import main
from evrp_cli.formats.extracts.installation import Installation
Installation.program = lambda self, name: {str(fake_programs("exec sleep 300"))!r}
main()"""
    command = [sys.executable, "-c", evrp_with_endless_osrm, "check", day]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        assert any(line.startswith("Step 1 of 2") for line in process.stderr)
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.stderr.read()
    assert (process.returncode, graphs(own_cache)) == (130, [])
