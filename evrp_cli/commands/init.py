"""`evrp init`: a folder to start from."""

import json
import shlex
from pathlib import Path
from typing import Annotated

import typer

from evrp_cli.commands.common import printable, stdout_console, tell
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
    from evrp_cli.formats.starter.from_table import lines_to_settle, starter_files_for

    schemas = {f"{kind}.schema.json": json.dumps(schema_of(kind), indent=2) + "\n" for kind in FileKind}
    files = starter_files_for(table, folder) if table else starter_files()
    written, instance = write_new_files(folder, files | schemas), folder / "instance.yaml"
    print(printable("\n".join(["Wrote", *(f"  {path}" for path in written), ""])), flush=True)
    lines = []
    if table:
        is_read = _show_reading(instance)
        if to_settle := lines_to_settle(files["instance.yaml"]):
            lines += [
                f"To settle in {instance}: remove the # before each line that is right, and correct the rest."
            ]
            lines += [*(f"  {line}" for line in to_settle), ""]
        elif not is_read:
            lines += [f"To settle: correct what the warning names, in the table or in {instance}.", ""]
    lines += ["Next", *([f"  Put your own vehicles, speeds and prices into {instance}."] if table else [])]
    steps = (("check", "instance"), ("solve", "instance"), ("sweep", "fleet-mix"), ("invest", "investment"))
    lines += [f"  evrp {command} {shlex.quote(str(folder / f'{name}.yaml'))}" for command, name in steps]
    lines[-3] += " --fleet electric --fleet fuel --fleet electric+fuel" * bool(table)
    print(printable("\n".join(lines)))


def _show_reading(path: Path) -> bool:
    """False if the table cannot be read yet."""
    from evrp_cli.formats.instance import load_instance
    from evrp_cli.report.terminal.reading_summary import print_reading

    try:
        instance = load_instance(path)
    except InputError as error:
        cause = str(error).partition("\nTo read the table as it is")[0]  # the lines to settle say the rest
        tell(f"warning: the table cannot be read yet: {cause}\n")
        return False
    print_reading(stdout_console(), instance)
    print()
    return True
