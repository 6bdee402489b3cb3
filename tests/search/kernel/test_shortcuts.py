"""The short cuts through numba's compiler change no result, and leave other numba code alone."""

import gc

import numba
import numpy as np

from evrp_cli.search.kernel.compiling import entry
from evrp_cli.search.kernel.structs import Floats, FloatTable, Struct


class Tables(Struct):
    km: FloatTable
    hours: Floats


@entry
def items(cube, strided, tables, row):
    at = row[0]
    km = tables.km
    return cube[1, at, 3], cube[1, at][3], strided[at], tables.hours[at], km[at, 1], km[at][1], km.size


def test_every_kind_of_index_finds_the_item_that_numpy_finds():
    tables = Tables(km=np.arange(12.0).reshape(3, 4), hours=np.arange(3.0))
    arguments = np.arange(30).reshape(2, 3, 5), np.arange(9)[::3], tables, np.array([2], np.uint32)
    assert items(*arguments) == items.__wrapped__(*arguments)


def test_other_numba_code_still_counts_a_negative_index_from_the_end():
    @entry
    def first(values):
        return values[0]

    assert first(np.arange(3)) == 0
    assert numba.njit(lambda values, at: values[at])(np.arange(3), -1) == 2
    assert gc.isenabled()
