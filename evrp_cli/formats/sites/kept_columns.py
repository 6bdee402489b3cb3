"""The text under `keep_columns`, from a table's rows and from listed sites. It never enters the network."""

import datetime
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from evrp_cli.formats.files.cells import name_in, require_calculated
from evrp_cli.formats.reading import KeptColumns
from evrp_cli.formats.schedule_columns import is_schedule_column
from evrp_cli.formats.sites.columns import heading_key
from evrp_cli.model.errors import InputError, shown, suggestion

# They steer a terminal that shows the CSV, or cannot be written to a workbook.
_UNWRITABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def kept_positions(headings: Sequence[Any], kept: Iterable[str], place: str) -> dict[str, int]:
    """Of those kept headings that are among these. The exact spelling wins over a loose one."""
    positions = {}
    for name in kept:
        found = [at for at, heading in enumerate(headings) if name_in(heading) == name]
        found = found or [at for at, one in enumerate(headings) if heading_key(one) == heading_key(name)]
        if found[1:]:
            raise InputError(f"{place}: keep_columns names {name!r}, which is there twice; rename one")
        if found:
            positions[name] = found[0]
    return positions


def require_kept(kept: Iterable[str], found: Iterable[str], headings: Iterable[Any], place: str) -> None:
    present = set(found)
    for name in (name for name in kept if name not in present):
        known = dict.fromkeys(filter(None, map(name_in, headings)))
        raise InputError(
            f"{place}: keep_columns names {name!r}, but the sites have no such column; "
            f"{suggestion(name, known)}"
        )


def kept_columns(headings: Sequence[str], sites: Iterable[tuple[str, str, Mapping[str, Any]]]) -> KeptColumns:
    """From each site's id, its place in messages, and its cells by kept heading."""
    if not headings:
        return KeptColumns()
    texts = {
        site_id: [_text(cells.get(heading), f"{place}, {heading}") for heading in headings]
        for site_id, place, cells in sites
    }
    # Only a column of the driven routes may be kept under a heading that the schedule has too.
    shown_as = tuple(f"{name} as driven" if is_schedule_column(name_in(name)) else name for name in headings)
    return KeptColumns(shown_as, {site_id: row for site_id, row in texts.items() if any(row)})


def _text(cell: Any, place: str) -> str:
    """As the user sees it in the table, with its line breaks."""
    if isinstance(cell, dict | list | tuple):
        raise InputError(f"{place}: expected text, found {shown(cell)}; put it in quotes")
    try:
        require_calculated(cell)
    except ValueError as error:
        raise InputError(f"{place}: {error}") from None
    if isinstance(cell, datetime.datetime | datetime.time):
        return re.sub(r" 00:00:00$|(?<=:\d\d):00$", "", str(cell))
    text = "\n".join(cell.strip().splitlines()) if isinstance(cell, str) else name_in(cell)
    return _UNWRITABLE.sub("\ufffd", text)
