"""YAML without the surprises of version 1.1: no base 60, no octal, no `no` that means false, no dates."""

import math
import re
from itertools import pairwise
from pathlib import Path
from typing import Any

import yaml

from evrp_cli.formats.files.clock import clock_hours, takes_hours
from evrp_cli.formats.files.limits import MAX_YAML_BYTES, MAX_YAML_DEPTH, MAX_YAML_VALUES
from evrp_cli.formats.files.text import read_text
from evrp_cli.model.errors import InputError

_PLAIN = "plain"
_STANDARD_TAGS = {
    f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "null", "seq", "map")
}
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_INTEGER = re.compile(r"[-+]?(0|[1-9][0-9]{0,30})")
_DECIMAL = re.compile(r"[-+]?([0-9]+\.[0-9]*|\.[0-9]+|[0-9]+(?=[eE]))([eE][-+]?[0-9]+)?")
_ODD_SPACES = re.compile("[\u00a0\u2007\u202f\u3000]")
# Values under these keys are names or paths even when they look like numbers.
_TEXT_KEYS = {"id", "name", "currency", "fleets", "instance", "encoding", "curve", "heading"}
_TOP_TEXT_KEYS = {"depot", "stations", "day"}  # further down, these may be the ids of sites
_NO_COMMAS = "write decimals with a point and no thousands separators"

_BaseLoader: Any = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


class _Loader(_BaseLoader):
    def resolve(self, kind: type, value: str, implicit: tuple[bool, bool]) -> str:
        return _PLAIN if kind is yaml.ScalarNode and implicit[0] else super().resolve(kind, value, implicit)


def read_yaml(path: Path | str) -> Any:
    """The file's one document as plain dicts, lists and scalars. Keys are always text."""
    return parse_yaml(read_text(Path(path), MAX_YAML_BYTES), str(path))


def parse_yaml(text: str, place: str, key: str = "") -> Any:
    """Parse a document, or the value of `key` alone."""
    text = _ODD_SPACES.sub(" ", text)
    text = re.sub(r"(?m)^[ \t]+(?=#|$)", "", text)
    try:
        _require_small(text, place)
        documents = [node for node in yaml.compose_all(text, _Loader) if node.value != ""]
    except yaml.YAMLError as error:
        raise InputError(_syntax_message(error, text, place)) from None
    if len(documents) > 1:
        raise InputError(f"{_at(place, documents[1])}: a second document starts here; keep one in a file")
    return _Builder(place).build(documents[0], (key,)) if documents else None


def yaml_text(text: str) -> str:
    """The text as a YAML value on one line, in quotes where it could be read as something else."""
    is_plain = re.fullmatch(r"[^\W\d][\w./-]*( [\w./()-]+)*", text) and text.lower() not in _WORDS
    if is_plain or re.fullmatch(r"0|[1-9][0-9]{0,8}", text):
        return text
    return yaml.safe_dump(text, default_style='"', allow_unicode=True, width=math.inf).strip()


def _at(place: str, marked: Any) -> str:
    return f"{place}, line {marked.start_mark.line + 1}"


def _require_small(text: str, place: str) -> None:
    depth = 0
    for count, event in enumerate(yaml.parse(text, _Loader)):
        depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
        if depth > MAX_YAML_DEPTH:
            raise InputError(f"{_at(place, event)}: nested deeper than the limit of {MAX_YAML_DEPTH} levels")
        if count > 2 * MAX_YAML_VALUES:
            raise InputError(f"{place}: more than the limit of {MAX_YAML_VALUES:,} values")


def _syntax_message(error: yaml.YAMLError, text: str, place: str) -> str:
    if not isinstance(error, yaml.MarkedYAMLError) or error.problem_mark is None:
        return f"{place}: not valid YAML: {str(error).splitlines()[0]}"
    number = error.problem_mark.line
    line = "".join(text.split("\n")[number : number + 1])
    cause = str(error.problem)
    if re.match(r" *\t", line):
        cause = "the line is indented with a tab; use spaces"
    elif line.lstrip().startswith("```"):
        cause = "``` marks code in Markdown and is no part of the file; delete such lines"
    elif "mapping values" in cause:
        cause += "; check the indentation, and that a space follows each key's colon"
    elif error.context and error.context_mark and error.context_mark.line != number:
        cause += f" ({error.context} from line {error.context_mark.line + 1})"
    return f"{place}, line {number + 1}: not valid YAML: {cause}"


