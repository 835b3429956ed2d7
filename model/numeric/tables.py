"""Tables of named rows that NumPy stores, numba compiles and mypy checks."""

from collections.abc import Sequence
from typing import Any, ClassVar, Protocol, TypeVar, cast, get_type_hints, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray


class Row:
    """Declare fields of type int, float or bool in a subclass. `table` makes the rows."""

    dtype: ClassVar[np.dtype[np.void]]

    def __init_subclass__(cls) -> None:
        fields = [field for field in get_type_hints(cls).items() if field[0] != "dtype"]
        cls.dtype = np.dtype((np.record, np.dtype(fields, align=True)))


AnyRow = TypeVar("AnyRow", bound=Row)


class Table(Protocol[AnyRow]):
    """A structured array. A row is a view of it, and `table["field"]` is a column."""

    @property
    def nbytes(self) -> int: ...
    def __len__(self) -> int: ...
    @overload
    def __getitem__(self, index: int | np.integer[Any]) -> AnyRow: ...
    @overload
    def __getitem__(self, index: str) -> NDArray[Any]: ...
    @overload
    def __getitem__(self, index: slice | NDArray[Any]) -> "Table[AnyRow]": ...
    @overload
    def __setitem__(self, index: int, value: AnyRow) -> None: ...
    @overload
    def __setitem__(self, index: str, value: ArrayLike) -> None: ...
    def __array__(self) -> NDArray[np.void]: ...


def table(row: type[AnyRow], length: int | np.integer[Any]) -> Table[AnyRow]:
    """Rows of zeros. Those that are never touched take no memory."""
    return cast(Table[AnyRow], np.zeros(length, row.dtype))


def table_of(
    row: type[AnyRow], rows: Sequence[tuple[Any, ...]] | NDArray[np.void]
) -> Table[AnyRow]:
    """A copy of the rows, whose fields are in the order of `row`'s."""
    return cast(Table[AnyRow], np.array(rows, dtype=row.dtype))


def single(row: type[AnyRow]) -> AnyRow:
    return table(row, 1)[0]
