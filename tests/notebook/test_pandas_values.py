"""Values of pandas and NumPy mean what they look like."""

import datetime as dt
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import yaml
from repository import REPOSITORY
from small_cases import QUICK, TINY

import evrp_cli as evrp
from evrp_cli.formats.files.in_memory import InMemory
from evrp_cli.formats.files.numpy_cells import as_array, plain_cell
from evrp_cli.notebook.documents import plain

PAIR = pd.DataFrame(
    {"id": ["d", "a"], "kind": ["depot", "customer"], "x": [0, 20], "y": 0, "demand_t": [0, 0.4]}
)
MINUTES = np.array([[0, 30], [30, 0]], "timedelta64[m]")
AS_GIVEN = pytest.mark.parametrize(
    "given", [lambda frame: frame, lambda frame: frame.to_dict("records")], ids=["frame", "records"]
)


def clock(*times):
    return pd.to_datetime(list(times), format="%H:%M")


def sites_of(sites, **overrides):
    return evrp.load(TINY, {"sites": sites} | overrides).network.sites


@AS_GIVEN
def test_times_parsed_without_a_date_are_times_of_day(given):
    frame = PAIR.assign(
        earliest_h=clock("08:00", "09:00"), latest_h=clock("17:00", "10:00"), service_h=clock(None, "00:05")
    )
    found = [(site.earliest_h, site.latest_h, site.service_h) for site in sites_of(given(frame))]
    assert found == [(8, 17, 0), (9, 10, 5 / 60)]


@AS_GIVEN
def test_a_time_moved_past_midnight_runs_on(given):
    frame = PAIR.assign(latest_h=clock("22:00", "10:00") + pd.Timedelta(hours=4))
    assert [site.latest_h for site in sites_of(given(frame))] == [26, 14]


@AS_GIVEN
def test_a_spreadsheets_time_past_midnight_stays_so(given):
    frame = PAIR.assign(latest_h=[dt.datetime(1900, 1, 1, 2), dt.time(10)])
    assert [site.latest_h for site in sites_of(given(frame))] == [26, 10]


def test_float32_demands_fill_a_van_exactly():
    path = REPOSITORY / "tests/data/reading/notebook-frames/i.yaml"
    frame = pd.DataFrame(yaml.safe_load(path.read_text())["sites"])
    for sites in (frame, frame.astype({"demand_t": "float32"})):
        instance = evrp.load(path, {"sites": sites, "vehicles.f.payload_t": 0.8})
        cost = evrp.solve(instance, "f", jobs=1, replications=2).plans["f"].total_cost
        assert cost == pytest.approx(89.85, abs=0.005)


@pytest.mark.parametrize(
    "demand",
    [
        *(np.array([0, 0.4], kind) for kind in ("float16", "float32", "longdouble")),
        pd.array([None, 0.4], "Float32"),
        pd.Categorical(np.array([np.nan, 0.4], "float32")),
        pd.arrays.SparseArray(np.array([np.nan, 0.4], "float32")),
        [Decimal("NaN"), Decimal("0.4")],
        [pd.NA, Fraction(2, 5)],
    ],
    ids=lambda demand: str(getattr(demand, "dtype", type(demand[1]).__name__)),
)
def test_a_number_of_any_type_is_that_number(demand):
    frame = PAIR.assign(demand_t=demand).astype({"kind": "category", "id": "string", "x": "Int8"})
    records = [record | {"demand_t": demand[at]} for at, record in enumerate(PAIR.to_dict("records"))]
    assert sites_of(frame) == sites_of(records) == sites_of(PAIR)


def test_arrow_columns_are_read():
    pytest.importorskip("pyarrow")
    frame = PAIR.assign(latest_h=clock("17:00", None), service_h=pd.to_timedelta([None, "5min"]))
    arrow = frame.astype({"demand_t": "float32"}).convert_dtypes(dtype_backend="pyarrow")
    assert sites_of(arrow) == sites_of(frame)


@pytest.mark.parametrize("kind", ["float16", "float32"])
def test_narrow_floats_become_what_they_print_as(kind):
    numbers = (10 ** np.random.default_rng(1).uniform(-3, 3, 20_000)).astype(kind)
    wide = as_array(numbers)
    assert (wide.astype(kind) == numbers).all()
    assert wide == pytest.approx([float(str(number)) for number in numbers], rel=float(np.finfo(kind).eps))
    typed = np.arange(1, 1000) / 100
    assert (as_array(typed.astype(kind)) == typed).all()


def test_long_ids_keep_their_digits():
    ids = [2**60, 2**60 + 1]
    for column in (pd.array(ids, "Int64"), list(map(Decimal, ids))):
        assert [site.id for site in sites_of(PAIR.assign(id=column))] == list(map(str, ids))