class _Builder:
    """Turns nodes into values, counting them so that aliases cannot multiply without bound."""

    def __init__(self, place: str) -> None:
        self.place = place
        self.values = 0

    def build(self, node: yaml.Node, keys: tuple[str, ...]) -> Any:
        self.values += 1
        if self.values > MAX_YAML_VALUES:
            raise InputError(
                f"{self.place}: more than the limit of {MAX_YAML_VALUES:,} values once aliases are expanded"
            )
        if len(keys) > MAX_YAML_DEPTH + 1:
            raise self._error(node, f"aliases nest deeper than the limit of {MAX_YAML_DEPTH} levels")
        if node.tag != _PLAIN and node.tag not in _STANDARD_TAGS:
            raise self._error(node, f"the tag {node.tag} is not supported; quote text that starts with '!'")
        if isinstance(node, yaml.MappingNode):
            self._refuse_split_numbers(node)
            return self._mapping(node, keys)
        if isinstance(node, yaml.SequenceNode):
            self._refuse_decimal_commas(node)
            return [self.build(item, (*keys, keys[-1])) for item in node.value]
        return _scalar(node, keys)

    def _mapping(self, node: yaml.MappingNode, keys: tuple[str, ...]) -> dict[str, Any]:
        merged: dict[str, Any] = {}
        own: dict[str, Any] = {}
        lines: dict[str, int] = {}
        for key_node, value_node in node.value:
            if not isinstance(key_node, yaml.ScalarNode):
                raise self._error(key_node, "a key must be a plain name")
            key = key_node.value
            if key in lines:
                raise self._error(key_node, f"the key {key} is repeated from line {lines[key]}; keep one")
            lines[key] = key_node.start_mark.line + 1
            value = self.build(value_node, (*keys, key))
            if key != "<<":
                own[key] = value
                continue
            for source in value if isinstance(value, list) else [value]:
                if not isinstance(source, dict):
                    raise self._error(key_node, "<< takes a mapping or a list of mappings")
                merged = source | merged
        return merged | own

    def _refuse_decimal_commas(self, node: yaml.SequenceNode) -> None:
        """`[0,05, 0,25]` is four whole numbers to YAML, which nobody means."""
        pairs = list(pairwise(node.value))
        tight = [(a, b) for a, b in pairs if b.start_mark.index - a.end_mark.index == 1]
        for first, second in tight:
            both = f"{first.value},{second.value}" if first.tag == second.tag == _PLAIN else ""
            if re.fullmatch(r"-?\d+,\d+", both) and (len(tight) < len(pairs) or re.search(r",0\d", both)):
                raise self._error(
                    first,
                    f"{both} could be one number or two; {_NO_COMMAS}, "
                    "and put a space after each comma of a list",
                )

    def _refuse_split_numbers(self, node: yaml.MappingNode) -> None:
        """In `{grant: 5,000}` the comma ends the value, and 000 is a key without one."""
        for (_, first), (second, value) in pairwise(node.value):
            if value.value == "" and second.start_mark.index - first.end_mark.index == 1:
                both = f"{first.value},{second.value}"
                if re.fullmatch(r"-?[\d.]+,[\d.]+", both):
                    raise self._error(first, f"the comma splits {both} in two; {_NO_COMMAS}")

    def _error(self, node: yaml.Node, cause: str) -> InputError:
        return InputError(f"{_at(self.place, node)}: {cause}")


def _scalar(node: yaml.Node, keys: tuple[str, ...]) -> Any:
    text: str = node.value
    # The parent counts for the from, to and step of a swept range.
    in_hours = any(map(takes_hours, keys[-2:])) and keys[-1] not in _TEXT_KEYS
    if in_hours and (hours := clock_hours(text)) is not None:
        return hours
    if node.tag.endswith(":str"):
        return text
    word = text.lower()
    is_name = keys[-1] in _TEXT_KEYS or (keys[-1] in _TOP_TEXT_KEYS and {*keys} <= {"", keys[-1]})
    is_name = is_name or keys[-1].endswith("matrix_order")  # alone, or at the end of a dotted path
    if is_name and _WORDS.get(word, text) is not None:
        return text
    if word in _WORDS:
        return _WORDS[word]
    if _INTEGER.fullmatch(text):
        return int(text)
    if _DECIMAL.fullmatch(text):
        return float(text)
    if word.lstrip("+-") in (".inf", ".nan"):
        return float(word.replace(".", ""))
    return text
