"""Random phased investments against enumeration of the plans, the fleets by year and the vans to sell."""

import math
import random
from functools import cache
from itertools import product

import pytest
import yaml
from enumeration import every_plan
from investments import write_random_investment

import evrp_cli as evrp
from evrp_cli.study.invest import run_investment
from evrp_cli.study.investment.investment_file import load_investment

YEARS, MOST, RATE, TYPES = 3, 3, 0.06, ("van", "truck")


def drawn_keys(rng):
    own = {
        name: {"purchase": rng.randint(9000, 40000), "resale": rng.choice([0, 3000]), "most": MOST}
        | {"yearly": rng.randint(0, 500), "grant": rng.choice([0, 1000]), "charger": rng.choice([0, 700])}
        for name in TYPES
    }
    old = {"count": rng.randint(1, 2), "worth": 5000, "resale": 1500, "years_left": rng.randint(1, 4)}
    own["truck"]["have"] = [old | {"yearly": rng.randint(0, 4000)}]
    change = rng.choice([{"carbon.price_per_kg": 3}, {"vehicles.truck.payload_t": 0.7}])
    growth = {"vehicles.truck.price_per_l": rng.uniform(-0.3, 0.9), "own.van.purchase": rng.uniform(-0.5, 0)}
    return {"years": YEARS, "own": own, "growth": growth, "changes": [{"from_year": 2, "set": change}]}


def running_costs(folder, document, year):
    """By counts, from each day's instance as a user would set it for that year."""
    costs, fuel = dict.fromkeys(product(range(MOST + 1), repeat=2), 0.0), "vehicles.truck.price_per_l"
    for day in document["days"]:
        changes = (document["changes"][0]["set"] if year else {}) | day.get("set", {})
        changes |= {f"vehicles.{name}.count": None for name in TYPES}
        price = evrp.load(folder / "vans.yaml", changes).vehicles["truck"].price_per_l
        instance = evrp.load(
            folder / "vans.yaml", changes | {fuel: price * (1 + document["growth"][fuel]) ** year}
        )
        plans = every_plan(instance, "van+truck")
        for counts in costs:
            limits = dict(zip(TYPES, counts, strict=True))
            fitting = (
                p for p in plans if all(used <= limits[name] for name, used in p.vehicles_by_type.items())
            )
            costs[counts] += day["per_year"] * min((plan.total_cost for plan in fitting), default=math.inf)
    return costs


def owning_cost(terms, growth, counts):
    """Tries every choice of the vans to keep. A van is the year it was bought in, or -1 for an old one."""
    (old,) = terms.get("have", [{"count": 0}])

    def price(bought):
        return terms["purchase"] * (1 + growth) ** bought

    def worth(van, year):
        first, last, life = (
            (old["worth"], old["resale"], old["years_left"])
            if van < 0
            else (price(van), terms["resale"], YEARS)
        )
        share = (year - max(van, 0)) / life
        return first * (last / first) ** share if last else first * (1 - share)

    def cheapest(year, vans):
        """From the start of the year, when those that are not kept are sold."""
        if year == YEARS:
            return -sum(worth(van, year) for van in vans) / (1 + RATE) ** year
        options = []
        for keeps in product((False, True), repeat=len(vans)):
            kept = [van for van, keep in zip(vans, keeps, strict=True) if keep]
            if len(kept) <= counts[year] and (-1 not in kept or year < old["years_left"]):
                bought = [year] * (counts[year] - len(kept))
                now = len(bought) * (price(year) + terms["charger"] - terms["grant"])
                now -= sum(worth(van, year) for van, keep in zip(vans, keeps, strict=True) if not keep)
                charges = sum(old["yearly"] if van < 0 else terms["yearly"] for van in kept + bought)
                options.append(
                    (now + charges / (1 + RATE)) / (1 + RATE) ** year + cheapest(year + 1, kept + bought)
                )
        return min(options)

    return old["count"] * old.get("worth", 0) + cheapest(0, [-1] * old["count"])


def compare(folder, seed):
    """Checks one case, and returns whether its best fleet changes over the years."""
    folder.mkdir()
    path = write_random_investment(folder, seed)
    document = yaml.safe_load(path.read_text()) | drawn_keys(random.Random(seed)) | {"what_if": []}
    document["days"] = document["days"][1:]
    path.write_text(yaml.safe_dump(document, sort_keys=False))
    decision = run_investment(load_investment(path), folder / "out", jobs=1)
    running = [running_costs(folder, document, year) for year in range(YEARS)]
    owning = cache(
        lambda name, counts: owning_cost(
            document["own"][name], document["growth"].get(f"own.{name}.purchase", 0), counts
        )
    )
    costs = {
        fleets: sum(running[year][fleet] / (1 + RATE) ** (year + 1) for year, fleet in enumerate(fleets))
        + sum(map(owning, TYPES, zip(*fleets, strict=True)))
        for fleets in product(
            *([fleet for fleet, cost in year.items() if cost < math.inf] for year in running)
        )
    }
    if not costs:
        assert decision.best is None, seed
        return False
    fewest = [min(fleets[year][0] for fleets in costs) for year in range(YEARS)]
    baseline = min(cost for fleets, cost in costs.items() if [fleet[0] for fleet in fleets] == fewest)
    found = decision.best.present_cost, decision.baseline.present_cost
    assert found == pytest.approx((min(costs.values()), baseline)), seed
    for row in (row for row in decision.compositions if row.feasible):
        assert row.present_cost == pytest.approx(
            costs[tuple(tuple(y.owned.values()) for y in row.by_year)]
        ), seed
    return bool(decision.best.later)


@pytest.mark.slow
def test_the_purchases_by_year_are_those_of_enumeration(tmp_path, fewer):
    seeds = range(6)[-fewer(6) :]
    assert sum(compare(tmp_path / str(seed), seed) for seed in seeds) >= fewer(2)
