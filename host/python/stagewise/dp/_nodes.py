"""A model as the user stated it: its parts, and the graph of each expression."""

import linecache
import re
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from hashlib import blake2b
from pathlib import Path
from types import FrameType
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

# The operands of these may come in any number and any order.
FOLDS = frozenset({"add", "max", "min", "and", "or", "union", "intersection"})
CONSTANTS = frozenset({"number", "set"})


class Origin:
    """What a message calls a part: the name it was given or assigned to, or else its line."""

    def __init__(self, kind: str, name: object = None) -> None:
        self.kind = kind
        self._name = name
        frame: FrameType | None = sys._getframe()
        while frame and frame.f_globals.get("__package__") == __package__:
            frame = frame.f_back
        self._file, self._line = (frame.f_code.co_filename, frame.f_lineno) if frame else ("", 0)

    @cached_property
    def name(self) -> str | None:
        if self._name is not None:
            return str(self._name)
        source = linecache.getline(self._file, self._line)
        assigned = re.match(r"\s*(\w+) *= *[\w.]+\.add_\w+_(var|table|type)\(", source)
        return assigned[1] if assigned and source.count(".add_") == 1 else None

    def __str__(self) -> str:
        if self.name is not None:
            return f"the {self.kind} `{self.name}`"
        return f"the {self.kind} from line {self._line} of {Path(self._file).name}"


@dataclass(eq=False)
class Part:
    owner: object
    index: int
    origin: Origin

    def __str__(self) -> str:
        return str(self.origin)


@dataclass(eq=False)
class ObjectType(Part):
    """So many objects, numbered from 0. A set of them is an integer with a bit for each."""

    number: int

    @property
    def everything(self) -> int:
        return (1 << self.number) - 1


@dataclass(eq=False)
class Variable(Part):
    kind: Literal["set", "element", "int"]
    objects: ObjectType | None
    target: int
    less_is_better: bool | None = None  # None unless it is a resource.


@dataclass(eq=False)
class Table(Part):
    cells: NDArray[Any]
    objects: ObjectType | None = None  # Of the members, if the cells are sets.

    @cached_property
    def rows(self) -> Any:
        return self.cells.tolist()

    @cached_property
    def is_nonnegative(self) -> bool:
        return bool(np.all(self.cells >= 0))


class Node:
    """An operation, a `value` that belongs to it, and its operands.

    Nodes have the same `shape` if they differ only in their constants, and in how many operands of
    each shape a fold has. One piece of code serves all the nodes of a shape.
    """

    __slots__ = ("args", "objects", "op", "owner", "shape", "value")

    def __init__(
        self,
        op: str,
        args: Iterable["Node"] = (),
        value: Any = None,
        objects: ObjectType | None = None,
    ) -> None:
        self.op = op
        self.args: tuple[Node, ...] = tuple(args)
        self.value = value
        self.objects = objects  # If it is a set.
        self.owner: object = value.owner if isinstance(value, Part) else objects and objects.owner
        for arg in self.args:
            if self.owner is None:
                self.owner = arg.owner
            elif arg.owner not in (None, self.owner):
                raise ValueError("this expression mixes the variables or tables of two models")
        shapes = [arg.shape for arg in self.args]
        head = self.heading(with_constant=False).encode()
        self.shape: bytes = blake2b(
            head + b"".join(dict.fromkeys(shapes) if op in FOLDS else shapes), digest_size=16
        ).digest()

    def heading(self, *, with_constant: bool) -> str:
        value = self.value.index if isinstance(self.value, Part) else self.value
        if self.op in CONSTANTS and not with_constant:
            value = None
        return f"{self.op} {value} {self.objects and self.objects.index}:"


def number(value: int) -> Node:
    return Node("number", value=value)


def members(bits: int) -> list[int]:
    return [member for member in range(bits.bit_length()) if bits >> member & 1]


def by_shape(nodes: Iterable[Node]) -> dict[bytes, list[Node]]:
    groups: dict[bytes, list[Node]] = {}
    for node in nodes:
        groups.setdefault(node.shape, []).append(node)
    return groups
