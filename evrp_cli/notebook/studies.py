"""What `sweep` and `invest` both do with their arguments."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from evrp_cli.algorithms.registry import using
from evrp_cli.notebook.arguments import (
    jobs_argument,
    overrides_argument,
    path_argument,
    source_argument,
    text_argument,
)
from evrp_cli.notebook.documents import plain_study
from evrp_cli.notebook.own_algorithms import OwnAlgorithms
from evrp_cli.notebook.repeats import warnings_once


class StudyCall(NamedTuple):
    source: str | Path | Mapping[str, Any]
    overrides: Mapping[str, Any]
    folder: str | Path
    where: dict[str, Any]  # `jobs` and `scheduler`


@contextmanager
def study_call(
    kind: str, study: Any, overrides: Any, out: Any, jobs: Any, scheduler: Any, plugins: Any
) -> Iterator[StudyCall]:
    """The checked arguments, with the plug-ins in use. Without `out`, the folder is a temporary one."""
    source, overrides = source_argument(kind, study, kind), overrides_argument(overrides)
    kept = None if out is None else path_argument("out", out)
    where = {"jobs": jobs_argument(jobs), "scheduler": text_argument("scheduler", scheduler, "an address")}
    own = OwnAlgorithms(plugins)
    source, overrides = own.with_names(source), own.with_names(overrides)
    with (
        warnings_once(source, overrides),
        using(own.plugins),
        TemporaryDirectory(prefix="evrp-") if kept is None else nullcontext(kept) as folder,
    ):
        source = plain_study(source) if isinstance(source, Mapping) else source
        yield StudyCall(source, plain_study(overrides), folder, where)
