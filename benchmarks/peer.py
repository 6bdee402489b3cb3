"""PyVRP and this solver side by side, at equal time, on Solomon and VRPLIB files without batteries.

    pip install ".[peer]"
    python benchmarks/peer.py FOLDER_OR_FILE... --time-limit 10 [--best-known TABLE]

Each solver gets one core. Both plans are costed by this project's evaluator.
"""

import argparse
import statistics
from pathlib import Path

import numpy as np
import pyvrp
from joblib import Parallel, delayed

from evrp_cli.formats.benchmarks.best_known import read_best_known
from evrp_cli.formats.instance import is_instance_file, load_instance
from evrp_cli.model.evaluate import evaluate
from evrp_cli.model.instance import Instance
from evrp_cli.model.network import Site
from evrp_cli.model.plan import Route
from evrp_cli.search.run import compile_kernels, run_search, variant_of
from evrp_cli.search.settings import SolverSettings

CENTS = 100  # PyVRP takes whole numbers, and costs by distance have two decimals
FOREVER = 1e9


def pyvrp_data(instance: Instance, starts: list[tuple[str, int, int | None]]) -> pyvrp.ProblemData:
    """Scaled as PyVRP's own reader scales these sets. `starts` holds a type, a depot and a count."""
    network = instance.network
    scale = 10 if instance.travel.rounding == "truncate-1" else 1000
    money = 1 if all(vehicle.cost_per_km == 1 for vehicle in instance.vehicles.values()) else CENTS
    order = np.array([*network.depots, *network.customers])
    sites, depots = [network.sites[number] for number in order], len(network.depots)
    km, hours = (
        np.rint(matrix * scale).astype(np.int64)
        for matrix in network.legs(instance.travel, order[:, None], order)
    )

    def window(site: Site) -> dict[str, int]:
        return {
            "tw_early": round(site.earliest_h * scale),
            "tw_late": round(min(site.latest_h, FOREVER) * scale),
        }

    def vehicle_type(name: str, depot: int, count: int | None) -> pyvrp.VehicleType:
        vehicle, location = instance.vehicles[name], network.depots.index(depot)
        return pyvrp.VehicleType(
            count or vehicle.count or len(network.customers),
            [round(vehicle.payload_t * scale)],
            start_depot=location,
            end_depot=location,
            fixed_cost=round(vehicle.fixed_cost * money * scale),
            unit_distance_cost=round(vehicle.cost_per_km * money),
            shift_duration=round((vehicle.max_shift_h or FOREVER) * scale),
            reload_depots=[] if vehicle.reload_h is None else [location],
            **window(network.sites[depot]),
        )

    return pyvrp.ProblemData(
        locations=[pyvrp.Location(site.x, site.y) for site in sites],
        clients=[
            pyvrp.Client(
                location=number,
                delivery=[round(site.demand_t * scale)],
                service_duration=round(site.service_h * scale),
                release_time=round(site.release_h * scale),
                **window(site),
            )
            for number, site in enumerate(sites[depots:], start=depots)
        ],
        depots=[pyvrp.Depot(location=number) for number in range(depots)],
        vehicle_types=[vehicle_type(*start) for start in starts],
        distance_matrices=[km],
        duration_matrices=[hours],
    )


def pyvrp_routes(instance: Instance, seconds: float, seed: int) -> list[Route]:
    network, routes = instance.network, []
    starts = [
        (name, depot, count)
        for name, vehicle in instance.vehicles.items()
        for depot, count in instance.depots_of(vehicle).items()
    ]
    data = pyvrp_data(instance, starts)
    for route in pyvrp.solve(
        data, pyvrp.stop.MaxRuntime(seconds), seed=seed, collect_stats=False
    ).best.routes():
        name, depot, _ = starts[route.vehicle_type()]
        numbers = [network.customers[visit.idx] if visit.is_client() else depot for visit in route]
        ids = [network.sites[number].id for number in numbers]
        routes.append(Route(name, tuple(ids[1:-1]), depot=ids[0]))
    return routes


def cost(solver: str, path: Path, seconds: float, seed: int) -> float | None:
    """None if the solver found no feasible plan."""
    instance = load_instance(path)
    fleet = "+".join(instance.vehicles)
    if solver == "pyvrp":
        routes = pyvrp_routes(instance, seconds, seed)
    else:
        routes = list(run_search(instance, fleet, SolverSettings(time_limit=seconds), seed).routes)
    plan = evaluate(instance, fleet, routes)
    return plan.total_cost if plan.feasible else None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("paths", nargs="+", type=Path)
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--best-known", type=Path, help="adds each solver's gap in percent")
    options = parser.parse_args()
    files = [file for path in options.paths for file in (sorted(path.iterdir()) if path.is_dir() else [path])]
    known = read_best_known(options.best_known) if options.best_known else {}
    rows = []
    print(
        f"{'instance':14}{'evrp':>12}{'PyVRP':>12}{'ratio':>9}" + f"{'evrp %':>9}{'PyVRP %':>9}" * bool(known)
    )
    with Parallel(options.jobs) as parallel:
        for file in filter(is_instance_file, files):
            instance = load_instance(file)
            compile_kernels("memetic", variant_of(instance, "+".join(instance.vehicles)))
            costs = parallel(
                delayed(cost)(solver, file, options.time_limit, options.seed) for solver in ("evrp", "pyvrp")
            )
            if None in costs:
                print(f"{file.stem:14} left out of the means: evrp {costs[0]}, PyVRP {costs[1]}", flush=True)
                continue
            best = known.get((file.stem, ""))
            gaps = [100 * (ours / (best.distance or best.cost) - 1) for ours in costs] if best else []
            rows.append([costs[0] / costs[1], *gaps])
            print(f"{file.stem:14}{costs[0]:12.2f}{costs[1]:12.2f}{_figures(rows[-1])}", flush=True)
    print(f"{'mean':38}{_figures([statistics.mean(column) for column in zip(*rows, strict=False)])}")


def _figures(ratio_and_gaps: list[float]) -> str:
    return "".join(f"{figure:z9.{2 if at else 4}f}" for at, figure in enumerate(ratio_and_gaps))


if __name__ == "__main__":
    main()
