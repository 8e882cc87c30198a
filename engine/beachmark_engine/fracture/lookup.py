"""Finding a value in a plug-in's table."""

from beachmark_engine.native.compiler import inline
from beachmark_engine.native.plugins import Numbers


@inline
def segment(table: Numbers, first: int, count: int, value: float) -> int:
    """Which of the segments between `count` rising knots holds the value; the end ones reach out without bound."""
    low, high = 0, count - 1
    while high - low > 1:
        middle = (low + high) >> 1
        if table[first + middle] <= value:
            low = middle
        else:
            high = middle
    return low


@inline
def position(table: Numbers, first: int, count: int, value: float) -> tuple[int, int, float]:
    """The knots on either side of the value, and its share of the way between them; it stops at the ends."""
    low = segment(table, first, count, value)
    high = min(low + 1, count - 1)
    share = (value - table[first + low]) / (table[first + high] - table[first + low]) if high > low else 0.0
    return low, high, min(max(share, 0.0), 1.0)


@inline
def blend(table: Numbers, low: int, high: int, share: float) -> float:
    return table[low] + share * (table[high] - table[low])
