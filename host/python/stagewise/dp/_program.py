"""A model as the engines run it: forward from the target state, minimising.

A label holds a state and the cost so far. Each family of transitions gets terms for its child, in
the parent's variables, so that the children share the work that they have in common.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from . import _analysis
from ._data import Data
from ._labels import Labels
from ._model import Model
from ._nodes import Node, by_shape
from ._rolling import Roller, Rows
from ._terms import LOOPS, Term, Terms
from ._transitions import Move

NO_BOUND = -(2**63)
_NEVER = 2**60


@dataclass(frozen=True)
class Family:
    """Transitions of one shape. Without a scope there is only one."""

    forced: bool
    scope: int | None
    members: Term | None  # The positions worth trying; else all of them up to `count`.
    count: Term | None
    move: Term
    precondition: Term
    cost: Term  # The cost up to and including this transition.
    variables: tuple[Term, ...]  # The child's.
    allowed: Term
    is_goal: Term
    value: Term  # Of the solution if the child is a goal, and else a bound.
    fits: Term  # The child's values exist, and a label can hold them.
    guide: tuple[Term, ...]  # A numerator and a denominator, if there is one.


@dataclass(frozen=True)
class Program:
    """All that decides the code."""

    value_bits: int
    largest: int
    slots: int
    joins_by: str
    variables: tuple[Term, ...]
    families: tuple[Family, ...]
    children: Term
    family_of_move: Term  # The addresses of two arrays.
    position_of_move: Term
    costly_bound: Term | None
    guide_refines_bound: bool  # If so, beams rank by the two together.

    @property
    def functions(self) -> list[str]:
        guided = any(family.guide for family in self.families)
        return ["branch", "apply"] + ["sift"] * guided + ["bound"] * bool(self.costly_bound)


class Lowering:
    """Splits a model into a program and its data. Raises `TooNarrow` if a number does not fit."""

    def __init__(self, model: Model, value_bits: int, add_zero_bound: bool) -> None:
        self._model = model
        self.terms = terms = Terms()
        self.data = data = Data(terms, value_bits)
        self.labels = Labels(model._variables, data)
        self._highest = _analysis.highest_elements(model)
        checked = {
            variable: min(highest, variable.objects.number)
            for variable, highest in self._highest.items()
            if variable.objects
        }
        self._roller = Roller(data, self.labels.terms, checked)
        opposite = {"max": "min", "min": "max"} if model.maximize else {}
        self._joins_by = opposite.get(model._joins_by or "add", model._joins_by or "add")
        self.root_cost = {"add": 0, "max": -data.largest, "min": data.largest}[self._joins_by]
        self._cost = terms.make("cost", bits=data.largest.bit_length())
        self._allowed = self._roller.term(Node("and", (rule.node for rule in model._constraints)))
        self._is_goal, self._last_cost = self._base_cases()

        numbered = {move.as_node(): number for number, move in enumerate(model._moves)}
        groups = [[numbered[node] for node in nodes] for nodes in by_shape(numbered).values()]
        rolled = [self._roll([model._moves[number] for number in group]) for group in groups]
        bounds = self._bounds() + ([terms.literal(0)] if add_zero_bound else [])
        costly = [
            bound
            for bound in bounds
            if any(
                rows and self._loops_for_each_row(terms.replace(bound, changes), rows.scope)
                for rows, changes in rolled
            )
        ]
        cheap = [bound for bound in bounds if bound not in costly]
        self._guide = self._guide_or_unrounded(cheap)
        families = [
            self._family(group, rows, changes, cheap)
            for group, (rows, changes) in zip(groups, rolled, strict=True)
        ]
        owners, positions = [0] * len(numbered), [0] * len(numbered)
        for owner, (group, (rows, _)) in enumerate(zip(groups, rolled, strict=True)):
            for number, position in zip(group, rows.positions if rows else [0], strict=True):
                owners[number], positions[number] = owner, position
        self.children = max(1, sum(not move.forced for move in model._moves))
        slots = [
            data.slot(self.children),
            *(data.slot(data.add_numbers(cells)) for cells in (owners, positions)),
        ]
        costly_bound = self._bound(self._cost, costly) if costly else None
        self.program = Program(
            value_bits,
            data.largest,
            len(data.slots),
            self._joins_by,
            tuple(self.labels.terms.values()),
            tuple(families),
            slots[0],
            slots[1],
            slots[2],
            costly_bound,
            model._guide is None,
        )

    def signature(self) -> str:
        return f"{self.terms.listing()} {self.program}"

    def _minimised(self, term: Term) -> Term:
        return self.terms.make("sub", self.terms.literal(0), term) if self._model.maximize else term

    def _base_cases(self) -> tuple[Term, Term]:
        cases = [(condition.node, cost.node) for condition, cost in self._model._base_cases]
        is_goal = self._roller.term(Node("or", (condition for condition, _ in cases)))
        if len(cases) == 1:
            return is_goal, self._minimised(self._roller.term(cases[0][1]))
        never = Node("literal", value=-_NEVER if self._model.maximize else _NEVER)
        costs = [Node("select", (*case, never)) for case in cases]
        best = Node("max" if self._model.maximize else "min", costs)
        return is_goal, self._minimised(self._roller.term(best))

    def _bounds(self) -> list[Term]:
        groups = by_shape(rule.node for rule in self._model._bounds).values()
        tightest = "min" if self._model.maximize else "max"
        return [self._minimised(self._roller.term(Node(tightest, nodes))) for nodes in groups]

    def _guide_or_unrounded(self, bounds: list[Term]) -> tuple[Term, ...]:
        """A bound that rounds a quotient ties many states, which the quotient tells apart."""
        if self._model._guide:
            return tuple(map(self._roller.term, self._model._guide.node.args))
        stated = [bound.args[1] if self._model.maximize else bound for bound in bounds]
        return next((bound.args for bound in stated if bound.op in ("div", "div_up")), ())

    def _bound(self, cost: Term, bounds: list[Term]) -> Term:
        if bounds:
            return self.terms.make(self._joins_by, cost, self.terms.fold("max", bounds))
        return cost if self._joins_by == "max" else self.terms.literal(NO_BOUND)

    @staticmethod
    def _loops_for_each_row(term: Term, scope: int) -> bool:
        seen, waiting = {term}, [term]
        while waiting:
            term = waiting.pop()
            if term.has_loop and scope in term.scopes:
                if term.op in LOOPS:
                    return True
                waiting += set(term.args) - seen
                seen.update(term.args)
        return False

    def _roll(self, moves: list[Move]) -> tuple[Rows | None, dict[Term, Term]]:
        """The rows, and what each variable that they change becomes."""
        rows = None
        if len(moves) > 1:
            rows = self._roller.rows_for([move.precondition for move in moves], matter_if=True)
        changes = {}
        for variable in moves[0].effects:
            value = self._roller.merge([move.effects[variable] for move in moves], rows)
            if (
                variable.kind == "element"
                and variable.objects
                and self._highest[variable] > variable.objects.number
            ):
                value = self.terms.make("index", value, self.data.slot(variable.objects.number + 1))
            changes[self.labels.terms[variable]] = value
        return rows, changes

    def _family(
        self, numbers: list[int], rows: Rows | None, changes: dict[Term, Term], bounds: list[Term]
    ) -> Family:
        terms, moves = self.terms, [self._model._moves[number] for number in numbers]

        def simplified(term: Term) -> Term:
            return terms.replace(term, rows.known, rows.scope) if rows else term

        def in_child(term: Term) -> Term:
            return simplified(terms.replace(term, changes))

        cost = self._cost
        if costs := [move.cost for move in moves if move.cost]:
            own = self._minimised(self._roller.merge(costs, rows))
            cost = simplified(terms.make(self._joins_by, cost, own))
        is_goal = in_child(self._is_goal)
        total = terms.make(self._joins_by, cost, in_child(self._last_cost))
        bound = self._bound(cost, list(map(in_child, bounds)))
        guide = list(map(in_child, self._guide))
        fits = [*self._within(cost, "le")]
        for variable in changes:
            fits += self._within(in_child(variable), "le")
        if_goal = terms.make(
            "or", terms.make("not", is_goal), terms.fold("and", [*self._within(total, "lt")])
        )
        return Family(
            moves[0].forced,
            rows.scope if rows else None,
            rows.members if rows else None,
            self.data.slot(len(moves)) if rows and not rows.members else None,
            self._roller.column(numbers, rows),
            simplified(self._roller.merge([move.precondition for move in moves], rows)),
            cost,
            tuple(map(in_child, self.labels.terms.values())),
            in_child(self._allowed),
            is_goal,
            terms.make("select", is_goal, total, bound),
            terms.fold("and", [*fits, if_goal]),
            (self._minimised(guide[0]), guide[1]) if guide else (),
        )

    def _within(self, term: Term, comparison: str) -> Iterator[Term]:
        if term.words or term.op in ("index", "position"):
            yield self.terms.make("defined", term)
            return
        yield self.terms.make(comparison, self.terms.literal(-self.data.largest), term)
        yield self.terms.make(comparison, term, self.terms.literal(self.data.largest))
