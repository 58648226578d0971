"""Random small models, each stated twice: for `stagewise.dp`, and as a plain Python recurrence.

A formula is a function of a language and a state. One language builds expressions, and the other
computes with Python's own integers and sets.
"""

import math
import operator
import random
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from stagewise import dp


class State(NamedTuple):
    todo: object
    marks: object
    last: object
    count: object
    load: object = 0


class Plain:
    max, min, size, negation = max, min, len, operator.not_
    contains = operator.contains

    def __init__(self, case):
        self.case = case

    def entry(self, row, column):
        return self.case.matrix[row][column]

    def over(self, how, row, members):
        return how(self.entry(row, member) for member in members)

    def marks_of(self, member):
        return self.case.sets[member]

    def marks_over(self, members):
        return frozenset().union(*map(self.marks_of, members))

    def other_marks(self, marks):
        return frozenset(range(self.case.marks)) - marks

    def add(self, members, member):
        return members | {member}

    def remove(self, members, member):
        return members - {member}

    def choose(self, condition, yes, no):
        return yes if condition else no

    def ceil(self, top, bottom):
        return math.ceil(Fraction(top, bottom))


class Stated:
    max, min, negation = staticmethod(dp.max), staticmethod(dp.min), operator.invert
    size, contains = staticmethod(dp.SetExpr.len), staticmethod(dp.SetExpr.contains)
    add, remove = staticmethod(dp.SetExpr.add), staticmethod(dp.SetExpr.remove)
    other_marks = staticmethod(dp.SetExpr.complement)
    choose = staticmethod(dp.Condition.if_then_else)

    def __init__(self, case, model, mark):
        self.matrix = model.add_int_table(case.matrix)
        sets = model.add_set_table([sorted(one) for one in case.sets], object_type=mark)
        self.marks_of, self.marks_over = sets.__getitem__, sets.union

    def entry(self, row, column):
        return self.matrix[row, column]

    def over(self, how, row, members):
        return (
            self.matrix[row, members]
            if how is sum
            else getattr(self.matrix, how.__name__)(row, members)
        )

    def ceil(self, top, bottom):
        return math.ceil(top / bottom)


class Formula:
    """Draws the same formula whenever it is given the same seed. `one` is a transition's object."""

    def __init__(self, seed, language, state, one):
        self.draw, self.say, self.state, self.one = random.Random(seed), language, state, one

    def pick(self, depth, leaves, *inner):
        return self.draw.choice(inner if depth > 0 and self.draw.random() < 0.8 else leaves)()

    def element(self):
        return self.draw.choice([self.one, self.state.last])

    def items(self):
        todo = self.state.todo
        return self.draw.choice([todo, self.say.remove(todo, self.one), self.some_items()])

    def some_items(self):
        return self.say.add(self.state.todo, self.element())

    def marks(self, depth):
        say, choice = self.say, self.draw.choice
        joins = [operator.or_, operator.and_, operator.sub, operator.xor]
        return self.pick(
            depth,
            [lambda: self.state.marks, lambda: say.marks_of(self.element())],
            lambda: choice(joins)(self.marks(depth - 1), self.marks(depth - 1)),
            lambda: say.marks_over(self.items()),
            lambda: say.other_marks(self.marks(depth - 1)),
            lambda: say.choose(self.condition(depth - 1), self.marks(0), self.marks(depth - 1)),
        )

    def number(self, depth):
        say, choice, lower = self.say, self.draw.choice, depth - 1
        joins = [operator.add, operator.sub, say.max, say.min]
        divisions = [operator.floordiv, operator.mod, say.ceil]
        return self.pick(
            depth,
            [
                lambda: self.state.count + self.one % 5,
                lambda: say.entry(self.element(), self.element()),
                lambda: say.over(sum, self.element(), self.items()),
                lambda: say.over(choice([min, max]), self.element(), self.some_items()),
            ],
            lambda: choice(joins)(self.number(lower), self.number(lower)),
            lambda: self.number(lower) * (self.number(0) % 7 - 3),
            lambda: choice(divisions)(self.number(lower), self.number(0) % 4 * 2 - 3),
            lambda: sum(abs(self.number(0)) * factor for factor in range(-1, 3)),
            lambda: say.size(self.marks(lower)),
            lambda: say.choose(self.condition(lower), self.number(lower), self.number(lower)),
        )

    def condition(self, depth):
        say, choice, lower = self.say, self.draw.choice, depth - 1
        orders = [operator.lt, operator.le, operator.ge, operator.ne, operator.eq]
        joins = [operator.and_, operator.or_, operator.ne]
        return self.pick(
            depth,
            [
                lambda: choice(orders)(self.number(lower), self.number(lower)),
                lambda: choice(orders)(self.marks(lower), self.marks(lower)),
                lambda: say.contains(self.state.todo, self.element()),
            ],
            lambda: choice(joins)(self.condition(lower), self.condition(lower)),
            lambda: say.negation(self.condition(lower)),
        )

    def likely(self):
        return self.condition(1) | (self.number(0) % 5 != 0)


