"""Run OSRM's two programs that turn an extract into a road graph, and explain their failures."""

import itertools
import logging
import os
import re
import signal
import subprocess
from pathlib import Path

from evrp_cli.formats.extracts.extract_keys import VehicleSize
from evrp_cli.formats.extracts.installation import Installation
from evrp_cli.model.errors import InputError

progress = logging.getLogger("evrp.progress")

GRAPH_NAME = "roads.osrm"  # the start of the names of the graph's files
# Sites on a smaller piece of road that is cut off from the rest move to the rest. With OSRM's own 1,000,
# a small extract has no piece that counts as the rest, and many pairs have no route.
SMALLEST_ROAD_NETWORK = 100
NEWS_EVERY_SECONDS = 15.0

# OSRM's car with another size. No request excludes tolls or motorways, so their graphs are not built.
_PROFILE = """\
local profiles = os.getenv("EVRP_OSRM_PROFILES")
package.path = profiles .. "/?.lua;" .. package.path
local car = dofile(profiles .. "/car.lua")
local setup_car = car.setup
car.setup = function()
  local profile = setup_car()
  profile.vehicle_height = {height_m!r}
  profile.vehicle_weight = {weight_kg!r}
  profile.excludable = Sequence {{}}
  return profile
end
return car
"""
_CAUSE = re.compile(r"(?:what\(\):|\[error\])\s*(?:\[exception\]\s*)?(.+?)(?:\(?(?:at )?src/\S+)?$", re.M)
_UNREADABLE = re.compile(r"osmium|protozero|PBF|XML|gzip|bzip2|zlib", re.I)


def profile_text(size: VehicleSize) -> str:
    return _PROFILE.format(height_m=size.height_m, weight_kg=round(size.weight_t * 1000, 3))


def prepare(extract: Path, size: VehicleSize, osrm: Installation, folder: Path) -> None:
    """Write the graph's files into an empty folder."""
    (folder / "van.lua").write_text(profile_text(size), encoding="ascii")
    progress.info(
        "Preparing %s (%s MB) for %s. This is done once, and may take minutes for a region.",
        *(extract, f"{extract.stat().st_size / 1e6:,.1f}", size),
    )
    # An absolute path is never taken for an option, or for a URL, which OSRM would download.
    reading = [
        "--profile=van.lua",
        f"--small-component-size={SMALLEST_ROAD_NETWORK}",
        f"--output={GRAPH_NAME}",
    ]
    steps = (
        ("Step 1 of 2, reading the roads", "extract", [*reading, str(extract.absolute())]),
        ("Step 2 of 2, indexing the routes", "contract", [GRAPH_NAME]),
    )
    for title, program, arguments in steps:
        status, output = _run(title, [str(osrm.program(program)), *arguments], osrm, folder)
        if status == -signal.SIGINT:
            raise KeyboardInterrupt
        if status:
            raise InputError(f"{extract}: {_failure(status, output, size, folder)}")


def _run(title: str, command: list[str], osrm: Installation, folder: Path) -> tuple[int, str]:
    progress.info("%s", title)
    # On Windows, the programs find their libraries through PATH.
    path = os.pathsep.join([str(osrm.folder.with_name("osrm_bindings.libs")), os.environ.get("PATH", "")])
    with subprocess.Popen(
        command,
        cwd=folder,
        env=os.environ | {"EVRP_OSRM_PROFILES": str(osrm.profiles), "PATH": path},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
    ) as process:
        try:
            waits = itertools.count(1)
            while True:
                try:
                    output, _ = process.communicate(timeout=NEWS_EVERY_SECONDS)
                    return process.returncode, output.decode(errors="replace")
                except subprocess.TimeoutExpired:
                    progress.info("%s: %.0f s so far", title, next(waits) * NEWS_EVERY_SECONDS)
        finally:
            # Its folder is about to be removed, so it must have stopped writing.
            process.kill()
            process.wait()


def _failure(status: int, output: str, size: VehicleSize, folder: Path) -> str:
    """OSRM aborts on a damaged file, so its words tell more than its status."""
    causes = _CAUSE.findall(re.sub(r"\x1b\[[0-9;]*m", "", output))
    cause = causes[-1].strip()[:200] if causes else f"status {status}"
    if "no edges remaining" in output:
        return f"the extract has no road that is open to {size}"
    if "bad_alloc" in output or status == -9:  # the signal by which Linux frees memory
        return f"OSRM was stopped ({cause}), probably for lack of memory; use an extract of a smaller area"
    if _UNREADABLE.search(cause) or re.search(r"instance of '(osmium|protozero)", output):
        return f"the extract is damaged, or is not what its name says ({cause}); download it again"
    return f"OSRM could not prepare the extract ({cause}); check it, and the free space in {folder.parent}"
