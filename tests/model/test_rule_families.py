"""Which kernels a fleet waits for."""

import pytest
from small_instances import electric, fuel, instance_of, on_line

from evrp_cli.model.rule_families import Variant, variant_of

LEAN, PLACING = Variant(placing=False), Variant()


@pytest.mark.parametrize(
    ("van", "for_van", "for_truck"),
    [
        (electric(charging={"policy": "when-needed", "time_h": 1}), LEAN, LEAN),
        (electric(), PLACING, PLACING),
        (electric(max_shift_h=8), Variant(real_day=True), LEAN),
    ],
    ids=["the paper's rule", "a choice of stops", "a real day"],
)
def test_a_comparison_compiles_the_fewest_and_the_leanest_kernels(van, for_van, for_truck):
    sites = [on_line("d", 0), on_line("s", 5), on_line("c", 10)]
    instance = instance_of(sites, vehicles={"van": van, "truck": fuel()})
    assert (variant_of(instance, "van"), variant_of(instance, "truck")) == (for_van, for_truck)
