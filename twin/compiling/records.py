"""Arrays whose columns have names, for numpy and for compiled code alike.

A subclass of `Record` only declares fields. Compiled code reads `jobs[index].start`, which mypy
checks against the class, and numpy code reads the whole column as `jobs["start"]`.
"""

import math
from collections import namedtuple
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Annotated, Any, TypeVar, cast, get_args, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

Table = NDArray[np.int64]
SmallTable = NDArray[np.int32]
Int32 = Annotated[int, np.int32]  # for tables that grow with mixers times products
Bits = Annotated[np.uint64, np.uint64]

_CACHE_LINES = 128  # bytes
_dtypes: dict[type, np.dtype[Any]] = {}


class Record:
    """Fields are 64-bit integers or floats, unless they are annotated otherwise."""


Kind = TypeVar("Kind", bound=Record)

if TYPE_CHECKING:
    from typing import Generic

    class Records(np.ndarray[Any, Any], Generic[Kind]):
        """A structured array."""

        @overload  # type: ignore[override]
        def __getitem__(self, index: int | np.integer[Any] | tuple[int, int], /) -> Kind: ...
        @overload
        def __getitem__(self, field: str, /) -> NDArray[Any]: ...
        @overload
        def __getitem__(self, part: Any, /) -> "Records[Kind]": ...
        def __getitem__(self, index: Any, /) -> Any: ...
        def __setitem__(self, index: Any, value: Any, /) -> None: ...
        def __iter__(self) -> Iterator[Kind]: ...  # type: ignore[override]

else:
    Records = NDArray


def dtype_of(kind: type[Record]) -> np.dtype[Any]:
    if kind not in _dtypes:
        declared, plain = kind.__annotations__, {int: np.int64, float: np.float64}
        fields = [(name, plain.get(t) or get_args(t)[1]) for name, t in declared.items()]
        if hidden := [name for name, _ in fields if hasattr(np.record, name)]:
            raise TypeError(f"numpy's own attributes would hide the fields {hidden} of {kind}")
        _dtypes[kind] = np.dtype((np.record, np.dtype(fields, align=True)))
    return _dtypes[kind]


def fields_of(kind: type[Record]) -> tuple[str, ...]:
    return tuple(kind.__annotations__)


def records(kind: type[Kind], count: int | tuple[int, ...], **columns: ArrayLike) -> Records[Kind]:
    """Columns that are not given are 0."""
    array: Any = np.zeros(count, dtype_of(kind))
    for field, values in columns.items():
        array[field] = values
    return cast("Records[Kind]", array)


def from_tuples(kind: type[Kind], rows: Sequence[tuple[int, ...]]) -> Records[Kind]:
    """Each has the fields in the order of their declaration."""
    return cast("Records[Kind]", np.array(rows, dtype_of(kind)))


def filled(kind: type[Kind], count: int, value: int) -> Records[Kind]:
    """For a kind whose fields are all 64-bit integers; for -1, of any width."""
    values = np.full(count * dtype_of(kind).itemsize // 8, value, np.int64)
    return cast("Records[Kind]", values.view(dtype_of(kind)))


def joined(kind: type[Kind], parts: Sequence[Records[Kind]]) -> Records[Kind]:
    """For the same kinds. numpy's own would compare the parts' fields one by one."""
    values = np.concatenate([np.zeros(0, np.int64), *(as_matrix(part).ravel() for part in parts)])
    return cast("Records[Kind]", values.view(dtype_of(kind)))


def listed(array: Records[Kind]) -> list[Kind]:
    """A copy for Python's loops, which read it much faster."""
    kind: Any = namedtuple("Fields", array.dtype.names or ())  # type: ignore[misc]
    return cast("list[Kind]", [kind._make(row) for row in array.tolist()])


def as_matrix(array: Records[Kind]) -> Table:
    """Of 64-bit integers: a row for each record, and a column for each field."""
    return np.ascontiguousarray(array).view(np.int64).reshape(len(array), array.itemsize // 8)


def apart(kind: type[Record] | type[int], *shape: int) -> Any:
    """Zeros with a margin, so that two threads never write to one cache line."""
    dtype = dtype_of(kind) if issubclass(kind, Record) else np.dtype(np.int64)
    size, margin = math.prod(shape), -(-_CACHE_LINES // dtype.itemsize)
    return np.zeros(size + 2 * margin, dtype)[margin : margin + size].reshape(shape)
