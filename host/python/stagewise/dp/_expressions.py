"""Numbers, sets and conditions that depend on the state."""

import math
import numbers
from collections.abc import Callable, Iterator
from typing import Any, NoReturn, overload

import numpy as np

from . import _inputs
from ._nodes import Node, ObjectType, members, number


class Expression:
    __slots__ = ("_node",)
    __array_ufunc__ = None  # NumPy's scalars then leave an operator to the expression.
    _what = "an expression"

    def __init__(self, node: Node) -> None:
        self._node = node

    def __hash__(self) -> int:
        return id(self)

    def __repr__(self) -> str:
        return str(self._node.value) if self._node.op == "variable" else self._what

    def __bool__(self) -> NoReturn:
        raise TypeError(
            "an expression has no truth value until the search gives it a state. Write `&`, `|` "
            "and `~` for `and`, `or` and `not`, with each comparison in brackets; `.contains` for "
            "`in`; `.if_then_else` for `if`; and `dp.max` and `dp.min` for `max` and `min`"
        )

    def __index__(self) -> NoReturn:
        raise TypeError(
            "an expression has no value until the search gives it a state. To look something up "
            "by it, make a table with `add_int_table`"
        )


def fold(op: str, first: Node, *others: Node) -> Node:
    """Joins a chain such as Python's `sum` makes."""
    return Node(op, (*(first.args if first.op == op else [first]), *others), None, first.objects)


def number_node(value: object, what: str = "an operand") -> Node:
    if isinstance(value, IntExpr):
        return value._node
    if isinstance(value, Quotient):
        raise TypeError(f"{what} is a quotient: round it with `math.ceil` or `math.floor`")
    if isinstance(value, Condition):
        raise TypeError(f"{what} is a condition: make it a number with `.if_then_else(1, 0)`")
    return number(_inputs.whole(value, what))


def condition_node(value: object, what: str = "an operand") -> Node:
    if isinstance(value, Condition):
        return value._node
    if isinstance(value, bool | np.bool_):
        return Node("lt", (number(0), number(int(value))))
    raise TypeError(f"{what} must be a condition, not {value!r}")


def set_node(value: object, objects: ObjectType, what: str = "an operand") -> Node:
    if not isinstance(value, Expression):
        return Node("set", (), _inputs.set_bits(value, objects), objects)
    if not isinstance(value, SetExpr):
        raise TypeError(f"{what} must be a set, not {value!r}")
    if value._node.objects is not objects:
        raise TypeError(f"{what} must be a set of {objects}, but is one of {value._node.objects}")
    return value._node


class Condition(Expression):
    """True or false. Combine conditions with `&`, `|` and `~`."""

    __slots__ = ()
    _what = "a condition"

    def __and__(self, other: "Condition | bool") -> "Condition":
        return Condition(fold("and", self._node, condition_node(other)))

    def __or__(self, other: "Condition | bool") -> "Condition":
        return Condition(fold("or", self._node, condition_node(other)))

    __rand__ = __and__
    __ror__ = __or__
    __hash__ = Expression.__hash__

    def __invert__(self) -> "Condition":
        return Condition(Node("not", [self._node]))

    def __eq__(self, other: "Condition | bool") -> "Condition":  # type: ignore[override]
        second = Condition(condition_node(other))
        return (self & second) | (~self & ~second)

    def __ne__(self, other: "Condition | bool") -> "Condition":  # type: ignore[override]
        return ~(self == other)

    @overload
    def if_then_else(self, yes: "SetExpr", no: "SetExpr") -> "SetExpr": ...
    @overload
    def if_then_else(self, yes: "IntExpr | int", no: "IntExpr | int") -> "IntExpr": ...
    def if_then_else(self, yes: object, no: object) -> "IntExpr | SetExpr":
        objects = next((arm._objects for arm in (yes, no) if isinstance(arm, SetExpr)), None)
        if objects is None:
            return IntExpr(Node("select", (self._node, number_node(yes), number_node(no))))
        arms = (set_node(yes, objects), set_node(no, objects))
        return SetExpr(Node("select", (self._node, *arms), None, objects))


