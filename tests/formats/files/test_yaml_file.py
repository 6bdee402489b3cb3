"""YAML means what it looks like, or is refused with its line."""

import pytest

from evrp_cli.formats.files.limits import MAX_YAML_BYTES
from evrp_cli.formats.files.yaml_file import parse_yaml, read_yaml
from evrp_cli.formats.settings.overrides import parse_overrides
from evrp_cli.model.errors import InputError


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("time_h: 8:30", {"time_h": 8.5}),
        ("time_h: '08:30'", {"time_h": 8.5}),
        ("a.time_h: [0:30, 1]", {"a.time_h": [0.5, 1]}),
        ("a.time_h: {from: 0:15, to: 1:00}", {"a.time_h": {"from": 0.25, "to": 1}}),
        ("late_cost_per_h: 8:30", {"late_cost_per_h": "8:30"}),
        ("count: 010", {"count": "010"}),
        ("[{id: 007}, {id: 1.10}, {id: 1e3}]", [{"id": "007"}, {"id": "1.10"}, {"id": "1e3"}]),
        (
            "[1e3, 1E-2, .5, -4, no, 2024-01-02, TRUE, ~]",
            [1000, 0.01, 0.5, -4, "no", "2024-01-02", True, None],
        ),
        ("[10,20,30]", [10, 20, 30]),
        ("7: a", {"7": "a"}),
        ("a: &v {x: 1, y: 2}\nb: {<<: *v, y: 3}", {"a": {"x": 1, "y": 2}, "b": {"x": 1, "y": 3}}),
        ("---\na:\n\u00a0\u00a0b:\u00a01\n\t\n---\n", {"a": {"b": 1}}),
    ],
)
def test_values_are_read_as_they_look(text, expected):
    assert parse_yaml(text, "f") == expected


ALIAS_BOMB = "a0: &a0 [1, 1]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(25))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a: 1\nb: 2\na: 3", "f, line 3: the key a is repeated from line 1"),
        ("a:\n\tb: 1", "line 2: .*indented with a tab"),
        ("a: [1\nb: 2", "line 2: not valid YAML"),
        ("a: 1\n---\na: 2", "line 3: a second document"),
        ("a: [0,05, 0,25]", "0,05 could be one number or two"),
        ("own: {grant: 5,000, most: 8}", "the comma splits 5,000 in two; .* no thousands separators"),
        ("growth: {own.van.purchase: -0,04}", "the comma splits -0,04 in two; write decimals with a point"),
        ("```yaml\na: 1\n```", "line 1: .*marks code in Markdown"),
        ("a: !!python/object:os.system x", "tag .* is not supported"),
        ("a: *missing", "line 1: .*undefined alias"),
        ("? [a]\n: 1", "a key must be a plain name"),
        ("a: \x07", "not valid YAML"),
        ("[" * 40 + "]" * 40, "nested deeper than the limit of 32"),
        ("a: &a [*a]", "nest deeper than the limit"),
        pytest.param("[" * 100_000, "line 1: .*nest", id="deep"),
        pytest.param(ALIAS_BOMB, "once aliases are expanded", id="aliases"),
    ],
)
def test_bad_yaml_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        parse_yaml(text, "f")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_encodings_and_line_ends(encoding, line_end, tmp_path):
    (tmp_path / "f.yaml").write_bytes(f"name: Köln{line_end}count: 2{line_end}".encode(encoding))
    assert read_yaml(tmp_path / "f.yaml") == {"name": "Köln", "count": 2}


def test_files_that_cannot_be_read(tmp_path):
    (tmp_path / "large.yaml").write_bytes(b" " * (MAX_YAML_BYTES + 1))
    (tmp_path / "image.yaml").write_bytes(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR")
    for name, message in [
        ("large.yaml", "limit of 4 MB"),
        ("image.yaml", "not a text file"),
        ("larg.yaml", "no such file; did you mean large.yaml"),
        (".", "folder"),
    ]:
        with pytest.raises(InputError, match=message):
            read_yaml(tmp_path / name)


def test_set_values_are_yaml():
    texts = ["a.time_h=0:30", "b = 1e3", "c=null", "d={empty: 1, full: 2}", "name=007", "e=x=y"]
    expected = {
        "a.time_h": 0.5,
        "b": 1000,
        "c": None,
        "d": {"empty": 1, "full": 2},
        "name": "007",
        "e": "x=y",
    }
    assert parse_overrides(texts) == expected


@pytest.mark.parametrize("text", ["a", "a=", "=1"])
def test_set_needs_a_key_and_a_value(text):
    with pytest.raises(InputError, match="KEY=VALUE"):
        parse_overrides([text])
