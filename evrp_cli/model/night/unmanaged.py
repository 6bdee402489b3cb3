"""Plugging in on return, against which the night's schedule is measured."""

from evrp_cli.model.instance import Instance
from evrp_cli.model.night.bill import cost_night
from evrp_cli.model.night.stays import stays_of
from evrp_cli.model.plan import Night, Plan, Session


def plugged_in_on_return(instance: Instance, plan: Plan) -> Night | None:
    """Every vehicle draws its plug's full power until it is charged. None without an `overnight` block.

    Nothing holds the vehicles to `grid_kw`, so the peak shows the connection that this would take. Where
    it is above the limit, this night may cost less than the scheduled one.
    """
    if instance.overnight is None:
        return None
    stays = stays_of(instance, plan.routes)
    sessions = (
        Session(number, stay.from_h, min(stay.to_h, stay.from_h + stay.kwh / stay.kw), stay.kw)
        for number, stay in stays.items()
        if stay.hours
    )
    return cost_night(instance, stays, sessions)
