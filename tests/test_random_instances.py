"""The generator behind the property tests keeps up with the model."""

import pytest
from night_examples import both_routes, two_vans, with_night, with_random_night
from pydantic import BaseModel
from random_instances import RULES, keys_of, random_instance, random_instances

from evrp_cli.model.instance import InstanceSettings
from evrp_cli.model.network import Site
from evrp_cli.model.spanning.overnight import Overnight

# Labels, and positions that only become distances in `Network.legs`.
NOT_RULES = {"InstanceSettings.name", "InstanceSettings.currency", "Site.lat", "Site.lon"}
# These must suit an instance's emissions to bind, so search/spanning/test_against_enumeration.py draws them.
DRAWN_APART = {"Carbon.cap_kg", "Carbon.sell_price_per_kg"}
# These must suit a plan's needs to bind, so `with_random_night` draws them.
NIGHT_KEYS = {"InstanceSettings.overnight", "ElectricVehicle.overnight_kw", *keys_of(Overnight)}
DRAWN_APART |= NIGHT_KEYS


def keys_set_in(value):
    if isinstance(value, BaseModel):
        name = "InstanceSettings" if isinstance(value, InstanceSettings) else type(value).__name__
        yield from (f"{name}.{key}" for key in value.model_fields_set)
        value = dict(value)
    if isinstance(value, dict | list | tuple):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from keys_set_in(inner)


def content(instance):
    return instance.model_dump(), instance.network.digest


def test_every_key_and_column_of_the_model_is_drawn():
    """A rule that is added to the model without a switch in the generator fails here."""
    drawn = NOT_RULES | DRAWN_APART
    for instance in random_instances(0, customers=4, policy="partial", mixed=True):
        drawn |= set(keys_set_in(instance))
        for site in instance.network.sites:
            drawn |= {f"Site.{k}" for k, v in site._asdict().items() if v != Site._field_defaults.get(k)}
    assert {*keys_of(InstanceSettings), *(f"Site.{column}" for column in Site._fields)} - drawn == set()


def test_every_key_of_the_night_is_drawn_apart():
    plain = with_night(two_vans(), None)
    nights = [with_random_night(plain, both_routes(plain), seed) for seed in range(10)]
    assert NIGHT_KEYS - set(keys_set_in(nights)) == set()


@pytest.mark.parametrize("name", RULES)
def test_a_switch_changes_the_instance_and_a_seed_repeats_it(name):
    on, again, off = (
        content(random_instance(1, 6, 4, "partial", **{name: state})) for state in (True, True, False)
    )
    assert on == again != off


def test_switching_one_rule_leaves_the_others_as_they_were():
    on, off = (random_instance(5, 6, 2, "full", reserve=state) for state in (True, False))
    assert on.network.digest == off.network.digest
    assert on.model_dump(exclude={"vehicles": {"van": {"reserve_kwh"}}}) == off.model_dump(
        exclude={"vehicles": {"van": {"reserve_kwh"}}}
    )
