"""Transitions: as the user writes them, and as a model keeps them."""

from collections.abc import Iterable
from dataclasses import dataclass

from ._expressions import Condition, Expression, IntExpr, condition_node, number_node, set_node
from ._nodes import Node, Variable, number

Effect = tuple[Expression, object]


def listed(items: object, what: str) -> list[object]:
    if isinstance(items, Expression | str) or not isinstance(items, Iterable):
        raise TypeError(f"{what} must be a list, not {items!r}")
    return list(items)


class Transition:
    """A move from one state to the next.

    `cost` joins its own cost with `IntExpr.state_cost()`, by `+`, `dp.max` or `dp.min`. Each effect
    pairs a variable with its next value. All of them are evaluated in the state before the move.
    """

    def __init__(
        self,
        name: str,
        cost: IntExpr | None = None,
        preconditions: Iterable[Condition | bool] | None = None,
        effects: Iterable[Effect] | None = None,
    ) -> None:
        self.name = name
        self._cost = Node("rest") if cost is None else number_node(cost, f"the cost of {self}")
        self._preconditions: list[Node] = []
        self._effects: dict[Variable, Node] = {}
        if preconditions is not None:
            for condition in listed(preconditions, f"the preconditions of {self}"):
                self.add_precondition(condition)
        for effect in [] if effects is None else listed(effects, f"the effects of {self}"):
            if not isinstance(effect, tuple | list) or len(effect) != 2:
                raise TypeError(f"each effect of {self} must be a pair: a variable and its value")
            self.add_effect(*effect)

    def add_precondition(self, condition: object) -> None:
        self._preconditions.append(condition_node(condition, f"a precondition of {self}"))

    def add_effect(self, variable: Expression, value: object) -> None:
        if not isinstance(variable, Expression) or variable._node.op != "variable":
            raise TypeError(f"an effect of {self} must start with a variable, not {variable!r}")
        target: Variable = variable._node.value
        if target in self._effects:
            raise ValueError(f"{self} has two effects on {target}")
        objects, what = variable._node.objects, f"the value that {self} gives {target}"
        self._effects[target] = (
            set_node(value, objects, what) if objects else number_node(value, what)
        )

    def __str__(self) -> str:
        return f"the transition `{self.name}`"

    def __repr__(self) -> str:
        return f"Transition({self.name!r})"


@dataclass(frozen=True, eq=False)
class Move:
    transition: Transition
    forced: bool
    precondition: Node
    effects: dict[Variable, Node]
    joins_by: str | None  # "add", "max" or "min"; None if it costs nothing.
    cost: Node | None

    @staticmethod
    def of(transition: Transition, forced: bool) -> "Move":
        effects = dict(sorted(transition._effects.items(), key=lambda pair: pair[0].index))
        joins_by, cost = _own_cost(transition)
        precondition = Node("and", transition._preconditions)
        return Move(transition, forced, precondition, effects, joins_by, cost)

    def as_node(self) -> Node:
        changed = tuple(variable.index for variable in self.effects)
        parts = (self.precondition, *self.effects.values(), *([self.cost] if self.cost else []))
        return Node("move", parts, (self.forced, changed, self.joins_by))


def mentions_rest(node: Node, seen: set[Node] | None = None) -> bool:
    seen = set() if seen is None else seen
    waiting = [node]
    while waiting:
        node = waiting.pop()
        if node.op == "rest":
            return True
        if node not in seen:
            seen.add(node)
            waiting.extend(node.args)
    return False


def _own_cost(transition: Transition) -> tuple[str | None, Node | None]:
    whole = transition._cost
    if whole.op == "rest":
        return None, None
    joins_by = "add" if whole.op == "sub" else whole.op

    def beside_rest(node: Node) -> list[Node] | None:
        if node.op == "rest":
            return []
        places = [place for place, arg in enumerate(node.args) if mentions_rest(arg)]
        inner = beside_rest(node.args[places[0]]) if len(places) == 1 else None
        if inner is None:
            return None
        if (node.op, joins_by, places) == ("sub", "add", [0]):
            return [*inner, Node("sub", (number(0), node.args[1]))]
        if node.op != joins_by:
            return None
        return [*inner, *(arg for place, arg in enumerate(node.args) if place != places[0])]

    own = beside_rest(whole) if joins_by in ("add", "max", "min") else None
    if own is None:
        raise ValueError(
            f"the cost of {transition} must use `dp.IntExpr.state_cost()` once, as in "
            "`own + dp.IntExpr.state_cost()` or `dp.max(own, dp.IntExpr.state_cost())`"
        )
    return joins_by, own[0] if len(own) == 1 else Node(joins_by, own)
