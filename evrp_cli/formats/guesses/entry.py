"""One suggested line of an instance file."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from evrp_cli.formats.files.yaml_file import yaml_text


class Entry(NamedTuple):
    text: str
    reason: str = ""
    is_sure: bool = True  # the heading or the cells leave no doubt
    is_blank_form: bool = False  # only the user can fill it in

    def line(self, *, with_guesses: bool) -> str:
        is_off = self.is_blank_form or not (self.is_sure or with_guesses)
        reason = "".join(character if character.isprintable() else "?" for character in self.reason)
        return "# " * is_off + self.text + (f"  # {reason}" if reason else "")


def blank_form(text: str, reason: str) -> Entry:
    return Entry(text, reason, is_sure=False, is_blank_form=True)


def one_or_list(names: Sequence[str]) -> str:
    return yaml_text(names[0]) if len(names) == 1 else f"[{', '.join(map(yaml_text, names))}]"


def is_heading_alone(source: Mapping[str, object]) -> bool:
    return [key for key, value in source.items() if value] == ["heading"]


def column_line(column: str, source: Mapping[str, str | Sequence[str] | None]) -> str:
    return (
        f"{column}: {yaml_text(str(source['heading'])) if is_heading_alone(source) else flow_mapping(source)}"
    )


def flow_mapping(values: Mapping[str, str | Sequence[str] | None]) -> str:
    """Without the keys that have no value."""
    texts = {
        key: one_or_list([value] if isinstance(value, str) else value)
        for key, value in values.items()
        if value
    }
    return "{" + ", ".join(f"{key}: {text}" for key, text in texts.items()) + "}"
