"""The night against a second calculation, which knows only minutes and the settings as they are written."""

import random
from collections import Counter

import numpy as np
from night_examples import VAN, random_policy, with_night, with_random_night
from pytest import approx
from scipy import sparse
from scipy.optimize import linprog

from evrp_cli.model.evaluate import assemble, evaluate
from evrp_cli.model.instance import Instance
from evrp_cli.model.network import Network, Site
from evrp_cli.model.night import cheapest_night
from evrp_cli.model.plan import Route

MINUTES = 1440


def drawn_day(seed):
    """A km takes a minute, so every time is a whole minute. Some vans work at night."""
    rng = random.Random(seed)
    depots = [Site(f"d{n}", "depot", 0, 0) for n in range(rng.choice([1, 1, 2]))]
    customers = [
        Site(f"c{n}", "customer", rng.randint(20, 120), 0, service_h=rng.randint(400, 900) / 60)
        for n in range(rng.randint(1, 4))
    ]
    other = {"price_per_kwh": 0.4, "grid_kg_per_kwh": 0.6, "thermal_share": 0.5, "charging_efficiency": 0.9}
    van = VAN | {"departure": "best", "grid_kg_per_kwh": 0.4}
    instance = Instance(
        network=Network((*depots, *customers)),
        travel={"speed_kmh": 60},
        vehicles={"one": van, "two": van | other},
    )
    routes = [
        Route(
            rng.choice(["one", "two"]), (site.id,), None, rng.randrange(MINUTES) / 60, rng.choice(depots).id
        )
        for site in customers
    ]
    plain = evaluate(instance, "one+two", routes)
    instance = with_random_night(instance, plain, seed)
    carbon = random_policy(seed, assemble(instance, "one+two", plain.routes).emissions_kg)
    return with_night(instance, instance.overnight, carbon), routes


def by_minute(profile, otherwise):
    values = np.full(MINUTES, float(profile) if isinstance(profile, int | float) else otherwise, dtype=float)
    for period in profile if isinstance(profile, tuple) else ():
        start, end = round(60 * period.from_h), round(60 * period.to_h)
        values[np.arange(start, end if end > start else end + MINUTES) % MINUTES] = period.value
    return values


class Minutes:
    """Columns: each van's kW in each minute that it stands, each van's shortfall, and the carbon cost."""

    def __init__(self, instance, plan):
        terms, self.carbon = instance.overnight, instance.carbon
        self.depots = sorted({route.depot for route in plan.routes})
        self.columns, prices, kgs, plugs, feeds, needs, own = {}, [], [], [], [], [], []
        for number, route in enumerate(plan.routes, start=1):
            van = instance.vehicles[route.vehicle]
            own.append((van.price_per_kwh, van.grid_kg_per_kwh * van.thermal_share))
            needs.append(route.distance_km * van.kwh_per_km / van.charging_efficiency)
            leaves, returns = (round(60 * stop.arrival_h) for stop in (route.stops[0], route.stops[-1]))
            stands = np.arange(returns, leaves + MINUTES)
            self.columns |= {(number, minute): len(prices) + at for at, minute in enumerate(stands)}
            prices += [*by_minute(terms.price_per_kwh, own[-1][0])[stands % MINUTES] / 60]
            kgs += [*by_minute(terms.grid_kg_per_kwh, own[-1][1])[stands % MINUTES] / 60]
            plugs += [van.overnight_kw or terms.power_kw] * len(stands)
            feeds += [*(self.depots.index(route.depot) * MINUTES + stands % MINUTES)]
        count, vans, elsewhere = len(prices), len(needs), terms.shortfall_price_per_kwh
        self.costs = np.array([*prices, *(price if elsewhere is None else elsewhere for price, _ in own), 1])
        self.kgs = np.array([*kgs, *(kg for _, kg in own), 0])
        self.plugs, self.needs, self.is_priced = plugs, np.array(needs), elsewhere is not None
        owners = [number - 1 for number, _ in self.columns] + [*range(vans)]
        self.supply = sparse.csr_array(
            ([1 / 60] * count + [1] * vans, (owners, range(count + vans))), (vans, len(self.costs))
        )
        shape = len(self.depots) * MINUTES, len(self.costs)
        self.load = sparse.csr_array(([1] * count, (feeds, range(count))), shape)
        limits = (
            terms.grid_kw if isinstance(terms.grid_kw, dict) else dict.fromkeys(self.depots, terms.grid_kw)
        )
        self.limits = np.concatenate([by_minute(limits[depot], 1e6) for depot in self.depots])

    def least_cost(self, most_kw=1e6):
        """None if no schedule keeps the rules."""
        carbon, last = self.carbon, np.arange(len(self.costs)) == len(self.costs) - 1
        prices = carbon.price_per_kg, carbon.selling_price
        rows = np.array([*(price * self.kgs - last for price in prices), self.kgs])
        most = [*(price * carbon.quota_kg for price in prices), carbon.cap_kg or 1e9]
        short = [(0, None if self.is_priced else 0)] * len(self.needs)
        found = linprog(
            self.costs,
            sparse.vstack([self.load, sparse.csr_array(rows)]),
            [*np.minimum(self.limits, most_kw), *most],
            self.supply,
            self.needs,
            [*((0, kw) for kw in self.plugs), *short, (None, None)],
        )
        assert found.status in (0, 2)
        return found.fun

    def of_sessions(self, sessions):
        values = np.zeros(len(self.costs))
        for one in sessions:
            for minute in range(round(60 * one.from_h), round(60 * one.to_h)):
                values[self.columns[one.route, minute]] += one.kw
        values[len(self.plugs) : -1] = self.needs - self.supply @ values
        return values


def check(seed):
    instance, routes = drawn_day(seed)
    plan = evaluate(instance, "one+two", routes)
    night, minutes = plan.overnight, Minutes(instance, plan)
    values = minutes.of_sessions(night.sessions)
    loads, short = minutes.load @ values, values[len(minutes.plugs) : -1]
    assert night.has_best_schedule and short.min() > -1e-6 and (loads <= minutes.limits + 1e-6).all()
    assert (values[: len(minutes.plugs)] <= np.array(minutes.plugs) + 1e-6).all()
    figures = minutes.costs @ values, minutes.kgs @ values, loads.max(), short.sum()
    assert (night.cost, night.emissions_kg, night.peak_kw, night.shortfall_kwh) == approx(figures, abs=1e-5)
    assert (plan.costs.energy, plan.emissions_kg) == approx(figures[:2], abs=1e-5)
    least = minutes.least_cost()
    assert plan.feasible == (least is not None)
    if least is None:
        return plan.violations[0].rule
    assert plan.total_cost == approx(least, abs=1e-5)
    if night.peak_kw > 0.1:
        lower = minutes.least_cost(0.99 * night.peak_kw)
        assert lower is None or lower > least + 1e-8
    return "bought elsewhere" if night.shortfall_kwh else "supplied"


def test_the_night_is_the_cheapest_and_no_lower_peak_is_as_cheap():
    assert Counter(map(check, range(45))).keys() == {
        "supplied",
        "bought elsewhere",
        "overnight",
        "carbon-cap",
    }


def test_the_start_that_large_nights_get_changes_no_figure(monkeypatch):
    def figures():
        plans = (evaluate(instance, "one+two", routes) for instance, routes in map(drawn_day, range(20)))
        return [figure for plan in plans for figure in (plan.total_cost, *plan.overnight[:5])]

    cold = figures()
    monkeypatch.setattr(cheapest_night, "_MANY_DRAWS", 0)
    assert figures() == approx(cold, abs=1e-5)
