"""plan.html: one plan's summary and figures, and then its sheets."""

from collections.abc import Mapping, Sequence

from evrp_cli.formats.extracts.route_lines import CREDIT, CREDIT_URL, road_shapes
from evrp_cli.model.instance import Instance
from evrp_cli.model.plan import Plan
from evrp_cli.report.charts.canvas import Chart
from evrp_cli.report.charts.night_chart import night_charts
from evrp_cli.report.charts.route_charts import map_title, maps_chart
from evrp_cli.report.charts.timeline import timeline_chart
from evrp_cli.report.handover.driver_words import broken_rule
from evrp_cli.report.handover.sheets import Facts, courier_orders, route_sheets
from evrp_cli.report.pages.page import render
from evrp_cli.report.words.lateness import duration, lateness
from evrp_cli.report.words.wording import amount, charging_stops, counted, fixed, money_decimals


def plan_charts(instance: Instance, plan: Plan) -> list[Chart]:
    """The page shows each in turn."""
    charts = []
    if instance.network.coordinates is not None:
        lines = "along their roads" if road_shapes(instance) else "as straight lines between the stops"
        maps = [(instance, plan, map_title(instance, plan))]
        charts.append(maps_chart("routes", f"The routes, {lines}.", maps))
    if plan.routes:
        charts.append(timeline_chart("timeline", instance, [plan]))
    return [*charts, *night_charts("night", instance, [plan])]


def render_plan(
    instance: Instance,
    plan: Plan,
    charts: Sequence[Chart],
    svgs: Mapping[str, bytes],
    *,
    day: str | None,
    remark: str,
    pages: Mapping[str, Plan],
) -> str:
    """`pages` has the plans of all fleets by file name, this one among them."""
    return render(
        "plan.html.j2",
        svgs,
        fleet=plan.fleet,
        occasion=", ".join(filter(None, (instance.name, day))),
        remark=remark,
        others=[
            (name, other.fleet, _cost(instance, other) + ", breaks rules" * (not other.feasible))
            for name, other in pages.items()
            if other is not plan
        ],
        broken=[broken_rule(one, with_route=True) for one in plan.violations],
        facts=list(_summary(instance, plan)),
        charts=charts,
        sheets=route_sheets(instance, plan),
        by_courier=courier_orders(instance, plan),
        credit=(CREDIT, CREDIT_URL) if road_shapes(instance) else None,
    )


def _summary(instance: Instance, plan: Plan) -> Facts:
    types = ", ".join(f"{count:,} {name}" for name, count in plan.vehicles_by_type.items())
    yield "Vehicles", types or "none"
    served = {stop.id for stop in plan.stops() if stop.kind == "customer"}
    yield "Orders on the routes", f"{len(served):,} of {len(instance.network.customers):,}"
    if plan.by_courier:
        yield "By courier", counted(len(plan.by_courier), "order")
    yield "Distance", f"{plan.distance_km:,.1f} km"
    if late := lateness(plan.stops()):
        yield "Late", late
    if stops := sum(len(charging_stops(route)) for route in plan.routes):
        yield "Charging on the way", f"{counted(stops, 'stop')}, {duration(plan.charging_h)}"
    yield "Emissions", f"{plan.emissions_kg:,.1f} kg CO₂"
    yield "Cost", _cost(instance, plan)


def _cost(instance: Instance, plan: Plan) -> str:
    return amount(fixed(plan.total_cost, money_decimals([plan])), instance.currency)
