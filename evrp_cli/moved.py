"""Import paths of earlier releases. They forward to the present ones with a DeprecationWarning."""

import sys
import warnings
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_ROOT = "evrp_cli."

# Where each module's names are now; spaces separate the parts of one that was split. A path that still exists
# forwards only the names that it lost, by calling `forward_moved_names(__name__)`.
MOVED = {
    "commands.check": "commands.given_plan.check",
    "commands.solve": "report.solve_folder",
    "formats.benchmarks.common": "formats.benchmarks.building_blocks",
    "formats.best_known": "formats.benchmarks.best_known",
    "formats.cells": "formats.files.cells",
    "formats.clock": "formats.files.clock",
    "formats.code_pages": "formats.files.code_pages",
    "formats.key_paths": "formats.settings.key_paths",
    "formats.limits": "formats.files.limits",
    "formats.matrices": "formats.roads.matrices",
    "formats.network_files": "formats.network_doubts",
    "formats.osrm": "formats.roads.osrm",
    "formats.overrides": "formats.settings.overrides",
    "formats.site_columns": "formats.sites.columns",
    "formats.site_table": "formats.sites.site_table",
    "formats.site_warnings": "formats.sites.misreadings",
    "formats.sites": "formats.sites.records",
    "formats.spreadsheet": "formats.files.spreadsheet",
    "formats.tables": "formats.files.table_rows",
    "formats.text": "formats.files.text",
    "formats.validation": "formats.settings.validation",
    "formats.workbook": "formats.files.workbook",
    "formats.yaml_file": "formats.files.yaml_file",
    "model.amounts": "model.route.amounts",
    "model.charging": "model.route.optional_stops",
    "model.diagnosis": "model.obstacles",
    "model.evaluate": "model.route.rules",
    "report.canvas": "report.charts.canvas",
    "report.cell_charts": "report.charts.cell_charts",
    "report.curve_charts": "report.charts.curve_charts",
    "report.findings": "report.claims.contest_claims",
    "report.heat_maps": "report.charts.heat_maps",
    "report.page": "report.pages.page",
    "report.paper_charts": "paper.figures",
    "report.paper_page": "paper.front_page",
    "report.paper_tables": "paper.comparison_tables",
    "report.route_charts": "report.charts.route_charts",
    "report.showcase": "report.pages.showcase",
    "report.study_tables": "report.tables.study_tables",
    "report.table_files": "report.tables.table_files",
    "report.tables": "report.tables.table report.tables.latex",
    "report.terminal": "report.terminal.results report.terminal.sweep_results report.terminal.console",
    "report.wording": "report.words.wording",
    "search.amounts": "search.route.amounts",
    "search.annealing": "search.memetic.annealing.iteration",
    "search.cache": "search.kernel.cache",
    "search.compiling": "search.kernel.compiling",
    "search.cover": "search.memetic.cover",
    "search.driving": "search.route.costing",
    "search.insertion": "search.memetic.annealing.insertion.cheapest",
    "search.labelling": "search.stops.labelling search.route.frontier",
    "search.memetic": "search.memetic.evolution search.effort",
    "search.packing": "search.arrays.packing",
    "search.paper_ga": "search.paper_ga.evolution",
    "search.paper_split": "search.paper_ga.split",
    "search.parameters": "search.memetic.parameters",
    "search.partition": "search.memetic.partition",
    "search.placement": "search.stops.stop_placement search.arrays.scratch",
    "search.places": "search.memetic.annealing.insertion.places",
    "search.population": "search.memetic.population",
    "search.pricing": "search.stops.scheduling",
    "search.problem": "search.arrays.problem search.arrays.scratch",
    "search.recreate": "search.memetic.annealing.recreate",
    "search.repair": "search.memetic.annealing.insertion.repair",
    "search.result": "search.run",
    "search.rng": "search.kernel.rng",
    "search.routes": "search.memetic.annealing.route_changes",
    "search.ruin": "search.memetic.annealing.ruin",
    "search.sorting": "search.kernel.sorting",
    "search.state": "search.memetic.annealing.state",
    "search.stations": "search.stops.leg_chargers",
    "search.structs": "search.kernel.structs",
    "search.summaries": "search.route.summaries",
    "search.trajectory": "search.memetic.trajectory",
    "study.analysis": (
        "study.analysis.sweep_analysis study.analysis.plans.sweep_plans "
        "study.analysis.prices.break_even study.design.sweep_cells"
    ),
    "study.bounds": "study.analysis.plans.sharing_filter model.charging",
    "study.break_even": "study.analysis.prices.break_even",
    "study.cluster": "study.running.cluster",
    "study.design": "study.design.sweep_cells",
    "study.envelope": "study.analysis.envelope",
    "study.folder": "study.storage.folder",
    "study.interrupt": "study.running.interrupt",
    "study.manifest": "study.storage.manifest",
    "study.outcome": "study.analysis.plans.kept_runs",
    "study.output": "study.storage.result_files",
    "study.paper": "paper.experiments",
    "study.paper_folder": "paper.reproduction_folder",
    "study.paper_inferences": "paper.inferences",
    "study.paper_printed": "paper.printed",
    "study.paper_results": "paper.algorithm_results",
    "study.replicate": "study.running.replicate",
    "study.results": "study.results.fleet_result study.results.sweep_result",
    "study.runner": "study.running.runner",
    "study.searches": "study.running.search_spec",
    "study.sharing": "study.analysis.plans.sharing",
    "study.statistics": "study.analysis.noise.statistics",
    "study.store": "study.storage.store",
    "study.tables": "study.results.sweep_result study.results.data_table",
    "study.workers": "study.running.workers",
}
RENAMED = {
    "search.problem": {"KIND": "VEHICLE_TYPE"},
    "search.stations": {"ARC_ROW": "LEG_ROW"},
    "study.analysis": {"SETTLED": "CONVERGED_WITHIN"},
    "study.bounds": {"Rows": "Numbers"},
}


