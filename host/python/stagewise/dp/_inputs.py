"""Checks the numbers, sets and arrays that a user gives."""

import math
import numbers
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._nodes import ObjectType

LARGEST = 2**58
MOST_MEMBERS = 1024


def whole(value: object, what: str) -> int:
    if type(value) is not int:
        if not isinstance(value, numbers.Real | np.bool_):
            raise TypeError(f"{what} must be a whole number, not {value!r}")
        real: Any = value
        if not math.isfinite(real) or real != int(real):
            raise ValueError(
                f"{what} must be a whole number, not {value}: models are exact, so multiply "
                "fractions by a common unit, and use a large number for infinity"
            )
        value = int(real)
    if abs(value) >= LARGEST:
        raise OverflowError(f"{what} is {value}, and must be below 2**58 in size")
    return value


def member(value: int, objects: ObjectType) -> int:
    if not 0 <= value < objects.number:
        raise IndexError(
            f"{value} is not among the {objects.number} objects of {objects}, which count from 0"
        )
    return value


def require_few_enough_for_sets(objects: ObjectType) -> None:
    if objects.number > MOST_MEMBERS:
        raise ValueError(
            f"a set may be over at most {MOST_MEMBERS} objects, but {objects} has {objects.number}"
        )


def set_bits(items: object, objects: ObjectType) -> int:
    """A set from a list of its members, or from a truth value for each object."""
    require_few_enough_for_sets(objects)
    if isinstance(items, str | Mapping) or not isinstance(items, Iterable):
        raise TypeError(f"a set must be given as a list of its members, not as {items!r}")
    listed = list(items)
    if listed and all(isinstance(item, bool | np.bool_) for item in listed):
        if len(listed) != objects.number:
            raise ValueError(
                f"a set has {len(listed)} truth values, but {objects} has {objects.number} objects"
            )
        return sum(1 << place for place, item in enumerate(listed) if item)
    bits = 0
    for item in listed:
        bit = 1 << member(whole(item, "a set's member"), objects)
        if bits & bit:
            raise ValueError(
                f"a set lists {item} twice; to give a 0 or 1 for each object, convert them to bool"
            )
        bits |= bit
    return bits


def _as_array(table: object, what: str) -> NDArray[Any]:
    if isinstance(table, str | Mapping) or not isinstance(table, Iterable):
        raise TypeError(f"{what} must be a list or an array, not {type(table).__name__}")
    if np.ma.is_masked(table):
        raise ValueError(f"{what} has masked entries")
    if hasattr(table, "__array__"):
        return np.asarray(table)
    rows = list(table)
    try:
        cells = np.array(rows)
    except ValueError:
        raise ValueError(f"the rows of {what} differ in length") from None
    # One float among large integers must not round them.
    return np.array(rows, dtype=object) if cells.dtype.kind == "f" else cells


def number_cells(table: object, what: str) -> NDArray[np.int64]:
    cells = _as_array(table, what)
    if cells.dtype.kind in "iubf":
        with np.errstate(invalid="ignore"):
            doubtful = cells[~(np.abs(cells.astype(float)) < LARGEST) | (cells % 1 != 0)]
    else:
        doubtful = cells.ravel()
    for value in doubtful if doubtful.dtype.kind in "Mm" else doubtful.tolist():
        if isinstance(value, np.timedelta64):
            raise TypeError(f"{what} holds durations: divide them by a unit of time")
        whole(value, f"each entry of {what}")
    return cells.astype(np.int64)


def set_cells(table: object, objects: ObjectType, what: str) -> NDArray[np.object_]:
    """The innermost lists are the sets."""

    def nested(item: object) -> Any:
        if isinstance(item, str | Mapping) or not isinstance(item, Iterable):
            return item
        return [nested(inner) for inner in (item.to_numpy() if hasattr(item, "to_numpy") else item)]

    def depth(item: object) -> int:
        return 1 + max(map(depth, item), default=0) if isinstance(item, list) else 0

    def convert(item: object, levels: int) -> Any:
        if levels == 1 or not isinstance(item, list):
            return set_bits(item, objects)
        return [convert(inner, levels - 1) for inner in item]

    lists = nested(table)
    if lists != [] and depth(lists) < 2:
        raise TypeError(f"{what} must be a list of sets, each a list of its members")
    cells = np.array(convert(lists, max(depth(lists), 2)), dtype=object)
    if any(isinstance(cell, list) for cell in cells.flat):
        raise ValueError(f"the rows of {what} differ in length")
    return cells
