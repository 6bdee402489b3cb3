"""The keys that a site table seems to need, as lines of an instance file."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from evrp_cli.formats.files.cells import has_no_value, name_in
from evrp_cli.formats.files.yaml_file import yaml_text
from evrp_cli.formats.guesses.contents import Content
from evrp_cli.formats.guesses.entry import Entry, blank_form, column_line, one_or_list
from evrp_cli.formats.guesses.guessed_columns import Match, match_by_content, match_by_heading, match_id
from evrp_cli.formats.guesses.guessed_days import GuessedDays, guess_days
from evrp_cli.formats.guesses.guessed_kinds import GuessedKinds
from evrp_cli.formats.guesses.guessed_routes import guess_routes
from evrp_cli.formats.guesses.guessed_units import column_entry, load_t
from evrp_cli.formats.schedule_columns import is_schedule_column
from evrp_cli.formats.sites.columns import WINDOW_ENDS, UnmappedError, figures_given, heading_key
from evrp_cli.formats.sites.layout import Cells, mapped_positions
from evrp_cli.formats.sites.mapping import SiteMapping
from evrp_cli.model.errors import InputError

_MOST_COLUMNS = 200
_MOST_STATUSES = 12
_DIGITS_AS_TEXT = re.compile(r"(?i)phone|mobile|\btel|post(al)? ?code|\bzip|\bplz")
_CANCELLED = re.compile(r"(?i)cancel+ed|cancel+ad[oa]|void|storniert|annulée?|geannuleerd|已?取消")


class Guess(NamedTuple):
    given: list[Entry]  # the instance's own columns
    columns: list[Entry]
    sites: list[Entry]  # kinds and the depot
    days: list[Entry]
    unread: list[str]
    texts: list[str]  # those of the unread that a driver may need
    has_stations: bool
    orders: int  # on the first day
    load_t: float  # on that day
    routes: list[Entry]  # further columns, which the table can be read without

    def lines(self, *, with_guesses: bool) -> list[str]:
        """Without guesses, a line in doubt is commented out."""
        columns = [f"  {entry.line(with_guesses=with_guesses)}" for entry in self.given + self.columns]
        return (
            ["columns:"] * bool(columns)
            + columns
            + [one.line(with_guesses=with_guesses) for one in self.sites]
        )


def guess_mapping(cells: Cells, given: SiteMapping) -> Guess:
    """The given mapping's columns, kinds and depot, completed."""
    found = {column: Match(Content(cells, at)) for column, at in mapped_positions(cells, given).items()}
    taken = {match.content.at for match in found.values()}
    headings = enumerate(map(name_in, cells.header.cells[:_MOST_COLUMNS]))
    free = [
        Content(cells, at)
        for at, name in headings
        if name and name not in given.ignore_columns and name not in given.where and at not in taken
    ]
    match_by_heading([one for one in free if one.at != cells.day_at or one.holds_times], found)
    days = guess_days(cells, free, found, given)
    free = [content for content in free if content.at != days.at or _is_window_end(content, free, found)]
    match_id(free, found, lambda content: _is_distinct(cells, content, days))
    match_by_content(free, found)
    kinds = GuessedKinds(cells, found, given)
    in_order = sorted(
        (column for column in found if column not in given.columns), key=lambda c: found[c].content.at
    )
    columns = [entry for column in in_order if (entry := column_entry(column, found))]
    used = {match.content.at for match in found.values()}
    first_day = next(filter(lambda day: day is not None, days.of_row), None)
    rows = [at for at in range(len(cells.rows)) if not days.of_row or days.of_row[at] in (None, first_day)]
    return Guess(
        [Entry(column_line(column, dict(source))) for column, source in given.columns.items()],
        columns + list(_blank_forms(found)),
        [*kinds.entries(), *_cancelled(free, given)],
        days.entries,
        [content.heading for content in free if content.at not in used],
        _texts([content for content in free if content.at not in used], cells),
        "station" in kinds.kinds.values(),
        sum(kinds.has_load[at] for at in rows) or len(rows),
        load_t(cells, rows, found),
        guess_routes([content for content in free if content.at not in used]),
    )


@contextmanager
def advising(cells: Cells, mapping: SiteMapping) -> Iterator[None]:
    """Add to a refusal the lines that would read the table."""
    try:
        yield
    except UnmappedError as error:
        guess = guess_mapping(cells, mapping)
        if not guess.sites and all(entry.is_blank_form for entry in guess.columns):
            raise InputError(str(error)) from None
        change = "give these keys of the instance the following values" if mapping.keys_in_use else ""
        raise InputError(
            f"{error}\nTo read the table as it is, {change or 'add these lines to the instance'}, "
            "and check each that has a comment:\n\n" + "\n".join(guess.lines(with_guesses=True))
        ) from None


def _texts(unread: Sequence[Content], cells: Cells) -> list[str]:
    """Those that hold words, or the digits of a phone or a postcode, and that keep_columns would accept."""
    uses = Counter(map(heading_key, cells.header.cells))
    return [
        one.heading
        for one in unread
        if one.values
        and uses[heading_key(one.heading)] == 1
        and not is_schedule_column(one.heading)
        and (_DIGITS_AS_TEXT.search(one.heading) or not (one.is_numeric or one.holds_yes_and_no or one.dated))
    ]


def _is_window_end(day: Content, free: Sequence[Content], found: dict[str, Match]) -> bool:
    """The day's column may open a window that the only other column with dates and times closes."""
    others = [one for one in free if one.dated and one.holds_times and one is not day]
    return day.holds_times and len(others) == 1 and not figures_given(found) & {*WINDOW_ENDS}


def _is_distinct(cells: Cells, content: Content, days: GuessedDays) -> bool:
    """Within each day, and filled in most rows."""
    pairs = zip(days.of_row or [None] * len(cells.rows), cells.column(content.at), strict=True)
    uses = Counter(
        (day, name_in(cell)) for day, cell in pairs if not has_no_value(cell) and cell != content.heading
    )
    return 2 * len(uses) > len(cells.rows) and max(uses.values()) == 1


def _cancelled(free: Sequence[Content], given: SiteMapping) -> Iterator[Entry]:
    for content in () if given.where else free:
        values = [name_in(cell) for cell in content.values]
        kept = [value for value in values if not _CANCELLED.fullmatch(value)]
        if 0 < len(kept) < len(values) <= _MOST_STATUSES:
            text = f"where: {{{yaml_text(content.heading)}: {one_or_list(kept)}}}"
            yield Entry(text, f"to leave out cancelled orders; it holds {content.sample}", is_sure=False)
            return


def _blank_forms(found: dict[str, Match]) -> Iterator[Entry]:
    given = figures_given(found)
    if not {"lat", "x"} & given:
        yield from (
            blank_form(f"{name}: HEADING", "or give travel.distance_matrix") for name in ("lat", "lon")
        )
    if "demand_t" not in given:
        yield blank_form("demand_kg: HEADING", "no column seems to give the loads")
