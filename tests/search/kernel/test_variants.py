"""A kernel's `isinstance` answers as Python's would, and the branch not taken is not compiled."""

import numba
import numpy as np
import pytest

from evrp_cli.search.kernel.compiling import entry, inlined
from evrp_cli.search.kernel.structs import Struct, recast


class Van(Struct):
    payload: float


class SmallVan(Van):
    pass


class Battery(Struct):
    kwh: float


class ElectricVan(Van):
    battery: Battery


class Driver(Struct):
    van: Van


class ElectricDriver(Driver):
    van: ElectricVan


VAN, ELECTRIC = Van(payload=2), ElectricVan(payload=1, battery=Battery(kwh=40))
DRIVER, ELECTRIC_DRIVER = Driver(van=VAN), ElectricDriver(van=ELECTRIC)


@entry
def each_is_electric(one, other):
    return isinstance(one, ElectricVan), isinstance(other, ElectricVan)


def test_the_answer_is_about_that_argument_and_not_another():
    assert each_is_electric(VAN, ELECTRIC) == (False, True)
    assert each_is_electric(ELECTRIC, 3) == (True, False)


def test_a_struct_is_not_what_it_holds():
    assert each_is_electric(ELECTRIC_DRIVER, VAN) == (False, False)


@entry
def through_fields_and_variables(driver, spare):
    van, other = driver.van, spare
    same = van
    return (
        isinstance(driver.van, ElectricVan),
        isinstance(same, ElectricVan),
        isinstance(other, ElectricVan),
        isinstance(van, Van),
        isinstance(van.payload, Van),
        isinstance(other, (Driver, ElectricVan)),
        isinstance(other, Driver | ElectricVan),
    )


@pytest.mark.parametrize(("driver", "spare"), [(DRIVER, ELECTRIC), (ELECTRIC_DRIVER, VAN)])
def test_fields_and_variables_get_pythons_answer(driver, spare):
    assert through_fields_and_variables(driver, spare) == through_fields_and_variables.__wrapped__(
        driver, spare
    )


@inlined
def battery_kwh(van):
    if not isinstance(van, ElectricVan):
        return 0.0
    return van.battery.kwh if isinstance(van.battery, Battery) else -1.0


@entry
def kwh_of(driver):
    return battery_kwh(driver.van)


def test_a_dead_branch_may_read_and_ask_about_a_field_that_is_not_there():
    assert (kwh_of(DRIVER), kwh_of(ELECTRIC_DRIVER)) == (0, 40)


@entry
def of_a_result(one, other):
    return isinstance(battery_kwh(one), Van)


@entry
def of_a_variable_with_two_classes(one, other):
    van = one
    van = other
    return isinstance(van, ElectricVan)


@entry
def of_a_loop_variable(one, other):
    for other in (one, one):
        return isinstance(other, ElectricVan)


@entry
def of_no_struct_class(one, other):
    return isinstance(one.payload, float)


@pytest.mark.skipif(numba.config.DISABLE_JIT, reason="Python answers them all")
@pytest.mark.parametrize(
    "asking", [of_a_result, of_a_variable_with_two_classes, of_a_loop_variable, of_no_struct_class]
)
def test_a_question_with_no_answer_is_an_error_that_names_its_place(asking):
    message = rf"test_variants.py:\d+: {asking.__name__} cannot be compiled, because isinstance\("
    with pytest.raises(numba.TypingError, match=message):
        asking(VAN, ELECTRIC)


@pytest.mark.parametrize(("owner", "van"), [(Driver, ELECTRIC), (ElectricDriver, VAN)])
def test_a_field_takes_only_its_declared_class(owner, van):
    """Kernels go by the declared class, so with any other they would answer unlike Python."""
    with pytest.raises(TypeError, match="van must be a"):
        owner(van=van)


def test_a_recast_struct_shares_its_memory_and_needs_the_same_fields():
    van = Van(payload=1)
    recast(van, SmallVan).payload = 3
    assert van.payload == 3
    with pytest.raises(TypeError, match="different fields"):
        recast(van, ElectricVan)


@inlined
def difference(one, other):
    return one - other


@entry
def first_minus_second(sites):
    return difference(sites[0], sites[1])


def test_an_unsigned_site_number_arrives_as_a_signed_integer():
    assert first_minus_second(np.array([1, 3], np.uint32)) == -2
