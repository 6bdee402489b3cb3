"""PyVRP and this solver side by side, at equal time, on Solomon and VRPLIB files with time windows.

    pip install ".[peer]"
    python benchmarks/peer.py FOLDER_OR_FILE... --time-limit 10

Each solver gets one core. Both plans are costed by this project's evaluator.
"""

import argparse
import statistics
from pathlib import Path

import numpy as np
import pyvrp
from joblib import Parallel, delayed

from evrp_cli.formats.instance import is_instance_file, load_instance
from evrp_cli.model.evaluate import evaluate
from evrp_cli.model.instance import Instance
from evrp_cli.model.plan import Route
from evrp_cli.search.run import compile_kernels, run_search
from evrp_cli.search.settings import SolverSettings

SCALE = 10  # PyVRP takes whole numbers, and these sets have one decimal


def pyvrp_routes(instance: Instance, fleet: str, seconds: float, seed: int) -> list[Route]:
    network, vehicle = instance.network, instance.vehicles[fleet]
    order = np.array([network.depot, *network.customers])
    depot, *customers = sites = [network.sites[number] for number in order]
    km, hours = (
        np.rint(matrix * SCALE).astype(np.int64)
        for matrix in network.legs(instance.travel, order[:, None], order)
    )

    def window(earliest: float, latest: float) -> dict[str, int]:
        return {"tw_early": round(earliest * SCALE), "tw_late": round(min(latest, 1e9) * SCALE)}

    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(site.x, site.y) for site in sites],
        clients=[
            pyvrp.Client(
                location=number,
                delivery=[round(site.demand_t * SCALE)],
                service_duration=round(site.service_h * SCALE),
                **window(site.earliest_h, site.latest_h),
            )
            for number, site in enumerate(customers, start=1)
        ],
        depots=[pyvrp.Depot(location=0)],
        vehicle_types=[
            pyvrp.VehicleType(
                vehicle.count or len(customers),
                [round(vehicle.payload_t * SCALE)],
                **window(depot.earliest_h, depot.latest_h),
            )
        ],
        distance_matrices=[km],
        duration_matrices=[hours],
    )
    best = pyvrp.solve(data, pyvrp.stop.MaxRuntime(seconds), seed=seed, collect_stats=False).best
    return [
        Route(fleet, tuple(customers[visit.idx].id for visit in route if visit.is_client()))
        for route in best.routes()
    ]


def distance(solver: str, path: Path, seconds: float, seed: int) -> float:
    instance = load_instance(path)
    (fleet,) = instance.vehicles
    if solver == "pyvrp":
        routes = pyvrp_routes(instance, fleet, seconds, seed)
    else:
        routes = list(run_search(instance, fleet, SolverSettings(time_limit=seconds), seed).routes)
    plan = evaluate(instance, fleet, routes)
    if not plan.feasible:
        raise SystemExit(f"{solver} on {path.name}: {plan.violations[0]}")
    return plan.distance_km


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("paths", nargs="+", type=Path)
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=2)
    options = parser.parse_args()
    files = [file for path in options.paths for file in (sorted(path.iterdir()) if path.is_dir() else [path])]
    compile_kernels("memetic")
    ratios = []
    print(f"{'instance':12}{'evrp':>10}{'PyVRP':>10}{'ratio':>8}")
    with Parallel(options.jobs) as parallel:
        for file in filter(is_instance_file, files):
            ours, theirs = parallel(
                delayed(distance)(solver, file, options.time_limit, options.seed)
                for solver in ("evrp", "pyvrp")
            )
            ratios.append(ours / theirs)
            print(f"{file.stem:12}{ours:10.1f}{theirs:10.1f}{ratios[-1]:8.4f}", flush=True)
    print(f"{'mean':32}{statistics.mean(ratios):8.4f}")


if __name__ == "__main__":
    main()
