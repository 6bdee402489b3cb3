"""Which keys a settings model allows at a given place in a document."""

from collections.abc import Iterator
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel


def alternatives(annotation: Any) -> Iterator[Any]:
    """The types in a union, without their constraints."""
    origin = get_origin(annotation)
    if origin is Annotated:
        yield from alternatives(get_args(annotation)[0])
    elif origin in (Union, UnionType):
        for member in get_args(annotation):
            yield from alternatives(member)
    else:
        yield annotation


def fields_of(types: list[Any], data: Any) -> dict[str, Any]:
    """Key to annotation over the models among `types`, narrowed by a tag in `data` such as `drive`."""
    models = [kind for kind in types if get_origin(kind) is None and _is_model(kind)]
    tagged = [model for model in models if isinstance(data, dict) and _has_tag_of(model, data)]
    return {
        field.alias or name: field.annotation
        for model in tagged or models
        for name, field in model.model_fields.items()
    }


def types_under(types: list[Any], data: Any, key: str | int) -> list[Any]:
    """The types that `data[key]` may have, if `data` has one of `types`."""
    found = [get_args(kind)[-1] for kind in types if get_origin(kind) in (dict, list)]
    found += [get_args(kind)[0] for kind in types if get_origin(kind) is tuple]
    if isinstance(key, str) and key in (fields := fields_of(types, data)):
        found.append(fields[key])
    return [member for annotation in found for member in alternatives(annotation)]


def _is_model(kind: Any) -> bool:
    return isinstance(kind, type) and issubclass(kind, BaseModel)


def _has_tag_of(model: type[BaseModel], data: dict[str, Any]) -> bool:
    return any(
        get_origin(field.annotation) is Literal and get_args(field.annotation) == (data.get(name),)
        for name, field in model.model_fields.items()
    )
