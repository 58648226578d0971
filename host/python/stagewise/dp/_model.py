"""The model that a user builds."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

from . import _inputs
from ._expressions import Condition, IntExpr, Quotient, SetExpr, condition_node, number_node
from ._nodes import Node, ObjectType, Origin, Table, Variable, number
from ._tables import BoolTable, IntTable, SetTable
from ._transitions import Move, Transition, listed, mentions_rest

MOST_TRANSITIONS = 2**16 - 1
_JOINS = {"add": "`+`", "max": "`dp.max`", "min": "`dp.min`"}


@dataclass(frozen=True)
class Rule:
    """An expression that a model holds, and where it was added."""

    node: Node
    origin: Origin


class Model:
    """A dynamic programme: the cheapest transitions that lead from a target state to a base case.

    Each variable's `target` is its value in the first state. A `name` serves only in messages.
    """

    def __init__(self, maximize: bool = False, float_cost: bool = False) -> None:
        if float_cost:
            raise ValueError("costs are whole numbers: multiply fractions by a common unit")
        self.maximize = maximize
        self._types: list[ObjectType] = []
        self._variables: list[Variable] = []
        self._tables: list[Table] = []
        self._moves: list[Move] = []
        self._joins_by: str | None = None
        self._base_cases: list[tuple[Rule, Rule]] = []  # A condition and a cost.
        self._constraints: list[Rule] = []
        self._bounds: list[Rule] = []
        self._guide: Rule | None = None
        self._admitted: set[Node] = set()

    def add_object_type(self, number: int, name: str | None = None) -> ObjectType:
        """So many objects, numbered from 0, for sets and elements to range over."""
        number = _inputs.whole(number, "the number of objects")
        if not 0 <= number < 2**30:
            raise ValueError(f"the number of objects must be from 0 to 2**30 - 1, not {number}")
        self._types.append(ObjectType(self, len(self._types), Origin("type", name), number))
        return self._types[-1]

    def create_set_const(self, object_type: ObjectType, value: Iterable[int]) -> SetExpr:
        objects = self._own_type(object_type)
        return SetExpr(Node("set", (), _inputs.set_bits(value, objects), objects))

    def add_set_var(
        self, object_type: ObjectType, target: Iterable[int], name: str | None = None
    ) -> SetExpr:
        objects = self._own_type(object_type)
        return SetExpr(self._add_variable("set", objects, target, None, name))

    def add_element_var(
        self, object_type: ObjectType, target: int, name: str | None = None
    ) -> IntExpr:
        """One of the objects, or their number to stand for none."""
        objects = self._own_type(object_type)
        return IntExpr(self._add_variable("element", objects, target, None, name))

    def add_int_var(self, target: int, name: str | None = None) -> IntExpr:
        return IntExpr(self._add_variable("int", None, target, None, name))

    def add_int_resource_var(
        self, target: int, less_is_better: bool = False, name: str | None = None
    ) -> IntExpr:
        """A number of which less, or more, is never worse if the rest of the state is equal."""
        return IntExpr(self._add_variable("int", None, target, bool(less_is_better), name))

    def add_element_resource_var(
        self,
        object_type: ObjectType,
        target: int,
        less_is_better: bool = False,
        name: str | None = None,
    ) -> IntExpr:
        objects = self._own_type(object_type)
        return IntExpr(self._add_variable("element", objects, target, bool(less_is_better), name))

    def add_int_table(self, table: Iterable[Any], *, name: str | None = None) -> IntTable:
        """A copy of an array or of nested lists, with any number of dimensions."""
        origin = Origin("table", name)
        return IntTable(self._add_table(origin, _inputs.number_cells(table, str(origin))))

    add_element_table = add_int_table

    def add_bool_table(self, table: Iterable[Any], *, name: str | None = None) -> BoolTable:
        origin = Origin("table", name)
        cells = _inputs.number_cells(table, str(origin))
        if ((cells != 0) & (cells != 1)).any():
            raise ValueError(f"{origin} must hold only truth values")
        return BoolTable(self._add_table(origin, cells))

    def add_set_table(
        self, table: Iterable[Any], *, object_type: ObjectType, name: str | None = None
    ) -> SetTable:
        """Each entry lists members of `object_type`, or has a truth value for each."""
        origin, objects = Origin("table", name), self._own_type(object_type)
        _inputs.require_few_enough_for_sets(objects)
        cells = _inputs.set_cells(table, objects, str(origin))
        return SetTable(self._add_table(origin, cells, objects))

    def add_transition(self, transition: Transition, forced: bool = False) -> None:
        """Where the preconditions of a `forced` transition hold, the first such is the only one."""
        if not isinstance(transition, Transition):
            raise TypeError(f"`add_transition` takes a `dp.Transition`, not {transition!r}")
        if len(self._moves) == MOST_TRANSITIONS:
            raise ValueError(f"a model may have at most {MOST_TRANSITIONS} transitions")
        move = Move.of(transition, bool(forced))
        if any(variable.owner is not self for variable in move.effects):
            raise ValueError(f"{transition} changes a variable of another model")
        for node in (move.precondition, *move.effects.values(), move.cost or number(0)):
            self._admit(node, transition)
        if move.joins_by and self._joins_by and move.joins_by != self._joins_by:
            raise ValueError(
                f"{transition} joins its cost to the rest by {_JOINS[move.joins_by]}, but the "
                f"earlier ones do so by {_JOINS[self._joins_by]}"
            )
        self._joins_by = self._joins_by or move.joins_by
        self._moves.append(move)

    def add_base_case(
        self, conditions: Iterable[Condition | bool], cost: IntExpr | int | None = None
    ) -> None:
        """A goal: a state where all the conditions hold ends a solution, at this last cost."""
        given = listed(conditions, "the conditions of a base case")
        nodes = [condition_node(one, "each condition of a base case") for one in given]
        last = number_node(0 if cost is None else cost, "the cost of a base case")
        self._base_cases.append(
            (self._rule(Node("and", nodes), "base case"), self._rule(last, "base case"))
        )

    def add_state_constr(self, condition: Condition | bool) -> None:
        """Every state of a solution must meet this condition."""
        node = condition_node(condition, "a state constraint")
        self._constraints.append(self._rule(node, "state constraint"))

    def add_dual_bound(self, bound: IntExpr | int) -> None:
        """What remains from a state costs at least this, or when maximising earns at most this."""
        self._bounds.append(self._rule(number_node(bound, "a dual bound"), "dual bound"))

    def set_guide(self, estimate: IntExpr | Quotient | int) -> None:
        """Beams rank a state by this estimate of what remains. It need not be a bound."""
        if not isinstance(estimate, Quotient):
            estimate = IntExpr(number_node(estimate, "a guide")) / 1
        self._guide = self._rule(estimate._node, "guide")

    def _own_type(self, objects: object) -> ObjectType:
        if not isinstance(objects, ObjectType) or objects.owner is not self:
            raise TypeError(
                f"`object_type` must come from this model's `add_object_type`, not be {objects}"
            )
        return objects

    def _add_variable(
        self,
        kind: Literal["set", "element", "int"],
        objects: ObjectType | None,
        target: object,
        less_is_better: bool | None,
        name: str | None,
    ) -> Node:
        origin = Origin("variable", name)
        if kind == "set" and objects:
            first = _inputs.set_bits(target, objects)
        else:
            first = _inputs.whole(target, f"the target of {origin}")
        variable = Variable(
            self, len(self._variables), origin, kind, objects, first, less_is_better
        )
        require_in_range(variable, first)
        self._variables.append(variable)
        return Node("variable", (), variable, objects if kind == "set" else None)

    def _add_table(self, origin: Origin, cells: Any, objects: ObjectType | None = None) -> Table:
        self._tables.append(Table(self, len(self._tables), origin, cells, objects))
        return self._tables[-1]

    def _admit(self, node: Node, user: object) -> None:
        if node.owner not in (None, self):
            raise ValueError(f"{user} uses a variable or a table of another model")
        if mentions_rest(node, self._admitted):
            self._admitted.clear()
            raise ValueError(f"{user} uses `state_cost()`, which belongs in a transition's cost")

    def _rule(self, node: Node, kind: str) -> Rule:
        rule = Rule(node, Origin(kind))
        self._admit(node, rule.origin)
        return rule


def require_in_range(variable: Variable, value: int) -> None:
    if (
        variable.kind == "element"
        and variable.objects
        and not 0 <= value <= variable.objects.number
    ):
        raise IndexError(
            f"{variable} cannot be {value}: it is an element of {variable.objects}, and so from 0 "
            f"to {variable.objects.number}"
        )
