"""Plug-ins: compiled functions that work on many samples at once and are called by address.

Each sample in progress has a lane. A plug-in loops over the lanes, reads its own `parameters[row, lane]` and a shared
`table[index]`, and exchanges values with the others in `frame[row, lane]`. Since calls go by address, any geometry
runs with any law and load, and each compiles once.
"""

import operator
import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol, cast

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core.typing import templates
from numba.extending import intrinsic, lower_builtin

from beachmark_engine.arrays import Array, Integers
from beachmark_engine.native.compiler import OPTIONS, cached

LANES = 64
STRIDE = 72
"""Of rows. Not a power of two, which would put all rows in the same few cache sets."""


class Rows(Protocol):
    def __getitem__(self, row_and_lane: tuple[int, int], /) -> float: ...
    def __setitem__(self, row_and_lane: tuple[int, int], value: float, /) -> None: ...


class Numbers(Protocol):
    def __getitem__(self, index: int, /) -> float: ...


class Children(Protocol):
    def __getitem__(self, index: int, /) -> int: ...


_DOUBLES = types.CPointer(types.float64)
_SIGNATURE = types.void(types.int64, _DOUBLES, _DOUBLES, _DOUBLES, types.CPointer(types.int64))
_compiling = threading.RLock()


class Plugin:
    """Decorates `function(lanes, parameters, table, frame, children)`, which compiles when it is first used."""

    def __init__(self, function: Callable[[int, Rows, Numbers, Rows, Children], None]) -> None:
        self._function = function
        self._compiled: Any = None
        self.__doc__ = function.__doc__

    @property
    def address(self) -> int:
        with _compiling:
            if self._compiled is None:
                self._compiled = cached(
                    self._function, lambda cache: numba.cfunc(_SIGNATURE, cache=cache, **OPTIONS)(self._function)
                )
        return int(self._compiled.address)


@dataclass(frozen=True)
class Memory:
    """A parameter that changes during a life, such as whether two cracks have merged."""

    name: str


@dataclass(frozen=True, eq=False)
class Piece:
    """A plug-in with its inputs. A parameter is one number for all samples, or an array with one for each."""

    plugin: Plugin
    parameters: Sequence[float | Array | Memory] = ()
    table: Array = field(default_factory=lambda: np.zeros(1))
    children: Sequence["Piece"] = ()
    """Those that it runs with `call(children[index], lanes, frame)`."""


class Linked:
    """Pieces laid out in memory for one run on one thread. It must outlive every use of its addresses."""

    def __init__(self, pieces: Sequence[Piece], memory: Mapping[str, Array], samples: int) -> None:
        ordered = _children_first(pieces)
        values = [memory[p.name] if isinstance(p, Memory) else p for piece in ordered for p in piece.parameters]
        self.parameters = rows(len(values))
        varies = [not isinstance(value, float) and np.ndim(value) > 0 for value in values]
        self.varying_rows = np.flatnonzero(varies)
        self.varying = np.empty((len(self.varying_rows), samples))
        """For each of `varying_rows`, every sample's value: a kernel copies it to the lane that takes the sample."""
        for index, row in enumerate(self.varying_rows):
            self.varying[index] = values[row]
        self.parameters.T[:] = [0.0 if varied else value for varied, value in zip(varies, values, strict=True)]
        self._tables = [np.ascontiguousarray(piece.table, dtype=float) for piece in ordered]
        self._nodes: dict[Piece, Integers] = {}
        start = self.parameters.ctypes.data
        for piece, table in zip(ordered, self._tables, strict=True):
            children = [self._nodes[child].ctypes.data for child in piece.children]
            self._nodes[piece] = np.array([piece.plugin.address, start, table.ctypes.data, *children], dtype=np.int64)
            start += len(piece.parameters) * STRIDE * 8
        self.nodes = np.array([self._nodes[piece].ctypes.data for piece in pieces], dtype=np.int64)
        """What `call` takes, for each of the pieces."""


def _children_first(pieces: Sequence[Piece]) -> list[Piece]:
    return list(dict.fromkeys(found for piece in pieces for found in [*_children_first(piece.children), piece]))


def rows(count: int) -> Array:
    """Zeroed rows, aligned to cache lines."""
    block = np.zeros(count * STRIDE + 8)
    offset = -block.ctypes.data % 64 // 8
    return block[offset : offset + count * STRIDE].reshape(count, STRIDE)


def _typed_call(_: Any, node: Any, lanes: Any, frame: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        word, doubles = ir.IntType(64), ir.DoubleType().as_pointer()
        words = builder.inttoptr(values[0], word.as_pointer())
        slots = [builder.gep(words, [word(index)]) for index in range(4)]
        callee = ir.FunctionType(ir.VoidType(), [word, doubles, doubles, doubles, word.as_pointer()])
        function = builder.inttoptr(builder.load(slots[0]), callee.as_pointer())
        parameters, table = (builder.inttoptr(builder.load(slot), doubles) for slot in slots[1:3])
        builder.call(function, [values[1], parameters, table, values[2], slots[3]])
        return context.get_dummy_value()

    return types.void(types.int64, types.int64, _DOUBLES), generate


def _typed_pointer(_: Any, array: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return context.make_array(signature.args[0])(context, builder, values[0]).data

    return _DOUBLES(array), generate


call = cast(Callable[[int, int, Rows], None], intrinsic(_typed_call))
"""`call(node, lanes, frame)` runs a linked piece."""
as_rows = cast(Callable[[Array], Rows], intrinsic(_typed_pointer))
"""Inside a kernel, what `rows` made, as plug-ins take it."""


def _teach_numba_rows() -> None:
    """Gives a pointer the indexing `[row, lane]`, with a stride that is known when it compiles."""
    pair = types.UniTuple(types.int64, 2)

    def indexes_rows(arguments: Any) -> bool:
        return bool(arguments[0] == _DOUBLES and isinstance(arguments[1], types.BaseTuple) and len(arguments[1]) == 2)

    def cell(builder: Any, values: Any) -> Any:
        row, lane = (builder.extract_value(values[1], index) for index in range(2))
        start = builder.gep(values[0], [builder.mul(row, row.type(STRIDE))], inbounds=True)
        return builder.gep(start, [lane], inbounds=True)

    def store(context: Any, builder: Any, _: Any, values: Any) -> Any:
        builder.store(values[2], cell(builder, values))
        return context.get_dummy_value()

    for operation, signature in (
        (operator.getitem, types.float64(_DOUBLES, pair)),
        (operator.setitem, types.void(_DOUBLES, pair, types.float64)),
    ):
        typing = {"generic": lambda _, arguments, __, found=signature: found if indexes_rows(arguments) else None}
        templates.infer_global(operation)(type("RowsIndexing", (templates.AbstractTemplate,), typing))
    lower_builtin(operator.getitem, _DOUBLES, pair)(lambda _, builder, __, values: builder.load(cell(builder, values)))
    lower_builtin(operator.setitem, _DOUBLES, pair, types.float64)(store)


_teach_numba_rows()