@pytest.mark.parametrize(
    "matrix",
    [
        *(MINUTES, MINUTES.astype("m8[ns]"), list(MINUTES.astype("m8[ns]")), MINUTES.tolist()),
        [[0, pd.Timedelta("30min")], [dt.time(0, 30), 0]],
        pd.DataFrame(MINUTES),
        pd.DataFrame(MINUTES, ["a", "d"], ["a", "d"]),
        pd.DataFrame({"from": ["d", "a"], "to": ["a", "d"], "duration": MINUTES[[0, 1], [1, 0]]}),
    ],
    ids=["minutes", "nanoseconds", "rows", "lists", "mixed", "numbered", "labelled", "legs"],
)
def test_a_matrix_of_durations_is_in_hours(matrix):
    instance = TINY | {"sites": PAIR, "travel": {"time_matrix": matrix}}
    assert evrp.check(instance, [["a"]], "fuel").routes[0].stops[-1].arrival_h == 1
    assert InMemory(matrix, "travel.time_matrix").unit == "h"


@pytest.mark.parametrize("matrix", [MINUTES, MINUTES.tolist(), pd.DataFrame(MINUTES, ["d", "a"], ["d", "a"])])
def test_durations_are_no_distances(matrix):
    with pytest.raises(evrp.InputError, match="distance_matrix: expected distances, but it holds durations"):
        evrp.load(TINY, {"sites": PAIR, "travel.distance_matrix": matrix})


def test_one_list_of_legs_gives_distances_and_durations():
    legs = pd.DataFrame({"from": ["d", "a"], "to": ["a", "d"], "km": 7, "time": pd.Timedelta("30min")})
    network = evrp.load(
        TINY, {"sites": PAIR, "travel": {"distance_matrix": legs, "time_matrix": legs}}
    ).network
    assert (network.distance_km[0, 1], network.time_h[0, 1]) == (7, 0.5)


KM = np.array([[0, 0.4], [0.1, 0]], "float32")


@pytest.mark.parametrize(
    "matrix",
    [
        *(KM, KM.T.copy().T, KM.astype("float16"), list(KM), np.ma.masked_equal(KM, 0)),
        *(pd.DataFrame(KM, ["d", "a"], ["d", "a"]), pd.DataFrame(KM).astype("Float32")),
        [[0, Decimal("0.4")], [Fraction(1, 10), pd.NA]],
    ],
)
def test_a_matrix_of_any_number_type_holds_those_numbers(matrix):
    network = evrp.load(TINY, {"sites": PAIR, "travel.distance_matrix": matrix}).network
    assert network.distance_km.tolist() == [[0, 0.4], [0.1, 0]]
    assert InMemory(matrix, "travel.time_matrix").unit is None


@pytest.mark.parametrize(
    "value",
    [
        *(pd.Timedelta("8.5h"), np.timedelta64(510, "m"), np.timedelta64(510, "m").astype("m8[ns]")),
        *(dt.timedelta(hours=8.5), dt.time(8, 30), clock("08:30")[0], Decimal("8.5"), np.array(8.5)),
    ],
    ids=repr,
)
def test_a_key_that_takes_hours_takes_times_and_durations(value):
    instance = evrp.load(TINY, {"vehicles.fuel.max_shift_h": value, "sites.a.latest_h": value})
    assert instance.vehicles["fuel"].max_shift_h == instance.network.sites[1].latest_h == 8.5


def test_a_duration_is_seconds_for_the_solver():
    assert evrp.solve(TINY, "fuel", **QUICK, time_limit=pd.Timedelta("1min")).solver.time_limit == 60


@pytest.mark.parametrize("value", [pd.NA, pd.NaT, np.timedelta64("NaT"), np.timedelta64(1, "M")], ids=repr)
def test_a_missing_or_unfixed_duration_does_not_unset_a_key(value):
    with pytest.raises(evrp.InputError, match="max_shift_h"):
        evrp.load(TINY, {"vehicles.fuel.max_shift_h": value})


@pytest.mark.parametrize(
    "day",
    [
        *(dt.date(2024, 5, 2), pd.Timestamp("2024-05-02", tz="Asia/Tokyo"), pd.Period("2024-05-02")),
        *(np.datetime64("2024-05-02"), np.datetime64("2024-05-02", "ns")),
    ],
    ids=repr,
)
def test_a_date_names_a_day(day):
    frame = pd.DataFrame(TINY["sites"]).assign(date=pd.to_datetime([None, "2024-05-01", *["2024-05-02"] * 2]))
    assert [site.id for site in sites_of(frame, day=day)] == ["depot", "b", "c"]


def test_dates_and_times_become_those_of_python():
    moment = pd.Timestamp("2024-05-02 08:30", tz="Europe/Berlin")
    frame = pd.DataFrame({"id": ["a"], "at": [moment]})
    in_table = InMemory(frame, "sites").table().top_rows()[1].cells[1]
    for cell in (in_table, plain(frame.to_dict("records"), "sites")[0]["at"]):
        assert (type(cell), cell.isoformat()) == (dt.datetime, "2024-05-02T08:30:00+02:00")
    periods = [pd.Period(text) for text in ("2024-05-02", "2024-05-02 08:30", "2024-05")]
    assert list(map(plain_cell, periods)) == [dt.date(2024, 5, 2), dt.datetime(2024, 5, 2, 8, 30), "2024-05"]
