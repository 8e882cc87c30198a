"""Correlations between random inputs."""

import math
from collections.abc import Iterator, Sequence
from typing import Annotated, Literal

from pydantic import Field

from beachmark.schemas.base import Fault, Number, Spec


class Correlation(Spec):
    between: tuple[str, str]
    """Two random inputs by path, such as `growth.c` and `growth.m`."""
    rho: Annotated[Number, Field(gt=-1, lt=1)]
    space: Literal["normal", "physical"]
    """`normal`: between the variables' normal scores (a Gaussian copula). `physical`: between the variables (Nataf)."""


def correlation_faults(correlations: Sequence[Correlation], variables: Sequence[str]) -> Iterator[Fault]:
    pairs: dict[frozenset[str], float] = {}
    for index, correlation in enumerate(correlations):
        path, pair = f"correlations.{index}.between", frozenset(correlation.between)
        for side, name in enumerate(correlation.between):
            if name not in variables:
                yield f"{path}.{side}", f"'{name}' is not a random input. Those are: {', '.join(variables) or 'none'}."
        if len(pair) == 1:
            yield path, "Name two different inputs."
        elif pair in pairs:
            yield path, "This pair is given twice. Keep one."
        pairs[pair] = correlation.rho
    if not _positive_definite(pairs):
        yield (
            "correlations",
            "These correlations contradict each other: their matrix is not positive definite. Weaken one, or add "
            "the pair that they imply, since pairs that are left out count as 0.",
        )


def _positive_definite(pairs: dict[frozenset[str], float]) -> bool:
    """By Cholesky's method, in plain Python because the SDK has no NumPy."""
    names = sorted({name for pair in pairs for name in pair})
    factor: list[list[float]] = []
    for name in names:
        row: list[float] = []
        for other, above in zip(names, factor, strict=False):
            overlap = sum(left * right for left, right in zip(row, above, strict=False))
            row.append((pairs.get(frozenset((name, other)), 0.0) - overlap) / above[-1])
        remainder = 1 - sum(entry**2 for entry in row)
        if remainder <= 1e-12:
            return False
        factor.append([*row, math.sqrt(remainder)])
    return True
