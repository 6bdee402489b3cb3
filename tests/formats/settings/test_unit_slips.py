"""Values that look as if they were given in another unit draw a warning that names the key."""

import pytest
from small_cases import write_tiny

from evrp_cli.formats.instance import load_instance

USUAL = {
    "vehicles.fuel.break": {"duration_h": "0:45", "after_work_h": 6, "after_driving_h": 4.5},
    "overnight": {"price_per_kwh": 0.5, "grid_kg_per_kwh": 0.9},
    "sites.customer.parking_h": 0.1,
}


@pytest.mark.parametrize(
    ("key", "value", "said"),
    [
        ("vehicles.fuel.break.duration_h", 30, "vehicles.fuel.break.duration_h is read as 30 hours"),
        ("vehicles.fuel.break.after_work_h", 270, "vehicles.fuel.break.after_work_h is read as 270 hours"),
        ("vehicles.fuel.min_paid_h", 480, "vehicles.fuel.min_paid_h is read as 480 hours"),
        ("sites.customer.parking_h", 5, "name the column parking_min"),
        ("overnight.grid_kg_per_kwh", 300, "divide grams by 1,000"),
        ("overnight.price_per_kwh", 140, "is it in cents, or for a MWh?"),
    ],
)
def test_only_the_slip_is_warned_of(key, value, said, tmp_path, caplog):
    load_instance(write_tiny(tmp_path), USUAL | {key: value})
    assert [said in message for message in caplog.messages] == [True]