def _threshold(value: object, rounded: Callable[[Any], int]) -> Node:
    """A whole number compares with a fraction as it does with that fraction rounded."""
    if isinstance(value, numbers.Real) and math.isfinite(value):
        value = rounded(value) if value % 1 else value
    return number_node(value)


class IntExpr(Expression):
    """A whole number or an element. `//` and `%` round down, as they do in Python."""

    __slots__ = ()
    __hash__ = Expression.__hash__
    _what = "a number"

    def __init__(self, value: "int | Node") -> None:
        super().__init__(value if isinstance(value, Node) else number_node(value))

    @staticmethod
    def state_cost() -> "IntExpr":
        """In a transition's cost: the cost of all that follows the transition."""
        return IntExpr(Node("rest"))

    def __add__(self, other: "IntExpr | int") -> "IntExpr":
        return IntExpr(fold("add", self._node, number_node(other)))

    def __sub__(self, other: "IntExpr | int") -> "IntExpr":
        return IntExpr(Node("sub", (self._node, number_node(other))))

    def __mul__(self, other: "IntExpr | int") -> "IntExpr":
        return IntExpr(Node("mul", (self._node, number_node(other))))

    def __floordiv__(self, other: "IntExpr | int") -> "IntExpr":
        return IntExpr(Node("div", (self._node, number_node(other))))

    def __mod__(self, other: "IntExpr | int") -> "IntExpr":
        return IntExpr(Node("mod", (self._node, number_node(other))))

    def __truediv__(self, other: "IntExpr | int") -> "Quotient":
        return Quotient(Node("quotient", (self._node, number_node(other))))

    __radd__ = __add__
    __rmul__ = __mul__

    def __rsub__(self, other: int) -> "IntExpr":
        return IntExpr(other) - self

    def __rfloordiv__(self, other: int) -> "IntExpr":
        return IntExpr(other) // self

    def __rmod__(self, other: int) -> "IntExpr":
        return IntExpr(other) % self

    def __rtruediv__(self, other: int) -> "Quotient":
        return IntExpr(other) / self

    def __neg__(self) -> "IntExpr":
        return 0 - self

    def __abs__(self) -> "IntExpr":
        return maximum(self, -self)

    def __ceil__(self) -> "IntExpr":
        return self

    __floor__ = __ceil__

    def __and__(self, other: object) -> NoReturn:
        raise TypeError("`&` and `|` bind before a comparison does, so put each one in brackets")

    __rand__ = __or__ = __ror__ = __and__

    def __lt__(self, other: "IntExpr | float") -> Condition:
        return Condition(Node("lt", (self._node, _threshold(other, math.ceil))))

    def __le__(self, other: "IntExpr | float") -> Condition:
        return Condition(Node("le", (self._node, _threshold(other, math.floor))))

    def __gt__(self, other: "IntExpr | float") -> Condition:
        return Condition(Node("lt", (_threshold(other, math.floor), self._node)))

    def __ge__(self, other: "IntExpr | float") -> Condition:
        return Condition(Node("le", (_threshold(other, math.ceil), self._node)))

    def __eq__(self, other: "IntExpr | int") -> Condition:  # type: ignore[override]
        return Condition(Node("eq", (self._node, number_node(other))))

    def __ne__(self, other: "IntExpr | int") -> Condition:  # type: ignore[override]
        return ~(self == other)


class Quotient(Expression):
    """What `/` gives. `math.ceil` and `math.floor` round it exactly. A guide need not round it."""

    __slots__ = ()
    _what = "a quotient"

    def __floor__(self) -> IntExpr:
        return IntExpr(Node("div", self._node.args))

    def __ceil__(self) -> IntExpr:
        return IntExpr(Node("div_up", self._node.args))

    def __add__(self, other: object) -> Any:
        return number_node(self)

    __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __truediv__ = __add__
    __lt__ = __le__ = __gt__ = __ge__ = __eq__ = __ne__ = __add__