class Case:
    """Each object of a set is handled once. The rest of the model is drawn."""

    def __init__(self, seed):
        self.seed, draw = seed, random.Random(seed)
        self.objects, self.marks = draw.choice([6, 6, 64, 70, 130]), draw.choice([5, 64, 100])
        unit, least = draw.choice([1, 1, 10**7, 10**10]), draw.choice([0, -5])
        every = range(self.objects)
        self.matrix = [[unit * draw.randint(least, 9) for _ in every] for _ in every]
        self.sets = [frozenset(draw.sample(range(self.marks), 2)) for _ in every]
        self.maximize, self.join = draw.random() < 0.4, draw.choice(["add", "add", "max", "min"])
        self.kinds = ["free", *draw.sample(["free too", "forced", "costless"], draw.randint(0, 2))]
        self.active = draw.sample(range(self.objects), 6 - len(self.kinds))
        self.has = {part for part in ("constraint", "bound", "guide") if draw.random() < 0.6}
        self.goals, self.load_sign = draw.randint(1, 2), draw.choice([1, -1])
        self.capacity = draw.randint(6, 16)
        self.root = State(frozenset(self.active), frozenset(), draw.choice(every), 2)
        self.plain = Plain(self)
        self.values = cache(self._values)
        self.reached = {}

    def formula(self, role, language, state, one=1):
        return Formula(f"{self.seed} {role}", language, state, one)

    def joined(self, language, first, second):
        return first + second if self.join == "add" else getattr(language, self.join)(first, second)

    def step(self, language, state, kind, one):
        """The preconditions, the cost and the next state. A lower load never does harm."""
        formula = self.formula(kind, language, state, one)
        load = state.load * self.load_sign + formula.number(0) % 5
        preconditions = [language.contains(state.todo, one), formula.likely()]
        preconditions.append(
            formula.number(1) % 4 == 0 if kind == "forced" else load <= self.capacity
        )
        todo, count = language.remove(state.todo, one), formula.number(1) % 5 - 2
        child = State(todo, formula.marks(1), one, count, load * self.load_sign)
        return preconditions, None if kind == "costless" else formula.number(3), child

    def goal(self, language, state, number):
        formula = self.formula(f"goal {number}", language, state)
        conditions = [language.size(state.todo) <= number, *[formula.condition(1)] * number]
        return conditions, formula.number(1)

    def constraints(self, language, state):
        ones = self.active if "constraint" in self.has else []
        return [
            language.negation(language.contains(state.todo, one))
            | self.formula("constraint", language, state, one).likely()
            for one in ones
        ]

    def _values(self, state):
        """The value of every solution from this state."""
        plain = self.plain
        if not all(self.constraints(plain, state)):
            return []
        goals = [self.goal(plain, state, number) for number in range(self.goals)]
        if costs := [cost for conditions, cost in goals if all(conditions)]:
            return [self.best(costs)]
        steps = [
            (kind, cost, child)
            for kind in self.kinds
            for preconditions, cost, child in (
                self.step(plain, state, kind, one) for one in self.active
            )
            if all(preconditions)
        ]
        values = [
            rest if cost is None else self.joined(plain, cost, rest)
            for _, cost, child in [step for step in steps if step[0] == "forced"][:1] or steps
            for rest in self.values(child)
        ]
        if values:
            self.reached[state] = self.best(values)
        return values

    def best(self, values):
        return (max if self.maximize else min)(values, default=None)

    def model(self):
        model = dp.Model(maximize=self.maximize)
        item, mark = model.add_object_type(self.objects), model.add_object_type(self.marks)
        state = State(
            model.add_set_var(item, self.active),
            model.add_set_var(mark, []),
            model.add_element_var(item, self.root.last),
            model.add_int_var(self.root.count),
            model.add_int_resource_var(0, less_is_better=self.load_sign > 0),
        )
        say, rest = Stated(self, model, mark), dp.IntExpr.state_cost()
        for kind in self.kinds:
            for one in self.active:
                preconditions, cost, child = self.step(say, state, kind, one)
                cost = rest if cost is None else self.joined(say, cost, rest)
                effects = list(zip(state, child, strict=True))
                step = dp.Transition(f"{kind} {one}", cost, preconditions, effects)
                model.add_transition(step, forced=kind == "forced")
        for number in range(self.goals):
            model.add_base_case(*self.goal(say, state, number))
        for condition in self.constraints(say, state):
            model.add_state_constr(condition)
        self.values(self.root)
        for role in ("bound", "other bound") if "bound" in self.has else ():
            # Any formula is a bound once it is shifted by its worst error.
            errors = [
                value - self.formula(role, self.plain, known).number(2)
                for known, value in self.reached.items()
            ]
            model.add_dual_bound(
                self.formula(role, say, state).number(2) + (self.best(errors) or 0)
            )
        if "guide" in self.has:
            model.set_guide(self.formula("guide", say, state).number(2) / 3)
        return model


def compare(seed, **options):
    """Returns the engines that ran."""
    case = Case(seed)
    model, values = case.model(), case.values(case.root)
    best = case.best(values)
    expected = ("optimal" if values else "infeasible", best)
    results = [dp.solve(model, **more, **options) for more in ({}, {"plain": True})]
    results.append(dp.solve(model, all_optima=True, **options))
    for result in results:
        assert (result.status, result.value) == expected, (seed, result, expected)
    assert (results[-1].optima or 0) == values.count(best), seed
    narrow = dp.solve(model, beam=2, **options)
    assert narrow.value is None or narrow.value in values, seed
    assert narrow.status in ("feasible", "unknown") or (narrow.status, narrow.value) == expected
    assert best is None or narrow.bound is None or case.best([narrow.bound, best]) == narrow.bound
    return {result.engine for result in results}
