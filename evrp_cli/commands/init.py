"""`evrp init`: a folder to start from."""

import json
import shlex
from pathlib import Path
from typing import Annotated

import typer

from evrp_cli.commands.common import printable, tell
from evrp_cli.commands.schema import FileKind, schema_of
from evrp_cli.model.errors import InputError


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write; made if it is missing.")],
    table: Annotated[
        Path | None,
        typer.Option(
            "--from", metavar="TABLE", help="Your own site table, CSV or xlsx, to be read as it is."
        ),
    ] = None,
) -> None:
    """Write a commented instance, its site table, experiments and an investment. Nothing is overwritten."""
    from evrp_cli.formats.starter import starter_files, write_new_files
    from evrp_cli.formats.starter.from_table import starter_files_for

    schemas = {f"{kind}.schema.json": json.dumps(schema_of(kind), indent=2) + "\n" for kind in FileKind}
    written = write_new_files(
        folder, (starter_files_for(table, folder) if table else starter_files()) | schemas
    )
    lines = ["Wrote", *(f"  {path}" for path in written), "", "Next"]
    if table:
        lines += [f"  {_first_step(folder / 'instance.yaml')}"]
    for command, name in (("solve", "instance"), ("sweep", "fleet-mix"), ("invest", "investment")):
        lines.append(f"  evrp {command} {shlex.quote(str(folder / f'{name}.yaml'))}")
    print(printable("\n".join(lines)))


def _first_step(path: Path) -> str:
    from evrp_cli.formats.instance import load_instance

    try:
        network = load_instance(path).network
    except InputError as error:
        tell(f"warning: the table cannot be read yet: {str(error).splitlines()[0]}")
        return f"Settle the commented lines under sites in {path}, and put in your vehicles."
    found = ", ".join(
        f"{kind}: {len(getattr(network, kind))}" for kind in ("depots", "stations", "customers")
    )
    return f"Check the lines under sites in {path} ({found}), and put in your vehicles."