def maximum(first: IntExpr | int, second: IntExpr | int, *others: IntExpr | int) -> IntExpr:
    """The largest of some numbers."""
    return IntExpr(fold("max", *map(number_node, (first, second, *others))))


def minimum(first: IntExpr | int, second: IntExpr | int, *others: IntExpr | int) -> IntExpr:
    """The smallest of some numbers."""
    return IntExpr(fold("min", *map(number_node, (first, second, *others))))


class SetExpr(Expression):
    """A set of the objects of one type. Its methods return a new set, and change nothing."""

    __slots__ = ()
    __hash__ = Expression.__hash__
    _what = "a set"

    @property
    def _objects(self) -> ObjectType:
        assert self._node.objects is not None
        return self._node.objects

    def _with_element(self, element: IntExpr | int) -> tuple[Node, Node]:
        node = number_node(element, "a set's member")
        if node.op == "number":
            _inputs.member(node.value, self._objects)
        return self._node, node

    def _with_set(self, op: str, other: object) -> "SetExpr":
        return SetExpr(Node(op, (self._node, set_node(other, self._objects)), None, self._objects))

    def add(self, element: IntExpr | int) -> "SetExpr":
        return SetExpr(Node("insert", self._with_element(element), None, self._objects))

    def remove(self, element: IntExpr | int) -> "SetExpr":
        """The set without this element, which it need not have."""
        return SetExpr(Node("erase", self._with_element(element), None, self._objects))

    def contains(self, element: IntExpr | int) -> Condition:
        return Condition(Node("contains", self._with_element(element)))

    def is_empty(self) -> Condition:
        return Condition(Node("empty", [self._node]))

    def len(self) -> IntExpr:
        return IntExpr(Node("len", [self._node]))

    def complement(self) -> "SetExpr":
        return SetExpr(Node("complement", [self._node], None, self._objects))

    def union(self, other: "SetExpr") -> "SetExpr":
        return SetExpr(fold("union", self._node, set_node(other, self._objects)))

    def intersection(self, other: "SetExpr") -> "SetExpr":
        return SetExpr(fold("intersection", self._node, set_node(other, self._objects)))

    def difference(self, other: "SetExpr") -> "SetExpr":
        return self._with_set("difference", other)

    def symmetric_difference(self, other: "SetExpr") -> "SetExpr":
        return self._with_set("xor", other)

    def issubset(self, other: "SetExpr") -> Condition:
        return (self - other).is_empty()

    def issuperset(self, other: "SetExpr") -> Condition:
        return SetExpr(set_node(other, self._objects)).issubset(self)

    def isdisjoint(self, other: "SetExpr") -> Condition:
        return (self & other).is_empty()

    discard = remove
    __or__ = __ror__ = union
    __and__ = __rand__ = intersection
    __sub__ = difference
    __xor__ = __rxor__ = symmetric_difference
    __le__ = issubset
    __ge__ = issuperset

    def __lt__(self, other: "SetExpr") -> Condition:
        return (self <= other) & (self != other)

    def __gt__(self, other: "SetExpr") -> Condition:
        return (self >= other) & (self != other)

    def __eq__(self, other: "SetExpr") -> Condition:  # type: ignore[override]
        return (self ^ other).is_empty()

    def __ne__(self, other: "SetExpr") -> Condition:  # type: ignore[override]
        return ~(self == other)

    def __iter__(self) -> Iterator[int]:
        if self._node.op != "set":
            raise TypeError(
                "a set has no members until the search gives it a state. Loop over all the "
                "objects and ask `.contains`, or index a table with the set to add up its entries"
            )
        return iter(members(self._node.value))

    def __contains__(self, element: object) -> NoReturn:
        raise TypeError("`in` needs a truth value at once: write `.contains` instead")

    def __len__(self) -> NoReturn:
        raise TypeError("the size of a set is `.len()`")
