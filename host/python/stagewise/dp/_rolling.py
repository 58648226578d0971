"""Turns nodes into terms, and rolls the loops of the user's Python back up.

A model states one transition for each city, and one constraint for each job. Nodes of one shape
become the rows of a loop with one body. A constant that differs between the rows becomes a column
of the data, and one that does not becomes a slot. So the code does not grow with the instance.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ._data import Data, words_for
from ._nodes import FOLDS, Node, ObjectType, Table, Variable, by_shape
from ._terms import Term

_MOST_UNROLLED = 2


@dataclass
class Rows:
    """The rows of a loop, and the position of each."""

    scope: int
    positions: Sequence[int]
    # If the positions are objects, the loop may skip those that this set lacks.
    members: Term | None = None
    known: dict[Term, Term] = field(default_factory=dict)
    columns: dict[tuple[int, ...], Term] = field(default_factory=dict)


class Roller:
    def __init__(self, data: Data, variables: dict[Variable, Term], highest: dict[Variable, int]):
        self._data = data
        self._terms = data.terms
        self._variables = variables
        self._highest = highest  # Of each element variable.
        self._scopes = itertools.count()
        self._merged: dict[tuple[int | None, tuple[Node, ...]], Term] = {}
        self._tables: dict[Table, tuple[Term, list[Term | None], list[Term], list[int]]] = {}
        self._types: dict[ObjectType, tuple[Term, Term]] = {}

    def term(self, node: Node) -> Term:
        return self.merge([node], None)

    def rows_for(self, conditions: Sequence[Node], matter_if: bool) -> Rows:
        """A row that matters only if a set has, or lacks, its own object gets that position."""
        scope = next(self._scopes)
        joined_by = "and" if matter_if else "or"
        parts = [by_shape(node.args if node.op == joined_by else [node]) for node in conditions]
        for shape in parts[0]:
            tests = [row[shape][0] for row in parts]
            present = matter_if != (tests[0].op == "not")
            tests = [test.args[0] if test.op == "not" else test for test in tests]
            if [tests[0].op, *(arg.op for arg in tests[0].args)] != [
                "contains",
                "variable",
                "number",
            ]:
                continue
            objects = [test.args[1].value for test in tests]
            if len(set(objects)) < len(objects):
                continue
            make, whole = self._terms.make, self.term(tests[0].args[0])
            listed = self._data.constant_set(sum(1 << one for one in objects), whole.words)
            members = (
                make("intersection", listed, whole)
                if present
                else make("difference", listed, whole)
            )
            contained = make("contains", whole, self._terms.position(scope))
            return Rows(scope, objects, members, {contained: make("truth", value=present)})
        return Rows(scope, range(len(conditions)))

    def column(self, numbers: Sequence[int], rows: Rows | None) -> Term:
        if rows is None or len(set(numbers)) == 1:
            return self._data.constant(numbers[0])
        position, key = self._terms.position(rows.scope), tuple(numbers)
        if rows.members and key == tuple(rows.positions):
            return position
        if key not in rows.columns:
            cells = np.zeros(max(rows.positions) + 1, dtype=np.int64)
            cells[list(rows.positions)] = numbers
            first = self._data.slot(self._data.add_numbers(cells))
            rows.columns[key] = self._data.cell(self._terms.make("address", first, position))
        return rows.columns[key]

    def merge(self, nodes: Sequence[Node], rows: Rows | None) -> Term:
        """One term for nodes of one shape, one for each row."""
        if all(node is nodes[0] for node in nodes):
            nodes, rows = nodes[:1], None
        key = (rows.scope if rows else None, tuple(nodes))
        if key not in self._merged:
            self._merged[key] = self._merge(nodes, rows)
        return self._merged[key]

    def _merge(self, nodes: Sequence[Node], rows: Rows | None) -> Term:
        first, make = nodes[0], self._terms.make
        if first.op == "number":
            return self.column([node.value for node in nodes], rows)
        if first.op == "variable":
            return self._variables[first.value]
        if first.op == "literal":
            return self._terms.literal(first.value)
        if first.op in FOLDS:
            groups = [by_shape(node.args) for node in nodes]
            operands = []
            for shape in groups[0]:
                operands += self._operands(first.op, [row[shape] for row in groups], rows)
            return self._terms.fold(first.op, operands)
        if first.op == "set" and first.objects:
            words = words_for(first.objects.number)
            sets = dict.fromkeys(node.value for node in nodes)
            places = {bits: self._data.add_sets([bits], words) for bits in sets}
            return self._data.set_at(
                self.column([places[node.value] for node in nodes], rows), words
            )
        columns = list(zip(*(node.args for node in nodes), strict=True))
        args = [self.merge(column, rows) for column in columns]
        if first.op.startswith("table"):
            return self._look_up(first, args)
        objects = first.args[0].objects
        if first.op in ("contains", "insert", "erase") and objects:
            args[1] = self._index(first.args[1], args[1], objects.number, self._type(objects)[0])
        if first.op == "complement" and objects:
            args.append(self._type(objects)[1])
        return make(first.op, *args)

    def _operands(self, op: str, lists: list[list[Node]], rows: Rows | None) -> list[Term]:
        """Each row has a list of operands of one shape."""
        lengths = [len(operands) for operands in lists]
        if max(lengths) == min(lengths) <= _MOST_UNROLLED:
            return [self.merge(column, rows) for column in zip(*lists, strict=True)]
        every = [node for operands in lists for node in operands]
        if len(lists) == 1 and op in ("and", "or"):
            inner = self.rows_for(every, matter_if=op == "or")
        else:
            inner = Rows(next(self._scopes), range(len(every)))
        body, loop = self.merge(every, inner), (op, inner.scope)
        if inner.members:
            body = self._terms.replace(body, inner.known)
            return [self._terms.make("over_set", body, inner.members, value=loop)]
        ends = list(itertools.accumulate(lengths))
        limits = (self.column([0, *ends[:-1]], rows), self.column(ends, rows))
        return [self._terms.make("over_range", body, *limits, value=loop)]

    def _type(self, objects: ObjectType) -> tuple[Term, Term]:
        if objects not in self._types:
            everything = self._data.constant_set(objects.everything, words_for(objects.number))
            self._types[objects] = (self._data.slot(objects.number), everything)
        return self._types[objects]

    def _index(self, node: Node, index: Term, size: int, size_slot: Term) -> Term:
        # A constant was checked when the user wrote it.
        variable = node.value if node.op == "variable" else None
        if node.op == "number" or (variable in self._highest and self._highest[variable] < size):
            return index
        return self._terms.make("index", index, size_slot)

    def _store(self, table: Table) -> tuple[Term, list[Term | None], list[Term], list[int]]:
        """Its address, and each axis's stride, size and scope."""
        if table not in self._tables:
            data, shape = self._data, table.cells.shape
            # An undefined index is taken as 0, so that entry must exist.
            cells = (
                table.cells if table.cells.size else np.zeros([size or 1 for size in shape], int)
            )
            words = words_for(table.objects.number) if table.objects else 1
            sets = cells.ravel().tolist() if table.objects else None
            first = data.add_numbers(cells) if sets is None else data.add_sets(sets, words)
            strides: list[Term | None] = [
                data.slot(words * int(np.prod(cells.shape[axis:]))) for axis in range(1, len(shape))
            ]
            strides.append(self._terms.literal(words) if words > 1 else None)
            scopes = [next(self._scopes) for _ in shape]
            self._tables[table] = (data.slot(first), strides, list(map(data.slot, shape)), scopes)
        return self._tables[table]

    def _look_up(self, node: Node, indices: list[Term]) -> Term:
        table: Table = node.value
        address, strides, sizes, scopes = self._store(table)
        # What does not depend on a loop comes first in the address, and so is added only once.
        for axis in sorted(
            range(len(indices)),
            key=lambda axis: (indices[axis].words > 0, bool(indices[axis].scopes)),
        ):
            if indices[axis].words:
                index = self._terms.position(scopes[axis])
            else:
                index = self._index(
                    node.args[axis], indices[axis], table.cells.shape[axis], sizes[axis]
                )
            stride = strides[axis]
            address = self._terms.make("address", address, index, *([stride] if stride else []))
        words = words_for(table.objects.number) if table.objects else 0
        entry = self._data.set_at(address, words) if words else self._data.cell(address)
        for index, scope in zip(reversed(indices), reversed(scopes), strict=True):
            if index.words:
                loop = (node.op.removeprefix("table "), scope)
                entry = self._terms.make("over_set", entry, index, value=loop)
        return entry