def forward_moved_modules() -> None:
    """The finder comes last, so it is asked only about paths that do not exist."""
    sys.meta_path.append(_Finder())


def forward_moved_names(module: str) -> None:
    """Give a module a `__getattr__`. Were that written in the module, mypy would accept any name from it."""

    def forward(name: str) -> Any:
        if name == "__all__":  # for `import *`
            return _public_names(module)
        home, new_name = _locate(module, name)
        _warn(f"{module}.{name} has moved to {home.__name__}.{new_name}")
        return getattr(home, new_name)

    vars(sys.modules[module])["__getattr__"] = forward


def _homes(module: str) -> list[str]:
    return [_ROOT + home for home in MOVED[module.removeprefix(_ROOT)].split()]


def _old_names(module: str) -> dict[str, str]:
    return RENAMED.get(module.removeprefix(_ROOT), {})


def _public_names(module: str) -> list[str]:
    present = (name for home in (module, *_homes(module)) for name in vars(import_module(home)))
    return sorted({*_old_names(module), *(name for name in present if not name.startswith("_"))})


def _locate(module: str, name: str) -> tuple[ModuleType, str]:
    new_name = _old_names(module).get(name, name)
    for home in () if name.startswith("__") else map(import_module, _homes(module)):
        if new_name in vars(home):
            return home, new_name
    raise AttributeError(f"module {module!r} has no attribute {name!r}")


def _warn(message: str) -> None:
    warnings.warn(message, DeprecationWarning, stacklevel=3)


class _Finder:
    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        if not name.startswith(_ROOT) or name.removeprefix(_ROOT) not in MOVED:
            return None
        return ModuleSpec(name, self)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        name, homes = module.__name__, _homes(module.__name__)
        _warn(f"{name} has moved to {' and '.join(homes)}")
        if len(homes) > 1 or _old_names(name):
            forward_moved_names(name)
        else:  # the very module, so that a constant changed through the old path has effect
            sys.modules[name] = import_module(homes[0])
