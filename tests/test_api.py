"""The Python API."""

import io

import numpy as np
import pandas as pd
import pytest
from small_cases import QUICK, TINY, write_experiment, write_tiny

import evrp_cli


def test_load_and_solve(tmp_path):
    instance = evrp_cli.load(write_tiny(tmp_path), {"carbon.price_per_kg": np.float64(4)})
    result = evrp_cli.solve(instance, **QUICK)
    totals = {fleet: plan.total_cost for fleet, plan in result.plans.items()}
    assert totals == pytest.approx({"electric": 110 + 4 * 5, "fuel": 70 + 4 * 25})
    assert result.break_evens[0].price_per_kg == pytest.approx(2)


def test_sweep_takes_arrays_returns_a_frame_and_leaves_nothing_behind(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = write_experiment(tmp_path, {}, fleets=["fuel"])
    frame = evrp_cli.sweep(path, {"sweep.carbon.price_per_kg": np.linspace(0, 2, 3)})
    assert list(frame["total_cost"]) == pytest.approx([70, 95, 120])
    assert {path.name for path in tmp_path.iterdir()} == {"study.yaml", "tiny.yaml"}


def test_an_unknown_solver_setting_is_an_input_error(tmp_path):
    with pytest.raises(evrp_cli.InputError, match="did you mean replications"):
        evrp_cli.solve(write_tiny(tmp_path), "fuel", replicatons=2)


FRAME = pd.DataFrame(TINY["sites"])  # the depot's demand is NaN
IDS = list(FRAME["id"])
KM = np.arange(16.0).reshape(4, 4) * (1 - np.eye(4))
LABELLED = pd.DataFrame(KM, IDS, IDS)


@pytest.mark.parametrize(
    "sites",
    [
        FRAME,
        FRAME.set_index("id"),
        FRAME.convert_dtypes(),
        FRAME.to_records(index=False),
        FRAME.to_dict("records"),
    ],
    ids=["frame", "index", "nullable", "structured array", "records"],
)
def test_sites_in_memory_give_the_files_network(sites, tmp_path):
    expected = evrp_cli.load(write_tiny(tmp_path)).network.sites
    assert evrp_cli.load(TINY | {"sites": sites}).network.sites == expected
    assert evrp_cli.load(tmp_path / "tiny.yaml", {"sites": sites}).network.sites == expected


def test_a_mapping_reads_clock_times_and_maps_a_frames_headings():
    frame = FRAME.rename(columns={"demand_t": "Wt"}).assign(
        latest_h=pd.to_timedelta([None, "9h", None, None])
    )
    van = TINY["vehicles"]["fuel"] | {"max_shift_h": "8:30"}
    instance = evrp_cli.load(
        TINY | {"sites": frame, "columns": {"demand_kg": "Wt"}, "vehicles": {"van": van}}
    )
    site = instance.network.sites[1]
    assert (site.demand_t, site.latest_h, instance.vehicles["van"].max_shift_h) == (0.0002, 9, 8.5)


@pytest.mark.parametrize(
    "matrix",
    [
        *(KM, KM.tolist(), pd.DataFrame(KM), LABELLED, LABELLED.iloc[::-1, [2, 0, 3, 1]]),
        pd.read_csv(io.StringIO(LABELLED.to_csv())),
        LABELLED.stack().rename_axis(["from", "to"]).rename("km").reset_index(),
    ],
    ids=["array", "lists", "numbered", "labelled", "shuffled", "as read_csv gives it", "legs"],
)
def test_a_matrix_in_memory_is_read_by_its_labels_or_in_site_order(matrix):
    assert evrp_cli.load(TINY, {"travel.distance_matrix": matrix}).network.distance_km.tolist() == KM.tolist()


@pytest.mark.parametrize("matrix", [KM, LABELLED], ids=["array", "frame"])
def test_nan_in_a_matrix_is_an_empty_cell_and_the_original_stays(matrix, caplog):
    given = matrix * np.where(KM == 1, np.nan, 1)
    assert evrp_cli.load(TINY | {"travel": {"time_matrix": given}}).network.time_h[0, 1] == np.inf
    assert "empty cells are read as no road (1 of them)" in caplog.text
    assert np.isnan(np.asarray(given)[0, 1])


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("travel.distance_matrix", KM[:3], "expected 4 by 4 values.*found 3 by 4"),
        ("travel.distance_matrix", -KM, "from site depot to a: must be between 0"),
        ("travel.distance_matrix", LABELLED.drop(index="b"), "no row for site b"),
        ("sites", KM, "the columns have no names"),
        ("sites", FRAME["id"], "the columns have no names"),
        ("sites", FRAME.assign(x=[0, "far", 1, 2]), "sites, row 1, x: expected a number"),
    ],
)
def test_a_bad_table_in_memory_is_refused(key, value, message):
    with pytest.raises(evrp_cli.InputError, match=message):
        evrp_cli.load(TINY, {key: value})


@pytest.fixture(scope="module")
def result():
    return evrp_cli.solve(TINY, **QUICK)


@pytest.mark.usefixtures("blank_figures")
def test_check_takes_routes_a_plan_or_a_saved_result(result, tmp_path):
    assert evrp_cli.check(TINY, [["a", "b", "c"]], "fuel").total_cost == pytest.approx(95)
    assert [broken.rule for broken in evrp_cli.check(TINY, {"fuel": [["a", "b"]]}).violations] == ["unserved"]
    smaller = evrp_cli.load(TINY, {"vehicles.electric.battery_kwh": 9})
    assert {broken.rule for broken in evrp_cli.check(smaller, result.plans["electric"]).violations} == {
        "battery"
    }
    saved = evrp_cli.save(result, tmp_path)[0]
    assert evrp_cli.check(TINY, saved, "fuel") == result.plans["fuel"]
    with pytest.raises(evrp_cli.InputError, match="holds plans for electric, fuel"):
        evrp_cli.check(TINY, saved)


@pytest.mark.usefixtures("blank_figures")
def test_save_writes_what_the_command_writes_and_the_frame_is_its_schedule(result, evrp_here, tmp_path):
    evrp_here("solve", write_tiny(tmp_path), "--replications", 1, "--out", tmp_path / "command")
    written = evrp_cli.save(result, tmp_path / "notebook")
    assert {path.name for path in written} == {path.name for path in (tmp_path / "command").iterdir()}
    schedule = pd.read_csv(tmp_path / "notebook/schedule.csv")
    pd.testing.assert_frame_equal(evrp_cli.to_frame(result), schedule, check_dtype=False)


def test_the_plot_is_a_figure_that_a_notebook_can_show(result):
    figure = evrp_cli.plot_routes(result)
    assert [axes.get_title("left").partition(":")[0] for axes in figure.axes] == ["electric", "fuel"]
    assert figure._repr_png_().startswith(b"\x89PNG")


def test_results_print_briefly(result):
    assert repr(result).splitlines() == [
        "<SolveResult for tiny",
        "  electric: cost 115.00, 1 vehicle, 100.0 km, 5.0 kg CO2",
        "  fuel: cost 95.00, 1 vehicle, 100.0 km, 25.0 kg CO2",
        "  cheapest: fuel",
        "  break-even of electric and fuel: 2 per kg>",
    ]
    assert repr(result.instance) == "<Instance tiny: 3 customers, 1 depot; vehicles: electric, fuel>"
