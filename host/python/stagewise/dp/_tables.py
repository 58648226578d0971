"""Tables of constants, which expressions look up."""

from . import _expressions as expressions
from ._expressions import Condition, IntExpr, SetExpr
from ._nodes import Node, Table, number

Index = IntExpr | int
SetIndex = Index | SetExpr


def require_within(table: Table, axis: int, index: int) -> int:
    size = table.cells.shape[axis]
    if not 0 <= index < size:
        where = f" along axis {axis}" if table.cells.ndim > 1 else ""
        raise IndexError(f"the index {index} is outside {table}, which has {size} entries{where}")
    return index


class _Lookup:
    __iter__ = None  # Python would otherwise look up 0, 1, 2 and so on.

    def __init__(self, table: Table) -> None:
        self._table = table

    def __repr__(self) -> str:
        return str(self._table)

    def _node(self, given: object, over_sets: str | None) -> Node:
        table = self._table
        indices = given if isinstance(given, tuple) else (given,)
        if len(indices) != table.cells.ndim:
            raise IndexError(
                f"{table} has {table.cells.ndim} dimensions, but is indexed along {len(indices)}"
            )
        nodes = [self._index(axis, index, over_sets) for axis, index in enumerate(indices)]
        has_set = any(node.objects for node in nodes)
        return Node(f"table {over_sets}" if has_set else "table", nodes, table, table.objects)

    def _index(self, axis: int, index: object, over_sets: str | None) -> Node:
        table = self._table
        if not isinstance(index, SetExpr):
            node = expressions.number_node(index, f"an index of {table}")
            if node.op == "number":
                require_within(table, axis, node.value)
            return node
        if over_sets is None:
            hint = "; use its `.union` or `.intersection`" if table.objects else ""
            raise TypeError(f"{table} cannot be indexed by a set{hint}")
        if index._objects.number > table.cells.shape[axis]:
            raise IndexError(
                f"{table} has {table.cells.shape[axis]} entries along axis {axis}, too few for a "
                f"set of {index._objects}, which has {index._objects.number} objects"
            )
        return index._node


class IntTable(_Lookup):
    """`table[i, j]` is an entry. Where an index is a set, it is the sum over its members."""

    def __getitem__(self, indices: SetIndex | tuple[SetIndex, ...]) -> IntExpr:
        return IntExpr(self._node(indices, "add"))

    def min(self, *indices: SetIndex) -> IntExpr:
        """The least entry over sets, which must not be empty."""
        return IntExpr(self._node(indices, "min"))

    def max(self, *indices: SetIndex) -> IntExpr:
        """The greatest entry over sets, which must not be empty."""
        return IntExpr(self._node(indices, "max"))


class BoolTable(_Lookup):
    def __getitem__(self, indices: Index | tuple[Index, ...]) -> Condition:
        return Condition(Node("lt", (number(0), self._node(indices, None))))


class SetTable(_Lookup):
    def __getitem__(self, indices: Index | tuple[Index, ...]) -> SetExpr:
        return SetExpr(self._node(indices, None))

    def union(self, *indices: SetIndex) -> SetExpr:
        """The union of the entries over sets."""
        return SetExpr(self._node(indices, "union"))

    def intersection(self, *indices: SetIndex) -> SetExpr:
        """The intersection of the entries over sets, which must not be empty."""
        return SetExpr(self._node(indices, "intersection"))
