"""Evaluates a model in plain Python, with unbounded integers.

It shares no code with the compiled search. It checks each result, and explains each fault.
"""

import itertools
import operator
from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from typing import Any

from . import _inputs
from ._model import Model, Rule, require_in_range
from ._nodes import Node, members
from ._tables import require_within
from ._transitions import Move

Values = tuple[int, ...]
_UNDEFINED = (IndexError, ValueError, ZeroDivisionError)


def _divide(first: int, second: int) -> tuple[int, int]:
    if second == 0:
        raise ZeroDivisionError(f"{first} is divided by zero")
    return divmod(first, second)


_OPERATIONS: dict[str, Callable[..., Any]] = {
    "add": lambda *terms: sum(terms),
    "max": lambda *terms: max(terms),
    "min": lambda *terms: min(terms),
    "sub": operator.sub,
    "mul": operator.mul,
    "div": lambda first, second: _divide(first, second)[0],
    "mod": lambda first, second: _divide(first, second)[1],
    "div_up": lambda first, second: (
        first // second + 1 if _divide(first, second)[1] else first // second
    ),
    "quotient": lambda first, second: _divide(first, second)[0],
    "lt": operator.lt,
    "le": operator.le,
    "eq": operator.eq,
    "not": operator.not_,
    "empty": operator.not_,
    "len": int.bit_count,
    "union": lambda *sets: reduce(operator.or_, sets, 0),
    "intersection": lambda *sets: reduce(operator.and_, sets),
    "difference": lambda first, second: first & ~second,
    "xor": operator.xor,
}


class State:
    def __init__(self, model: Model, values: Values | None = None) -> None:
        self.model = model
        self.values = values or tuple(variable.target for variable in model._variables)
        self._known: dict[Node, Any] = {}

    def __str__(self) -> str:
        parts = []
        for variable, value in zip(self.model._variables, self.values, strict=True):
            text = (
                "{" + ", ".join(map(str, members(value))) + "}" if variable.kind == "set" else value
            )
            parts.append(f"{variable.origin.name or variable} = {text}")
        return f"({', '.join(parts)})"

    def applies(self, move: Move) -> bool:
        return bool(self._value_for(move.precondition, move.transition))

    def forced_move(self) -> Move | None:
        return next(
            (move for move in self.model._moves if move.forced and self.applies(move)), None
        )

    def moves(self) -> list[Move]:
        forced = self.forced_move()
        return [forced] if forced else [move for move in self.model._moves if self.applies(move)]

    def after(self, move: Move) -> "State":
        values = list(self.values)
        for variable, node in move.effects.items():
            values[variable.index] = self._value_for(node, move.transition)
            try:
                require_in_range(variable, values[variable.index])
            except IndexError as error:
                raise self._placed(error, move.transition) from None
        return State(self.model, tuple(values))

    def cost(self, move: Move) -> int | None:
        return None if move.cost is None else int(self._value_for(move.cost, move.transition))

    def value_of(self, rule: Rule) -> int:
        return int(self._value_for(rule.node, rule.origin))

    def is_allowed(self) -> bool:
        return not self._any_is(False, self.value_of, self.model._constraints)

    def base_cost(self) -> int | None:
        """None unless the state is a goal."""
        cases = self.model._base_cases
        costs = [self.value_of(cost) for condition, cost in cases if self.value_of(condition)]
        return (max if self.model.maximize else min)(costs, default=None)

    def dual_bound(self) -> int | None:
        bounds = map(self.value_of, self.model._bounds)
        return (min if self.model.maximize else max)(bounds, default=None)

    def _placed(self, error: Exception, user: object) -> Exception:
        return type(error)(f"{error}. That is in {user}, in the state {self}")

    def _value_for(self, node: Node, user: object) -> Any:
        try:
            return self._value(node)
        except _UNDEFINED as error:
            raise self._placed(error, user) from None

    @staticmethod
    def _any_is(wanted: bool, evaluate: Callable[[Any], object], items: Iterable[Any]) -> bool:
        """One operand may settle `&` or `|` though another has no value, in any order."""
        undefined = None
        for item in items:
            try:
                if evaluate(item) == wanted:
                    return True
            except _UNDEFINED as error:
                undefined = undefined or error
        if undefined:
            raise undefined
        return False

    def _value(self, node: Node) -> Any:
        op = node.op
        if op == "number" or op == "set":
            return node.value
        if op == "variable":
            return self.values[node.value.index]
        value = self._known.get(node)
        if value is not None:
            return value
        if op == "and":
            value = not self._any_is(False, self._value, node.args)
        elif op == "or":
            value = self._any_is(True, self._value, node.args)
        elif op == "select":
            value = self._value(node.args[1 if self._value(node.args[0]) else 2])
        elif op in _OPERATIONS:
            value = _OPERATIONS[op](*map(self._value, node.args))
        elif op.startswith("table"):
            value = self._look_up(node)
        else:
            value = self._of_set(node)
        self._known[node] = value
        return value

    def _of_set(self, node: Node) -> int:
        objects = node.args[0].objects
        assert objects is not None
        bits: int = self._value(node.args[0])
        if node.op == "complement":
            return objects.everything ^ bits
        bit = 1 << _inputs.member(self._value(node.args[1]), objects)
        if node.op == "contains":
            return bits & bit != 0
        return bits | bit if node.op == "insert" else bits & ~bit

    def _look_up(self, node: Node) -> Any:
        table = node.value
        if node.op == "table":
            entry = table.rows
            for axis, index in enumerate(node.args):
                entry = entry[require_within(table, axis, self._value(index))]
            return entry
        axes = [
            members(value) if index.objects else [require_within(table, axis, value)]
            for axis, (index, value) in enumerate((arg, self._value(arg)) for arg in node.args)
        ]
        entries = [
            reduce(operator.getitem, place, table.rows) for place in itertools.product(*axes)
        ]
        how = node.op.removeprefix("table ")
        if not entries and how not in ("add", "union"):
            raise ValueError(f"`.{how}` of {table} is taken over an empty set")
        return _OPERATIONS[how](*entries)


def join(model: Model, first: int | None, second: int) -> int:
    return second if first is None else int(_OPERATIONS[model._joins_by or "add"](first, second))


def describe(moves: Sequence[Move]) -> str:
    names = [f"`{move.transition.name}`" for move in moves]
    return ", ".join(names if len(names) <= 40 else [*names[:20], "...", *names[-20:]])


def value_of_solution(model: Model, moves: Sequence[Move]) -> int:
    """Raises ValueError, with the cause, if the moves are no solution."""
    state = State(model)
    total = None
    for step, move in enumerate([*moves, None]):
        if not state.is_allowed():
            raise ValueError(f"the state {state} breaks a state constraint")
        last = state.base_cost()
        if last is not None and move is None:
            return join(model, total, last)
        if last is not None or move is None:
            break
        if not state.applies(move) or (state.forced_move() or move) is not move:
            raise ValueError(
                f"step {step + 1}, {move.transition}, is not open in the state {state}"
            )
        cost = state.cost(move)
        total = total if cost is None else join(model, total, cost)
        state = state.after(move)
    raise ValueError(f"the state {state} is {'already a' if move else 'no'} base case")
