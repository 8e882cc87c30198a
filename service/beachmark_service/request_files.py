"""Reads a request from a YAML or JSON file."""

import codecs
import json
import re
import sys
from itertools import pairwise
from pathlib import Path
from typing import Any, ClassVar

import yaml

_MOST_NODES = 20_000_000


class RequestFileError(Exception):
    pass


class _Loader(yaml.SafeLoader):
    """Scalars as in YAML 1.2. PyYAML's own rules read `1e5` as text, `010` as 8, `1:30` as 90 and `no` as false."""

    yaml_implicit_resolvers: ClassVar[dict[Any, Any]] = {}  # type: ignore[misc]

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if not isinstance(key, yaml.ScalarNode):
                raise yaml.MarkedYAMLError(problem="a key must be plain text", problem_mark=key.start_mark)
            if key.value in seen:
                raise yaml.MarkedYAMLError(problem=f"'{key.value}' is given twice", problem_mark=key.start_mark)
            seen.add(key.value)
            key.tag = key.tag if key.value == "<<" else "tag:yaml.org,2002:str"
        # `{mean: 1,5}` is a mean of 1 and a key 5 to YAML.
        for (_, whole), (key, value) in pairwise(node.value):
            if whole.tag.endswith("int") and key.value[:1].isdigit() and value.value == "" and node.flow_style:
                problem = f"'{whole.value},{key.value}' is not a number. Write a point for decimals, and no other mark"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=whole.start_mark)
        return super().construct_mapping(node, deep)

    def construct_sequence(self, node: yaml.SequenceNode, deep: bool = False) -> list[Any]:
        # `[1,5, 2,5]` is four numbers to YAML, and two to whoever typed it. `[1,5,2,5]` is let through.
        pairs = pairwise(node.value) if node.flow_style else ()
        numbers = [(one, other) for one, other in pairs if one.tag.endswith(("int", "float"))]
        tight = [(one, other) for one, other in numbers if other.start_mark.index == one.end_mark.index + 1]
        for one, other in tight if len(tight) < len(numbers) else ():
            if one.tag.endswith("int") and str(other.value)[:1].isdigit():
                problem = f"'{one.value},{other.value}' may be one number or two. Write a point, or add a space"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=one.start_mark)
        return super().construct_sequence(node, deep)


for _tag, _pattern in {
    "null": r"~|null|Null|NULL|",
    "bool": r"true|True|TRUE|false|False|FALSE",
    "int": r"[-+]?[0-9]+(_[0-9]{3})*",
    "float": r"[-+]?(\.[0-9]+|[0-9]+(_[0-9]{3})*(\.[0-9]*)?)([eE][-+]?[0-9]+)?|[-+]?\.(inf|Inf|INF)|\.(nan|NaN|NAN)",
    "merge": r"<<",
}.items():
    _Loader.add_implicit_resolver(f"tag:yaml.org,2002:{_tag}", re.compile(f"^(?:{_pattern})$"), None)
_Loader.add_constructor("tag:yaml.org,2002:int", lambda _, node: int(node.value))


def read_request(path: Path) -> dict[str, Any]:
    """`-` is standard input."""
    try:
        return parse_request_text(_decoded(sys.stdin.buffer.read() if str(path) == "-" else path.read_bytes()))
    except OSError as error:
        raise RequestFileError(f"{path}: {error.strerror}.") from None
    except RequestFileError as error:
        raise RequestFileError(f"{path}: {error}") from None


def parse_request_text(text: str) -> dict[str, Any]:
    try:
        data = _parsed(text)
        _check_data(data)
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        place = f"line {mark.line + 1}, column {mark.column + 1}: " if mark else ""
        advice = " Indent with spaces, not tabs." if "'\\t'" in str(error.problem) else ""
        raise RequestFileError(f"{place}{' '.join(filter(None, [error.context, error.problem]))}.{advice}") from None
    except (yaml.YAMLError, ValueError) as error:
        raise RequestFileError(f"it is neither YAML nor JSON: {error}.") from None
    except RecursionError:
        raise RequestFileError("it is nested too deeply, or refers to itself.") from None
    if not isinstance(data, dict):
        raise RequestFileError("it holds no request. One starts like `kind: life`; see `beachmark example`.")
    return data


def _decoded(content: bytes) -> str:
    encoding = json.detect_encoding(content)
    try:
        return content.decode(encoding).removeprefix(codecs.BOM_UTF8.decode()).removesuffix("\x1a")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise RequestFileError(f"line {line} is not {encoding.upper()} text. Save the file as UTF-8.") from None


def _parsed(text: str) -> Any:
    """JSON first: it is far quicker, and may be indented with tabs. YAML then names the line of any fault."""
    try:
        return json.loads(text, object_pairs_hook=_unique)
    except json.JSONDecodeError:
        return yaml.load(text, _Loader)


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for name, value in pairs:
        if name in found:
            raise RequestFileError(f"'{name}' is given twice.")
        found[name] = value
    return found


def _check_data(node: Any, budget: int = _MOST_NODES) -> int:
    """Aliases can make a small file endless, and tags can make values that JSON lacks. Returns the budget left."""
    if isinstance(node, dict | list):
        for child in node.values() if isinstance(node, dict) else node:
            budget = _check_data(child, budget)
    elif not isinstance(node, str | int | float | None):
        raise RequestFileError(f"it holds a {type(node).__name__}. Use only numbers, text, lists and objects.")
    if budget <= 0:
        raise RequestFileError(f"it holds more than {_MOST_NODES:,} values. Put tables in files of their own.")
    return budget - 1
