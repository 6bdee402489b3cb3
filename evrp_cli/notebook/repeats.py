"""Give a warning once in a call, and once over the calls of a loop on the same source."""

import logging
import os
import re
import threading
import weakref
from collections import OrderedDict
from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from numbers import Number
from typing import Any

from evrp_cli.model.instance import Instance
from evrp_cli.model.network import Network
from evrp_cli.notebook.documents import TABLE_KEYS, is_table

MOST_REMEMBERED = 1000

log = logging.getLogger("evrp")

_FILE_KEYS = ("instance", *(key.rpartition(".")[2] for key in TABLE_KEYS))
# These modules tell of what happened in a run, such as failed replications, which is news each time.
_TELL_OF_EVENTS = ("sweep", "invest", "store")
_END_OF_PLACE = re.compile(r"[:,] | \(with |#")


@dataclass
class Origin:
    """What a call read. `marks` tell two origins apart, and only one with files or objects is known again."""

    marks: list[Hashable] = field(default_factory=list)
    objects: list[weakref.ref[Any]] = field(default_factory=list)
    has_file: bool = False

    def add(self, value: Any, key: str = "instance") -> None:
        if isinstance(value, Instance):
            if loaded := _origins.get(value.network):
                self.marks, self.objects, self.has_file = [*loaded.marks], [*loaded.objects], loaded.has_file
            else:
                self._add_object(value.network)
        elif is_table(value):
            self._add_object(value)
        elif isinstance(value, Mapping):
            for name, inner in value.items():
                self.add(inner, str(name).rpartition(".")[2])
        elif isinstance(value, str | os.PathLike) and key in _FILE_KEYS:
            stamp = _stamp(value)
            self.marks.append(stamp or str(value))
            self.has_file |= stamp is not None
        elif isinstance(value, list | tuple) and value and not isinstance(value[0], Number):
            if key == "sites" and isinstance(value[0], Mapping):
                self.marks.append(hash(repr(value)))
            else:
                for inner in value:
                    self.add(inner, key)

    def made(self, instance: Instance) -> None:
        """So that a loop which loads and solves is a loop on one source."""
        if self.has_file or self.objects:
            _origins[instance.network] = self

    def has_given(self, message: str) -> bool:
        """Remembers it too."""
        # A message opens with the file that it is about, which may change while the instance's does not.
        stamp = _stamp(_END_OF_PLACE.split(message, maxsplit=1)[0])
        if not (stamp or self.has_file or self.objects):
            return False
        key = hash((*self.marks, message, stamp))
        with _lock:
            earlier = _given.pop(key, None)
            _given[key] = self.objects
            if len(_given) > MOST_REMEMBERED:
                _given.popitem(last=False)
        # A new object may have the id of one that is gone.
        return earlier is not None and all(held() is not None for held in earlier)

    def _add_object(self, value: Any) -> None:
        self.marks.append(id(value))
        self.objects.append(weakref.ref(value))


_lock = threading.Lock()
_given: OrderedDict[int, list[weakref.ref[Any]]] = OrderedDict()
_origins: weakref.WeakKeyDictionary[Network, Origin] = weakref.WeakKeyDictionary()


@contextmanager
def warnings_once(*sources: Any) -> Iterator[Origin]:
    """`sources` are a call's file, mapping or Instance, and its overrides."""
    origin, in_this_call, thread = Origin(), set[str](), threading.get_ident()
    for source in sources:
        origin.add(source)

    def is_new(record: logging.LogRecord) -> bool:
        if threading.get_ident() != thread:
            return True
        if (message := record.getMessage()) in in_this_call:
            return False
        in_this_call.add(message)
        return record.module in _TELL_OF_EVENTS or not origin.has_given(message)

    log.addFilter(is_new)
    try:
        yield origin
    finally:
        log.removeFilter(is_new)


def forget_warnings() -> None:
    with _lock:
        _given.clear()


def _stamp(path: str | os.PathLike[str]) -> Hashable:
    try:
        status = os.stat(path) if os.path.isfile(path) else None
    except OSError:
        return None
    return status and (os.path.realpath(path), status.st_mtime_ns, status.st_size)
