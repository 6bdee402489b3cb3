"""What tells the instances of a sweep apart."""

import re

# These make or choose the sites. Any other key sets the conditions under which the same sites are served.
_INSTANCE_SECTIONS = ("generate", "where")
_INSTANCE_KEYS = ("sites", "day")
# The digit of rc107, C1_2_1 and tc0c10s2 belongs to the class. Those of CMT12 and day2024 only count.
_CLASS = re.compile(r"[^\W\d_]+(\d(?=\d\d(?!\d)|_\d|[^\W\d_]))?")


def makes_another_instance(key: str) -> bool:
    """Whether two values of this swept key give different instances, as generate.seed does."""
    return key in _INSTANCE_KEYS or key.partition(".")[0] in _INSTANCE_SECTIONS


def class_of(file_stem: str) -> str:
    """The start of a file's name: rc1 for rc107_21, and X for X-n101-k25."""
    found = _CLASS.match(file_stem)
    return found[0] if found else file_stem
