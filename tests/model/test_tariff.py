"""A tariff by hand: 10 units are free, the next 20 cost 2 each, and no more may be taken."""

import math

import pytest

from evrp_cli.model.spanning.carbon import Carbon
from evrp_cli.model.spanning.tariff import Block, Tariff

TARIFF = Tariff((Block(10, 0), Block(30, 2)))


def test_each_block_is_paid_at_its_own_price():
    assert [TARIFF.cost(total) for total in (0, 10, 25, 40)] == [0, 0, 30, 60]


def test_a_lower_limit_cuts_the_blocks():
    assert (TARIFF.up_to(5).blocks, TARIFF.up_to(20).blocks) == (((5, 0),), ((10, 0), (20, 2)))


@pytest.mark.parametrize(("price", "least"), [(0, 0), (1, -10), (3, 40 - 90)])
def test_the_tariff_less_one_price_is_least_at_a_corner(price, least):
    assert TARIFF.least_over(price) == least


def test_without_a_limit_a_price_above_the_last_gives_no_bound():
    assert TARIFF.up_to(math.inf).least_over(3) == -math.inf


@pytest.mark.parametrize("sell", [None, 0, 0.5])
@pytest.mark.parametrize("kg", [0, 7, 10, 35])
def test_a_carbon_policys_tariff_is_its_cost_with_the_credit_added(sell, kg):
    carbon = Carbon(price_per_kg=2, quota_kg=10, sell_price_per_kg=sell)
    by_hand = 2 * max(0, kg - 10) - (2 if sell is None else sell) * max(0, 10 - kg)
    assert carbon.cost(kg) == by_hand == carbon.tariff.cost(kg) - carbon.credit
