"""What a plan needs overnight, and what scheduling that saves."""

import math

from evrp_cli.model.instance import Instance
from evrp_cli.model.night.connection import Need, daytime_overloads, exceeds_limit, night_needs, rounded_up
from evrp_cli.model.night.stays import stays_of
from evrp_cli.model.night.unmanaged import plugged_in_on_return
from evrp_cli.model.plan import Night, Plan
from evrp_cli.model.spanning.profiles import clock
from evrp_cli.report.words.wording import amount, fixed, listed

_MOST_DEPOTS = 4


def night_line(instance: Instance, plan: Plan) -> str | None:
    """None if no vehicle has a night."""
    if plan.overnight is not None:
        return _scheduled(instance, plan, plan.overnight) if plan.overnight.kwh else None
    if not (need := need_in_words(instance, plan)):
        return None
    return (
        f"The {plan.fleet} fleet needs {need}. A full battery each morning is assumed; "
        "the block overnight says what the depot can deliver."
    )


def need_in_words(instance: Instance, plan: Plan) -> str | None:
    """None also where routes last over a day, as in benchmark files with their own units of time."""
    if not any(stay.hours for stay in stays_of(instance, plan.routes).values()):
        return None
    return _need(night_needs(instance, plan), len(instance.network.depots) > 1)


def overload_warning(instance: Instance, plan: Plan) -> str | None:
    places = [
        f"{fixed(kw, 1)} kW at {depot} at {clock(at_h)}, where overnight.grid_kw is {grid_kw:g}"
        for depot, at_h, kw, grid_kw in daytime_overloads(instance, plan)[:_MOST_DEPOTS]
    ]
    if not places:
        return None
    return (
        f"The {plan.fleet} fleet's stops during the day draw {'; and '.join(places)}. That key limits only "
        "the night; lower the depot's power_kw, or set charging.at_depot to false."
    )


def unsure_night_warning(instance: Instance, plan: Plan) -> str | None:
    if plan.overnight is None or plan.overnight.has_best_schedule:
        return None
    return (
        f"The solver gave up on the best night of the {plan.fleet} fleet. The figures are true of the "
        "sessions shown, but others may cost less, or leave less short."
    )


def _need(needs: dict[str, Need], names_depots: bool) -> str:
    kwh = f"{fixed(math.fsum(need.kwh for need in needs.values()), 1)} kWh overnight"
    sizes = [
        f"{rounded_up(need.least_kw):g} kW" + f" at {depot}" * names_depots
        for depot, need in needs.items()
        if need.least_kw is not None
    ]
    if len(sizes) < len(needs):
        return f"{kwh}, which no connection delivers in the hours that its vehicles stand"
    return f"{kwh}, which takes a connection of at least {listed(sizes, _MOST_DEPOTS)}"


def _scheduled(instance: Instance, plan: Plan, night: Night) -> str:
    def money(figure: float) -> str:
        return amount(fixed(figure), instance.currency)

    said = f"Overnight, the {plan.fleet} fleet takes {fixed(night.kwh, 1)} kWh for {money(night.cost)}"
    said += f", at a peak of {fixed(night.peak_kw, 1)} kW."
    if night.shortfall_kwh:
        is_bought = instance.overnight is not None and instance.overnight.shortfall_price_per_kwh is not None
        fate = "bought elsewhere" if is_bought else "missing"
        said += f" Of those, {fixed(night.shortfall_kwh, 1)} kWh are {fate}."
        if not is_bought:
            return said
    plugged = plugged_in_on_return(instance, plan)
    assert plugged is not None
    cost, kw, kg = (
        getattr(plugged, key) - getattr(night, key) for key in ("cost", "peak_kw", "emissions_kg")
    )
    changes = [
        (round(cost, 2), money(abs(cost))),
        (round(kw, 1), f"{fixed(abs(kw), 1)} kW at the peak"),
        (round(kg, 1), f"{fixed(abs(kg), 1)} kg of CO2"),
    ]
    saves, adds = ([words for change, words in changes if sign * change > 0] for sign in (1, -1))
    effects = [f"{verb} {listed(what)}" for verb, what in (("saves", saves), ("adds", adds)) if what]
    said += f" Against plugging in on return, that {', but '.join(effects) or 'changes nothing'}."
    if exceeds_limit(instance, plan, plugged):
        said += (
            f" Plugging in on return would draw {fixed(plugged.peak_kw, 1)} kW, and overload the connection."
        )
    return said
