"""Tests a model's promises against the true value of every state that it can reach."""

import operator
from collections.abc import Iterator
from dataclasses import dataclass, field

from ._model import Model
from ._recurrence import State, Values, describe, join
from ._transitions import Move

MOST_STATES = 200_000
_NO_COMPLETION = "no base case can be reached"


@dataclass
class _Visit:
    path: tuple[Move, ...]
    best: int | None = None  # Of what remains.
    rest: tuple[Move, ...] = ()
    depths: set[int] = field(default_factory=set)
    children: list[tuple[Move, int | None, Values]] = field(default_factory=list)
    is_goal: bool = False


def check_model(model: Model) -> None:
    """Raises ValueError, with a counter-example, if the model could give a wrong optimum.

    It tests the dual bounds, the resources and the forced transitions on every state, and so needs
    a small instance.
    """
    require_complete(model)
    for fault in _Checker(model).faults():
        raise ValueError(fault)


def require_complete(model: Model) -> None:
    if not isinstance(model, Model):
        raise TypeError(f"expected a `dp.Model`, not {type(model).__name__}")
    if not model._base_cases:
        raise ValueError("the model has no goal: give it one with `add_base_case`")


def cycle_message(state: State, moves: list[Move]) -> str:
    return (
        f"the model has a cycle: {describe(moves)} leads from the state {state} back to it. "
        "Every sequence of transitions must come to an end"
    )


class _Checker:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.beats = operator.gt if model.maximize else operator.lt
        self.visits: dict[Values, _Visit] = {}

    def faults(self) -> Iterator[str]:
        root = State(self.model)
        if not root.is_allowed():
            return
        self._solve(root.values, ())
        self.visits[root.values].depths.add(0)
        for values in reversed(self.visits):
            for _, _, child in self.visits[values].children:
                self.visits[child].depths |= {depth + 1 for depth in self.visits[values].depths}
        inner = [(values, visit) for values, visit in self.visits.items() if not visit.is_goal]
        inner.sort(key=lambda pair: len(pair[1].path))
        for values, visit in inner:
            yield from self._bound_faults(State(self.model, values), visit)
        for values, visit in inner:
            yield from self._forcing_faults(State(self.model, values), visit)
        yield from self._dominance_faults(inner)

    def _steps(self, state: State, moves: list[Move]) -> list[tuple[Move, int | None, Values]]:
        successors = ((move, state.after(move)) for move in moves)
        return [(move, state.cost(move), to.values) for move, to in successors if to.is_allowed()]

    def _solve(self, start: Values, path: tuple[Move, ...]) -> None:
        """Depth first. A state enters `visits` after all that follow it."""
        open_visits: dict[Values, _Visit] = {}
        stack = [(start, path)]
        while stack:
            values, path = stack[-1]
            if values in self.visits:
                stack.pop()
            elif values in open_visits:
                self.visits[values] = self._close(open_visits.pop(values))
            else:
                visit = open_visits[values] = self._open(values, path)
                for move, _, child in visit.children:
                    if child in open_visits:
                        loop = [*path[len(open_visits[child].path) :], move]
                        raise ValueError(cycle_message(State(self.model, child), loop))
                    stack.append((child, (*path, move)))

    def _open(self, values: Values, path: tuple[Move, ...]) -> _Visit:
        if len(self.visits) + len(path) ** 2 // 128 > MOST_STATES:
            raise ValueError(
                "`check_model` visits every state, and this instance has too many: give it a "
                f"smaller one, of at most {MOST_STATES} states"
            )
        state = State(self.model, values)
        visit = _Visit(path, state.base_cost())
        visit.is_goal = visit.best is not None
        visit.children = [] if visit.is_goal else self._steps(state, state.moves())
        return visit

    def _close(self, visit: _Visit) -> _Visit:
        for move, cost, values in visit.children:
            child = self.visits[values]
            if child.best is not None and self._better(join(self.model, cost, child.best), visit):
                visit.best, visit.rest = join(self.model, cost, child.best), (move, *child.rest)
        return visit

    def _better(self, value: int | None, than: _Visit) -> bool:
        return value is not None and (than.best is None or self.beats(value, than.best))

    def _place(self, values: Values) -> str:
        path = self.visits[values].path
        how = f"after {describe(path)}" if path else "at the start"
        return f"the state {State(self.model, values)}, {how}"

    @staticmethod
    def _future(visit: _Visit) -> str:
        if visit.best is None:
            return _NO_COMPLETION
        return f"the best that remains is {visit.best}, by {describe(visit.rest)}"

    def _bound_faults(self, state: State, visit: _Visit) -> Iterator[str]:
        if self.model._guide:
            state.value_of(self.model._guide)
        for bound in self.model._bounds:
            claim = state.value_of(bound)
            if visit.best is not None and self.beats(visit.best, claim):
                yield (
                    f"{bound.origin} is unsound. It is {claim} in {self._place(state.values)}. "
                    f"But there {self._future(visit)}"
                )

    def _forcing_faults(self, state: State, visit: _Visit) -> Iterator[str]:
        forced = state.forced_move()
        if forced is None:
            return
        others = [move for move in self.model._moves if not move.forced and state.applies(move)]
        free = _Visit(visit.path, children=self._steps(state, others))
        for move, _, child in free.children:
            self._solve(child, (*visit.path, move))
        if self._better(self._close(free).best, visit):
            yield (
                f"{forced.transition} must not be forced in {self._place(state.values)}. With it "
                f"{self._future(visit)}, and without it {self._future(free)}"
            )

    def _dominance_faults(self, inner: list[tuple[Values, _Visit]]) -> Iterator[str]:
        """The search compares only states that the same number of transitions reach."""
        variables = self.model._variables
        resources = [one for one in variables if one.less_is_better is not None]
        segments: dict[Values, list[Values]] = {}
        for values, _ in inner:
            key = tuple(values[one.index] for one in variables if one.less_is_better is None)
            segments.setdefault(key, []).append(values)
        signs = [(one.index, 1 if one.less_is_better else -1) for one in resources]
        for segment in segments.values():
            for kept, dropped in ((first, second) for first in segment for second in segment):
                strong, weak = self.visits[kept], self.visits[dropped]
                if (
                    self._better(weak.best, strong)
                    and all(sign * (kept[index] - dropped[index]) <= 0 for index, sign in signs)
                    and strong.depths & weak.depths
                ):
                    wrong = " and ".join(
                        f"{'less' if one.less_is_better else 'more'} of {one}"
                        for one in resources
                        if kept[one.index] != dropped[one.index]
                    )
                    yield (
                        f"{wrong} is not always better. In {self._place(kept)}, "
                        f"{self._future(strong)}. It would push out {self._place(dropped)}, where "
                        f"{self._future(weak)}"
                    )
