"""Reads and changes a request by dotted path."""

from typing import Any, TypeVar

from pydantic import BaseModel

Node = TypeVar("Node")


def value_at(node: Any, path: str) -> Any:
    for step in path.split("."):
        node = node[int(step)] if isinstance(node, list) else getattr(node, step)
    return node


def with_value(node: Node, path: str, value: object) -> Node:
    """A copy, which is not validated again."""
    step, _, rest = path.partition(".")
    changed = with_value(value_at(node, step), rest, value) if rest else value
    if isinstance(node, BaseModel):
        return node.model_copy(update={step: changed})
    copy: Any = [changed if index == int(step) else item for index, item in enumerate(node)]  # type: ignore[arg-type,var-annotated]
    return copy  # type: ignore[no-any-return]
