"""A term of a plan's cost that spans its routes: a price on their total of a quantity, rising in blocks."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

_ROW_SIZE = 1e3  # HiGHS's tolerances are absolute, so the row's largest entry is scaled to this


class Block(NamedTuple):
    up_to: float  # the total at which it ends; the last block's is the limit, and may be infinite
    price: float


class Tariff(NamedTuple):
    """The prices never fall from one block to the next, so the cost is convex in the total."""

    blocks: tuple[Block, ...]

    @property
    def limit(self) -> float:
        return self.blocks[-1].up_to

    def up_to(self, limit: float) -> "Tariff":
        """With another limit."""
        *kept, last = self.blocks
        before = [block for block in kept if block.up_to < limit]
        price = kept[len(before)].price if len(before) < len(kept) else last.price
        return self._replace(blocks=(*before, Block(limit, price)))

    def after(self, total: float) -> "Tariff":
        """For what comes on top of this total. If that has passed the limit, nothing more is allowed."""
        return Tariff(tuple(Block(max(0.0, block.up_to - total), block.price) for block in self.blocks))

    def cost(self, total: float) -> float:
        """Beyond the limit, the last price goes on."""
        parts = ((min(total, end) - start) * price for start, end, price in self.up_to(math.inf)._spans())
        return math.fsum(max(0.0, part) for part in parts)

    def agrees_with(self, price: float, total: float) -> bool:
        """Whether a plan with this total, if the cheapest at this one price, is so under the tariff too."""
        return any(start <= total <= end and price == own for start, end, own in self._spans())

    def least_over(self, price: float) -> float:
        """The least by which the tariff costs more than this one price, at any total that it allows.

        Added to a lower bound at that price, it gives one under the tariff (Lagrangian relaxation).
        """
        if self.limit == math.inf and price > self.blocks[-1].price:
            return -math.inf
        corners = [0.0, *(block.up_to for block in self.blocks if block.up_to < math.inf)]
        return min(self.cost(total) - price * total for total in corners)

    def add_to(self, solver: Any, quantities: NDArray[Any], money: float = 1.0) -> float:
        """Add a row that sums these quantities of the first columns, and a column for each block.

        Costs are multiplied by `money`. Returns the factor that turns the row's dual into a price.
        """
        scale, row, count = (
            _ROW_SIZE / (quantities.max(initial=0.0) or 1.0),
            solver.getNumRow(),
            len(quantities),
        )
        solver.addRow(-math.inf, 0.0, count, np.arange(count, dtype=np.int32), scale * quantities)
        for start, end, price in self._spans():
            solver.addCol(
                money * price / scale,
                0.0,
                scale * (end - start),
                1,
                np.array([row], np.int32),
                np.array([-1.0]),
            )
        return -scale / money

    def _spans(self) -> Iterator[tuple[float, float, float]]:
        starts = (0.0, *(block.up_to for block in self.blocks))
        return ((start, *block) for start, block in zip(starts, self.blocks, strict=False))
