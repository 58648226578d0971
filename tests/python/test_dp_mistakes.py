"""A mistake in a model raises an exception in the user's own terms."""

import math

import numpy as np
import pytest
from stagewise import dp

REST = dp.IntExpr.state_cost()


class Parts:
    """Three jobs, to be done in any order."""

    def __init__(self, maximize=False, less_is_better=True):
        self.model = model = dp.Model(maximize)
        self.job = model.add_object_type(3, name="job")
        self.todo = model.add_set_var(self.job, [0, 1, 2], name="todo")
        self.last = model.add_element_var(self.job, 0, name="last")
        self.now = model.add_int_resource_var(0, less_is_better, name="now")
        self.time = model.add_int_table([[4, 1, 6], [2, 5, 3], [9, 8, 7]], name="time")
        model.add_base_case([self.todo.is_empty()])

    def with_jobs(self, forced=False, cost=None):
        for one in range(3):
            end = self.now + self.time[self.last, one]
            effects = [(self.todo, self.todo.remove(one)), (self.now, end), (self.last, one)]
            own = end if cost is None else cost
            step = dp.Transition(f"do {one}", own + REST, [self.todo.contains(one)], effects)
            self.model.add_transition(step)
            if forced and one == 2:
                self.model.add_transition(step, forced=True)
        return self.model

    def add(self, cost=REST, effects=()):
        self.model.add_transition(dp.Transition("extra", cost, effects=effects))


@pytest.mark.parametrize(
    ("mistake", "error", "words"),
    [
        (lambda p: p.now > 0 and p.now < 5, TypeError, "Write `&`"),
        (lambda p: max(p.now, 3), TypeError, "`dp.max`"),
        (lambda p: p.now > 0 & p.now < 5, TypeError, "brackets"),
        (lambda p: [1, 2, 3][p.last], TypeError, "add_int_table"),
        (lambda p: 1 in p.todo, TypeError, "`.contains`"),
        (lambda p: len(p.todo), TypeError, r"`.len\(\)`"),
        (lambda p: p.now + 0.5, ValueError, "whole number, not 0.5"),
        (lambda p: p.now / 2 + 1, TypeError, "math.ceil"),
        (lambda p: p.now + (p.now > 1), TypeError, "if_then_else"),
        (lambda p: p.now + 2**58, OverflowError, r"2\*\*58"),
        (lambda p: p.time[0], IndexError, "`time` has 2 dimensions"),
        (lambda p: p.time[0, -1], IndexError, "-1 is outside the table `time`"),
        (lambda p: p.todo.add(3), IndexError, "3 objects of the type `job`"),
        (lambda p: p.now + Parts().now, ValueError, "two models"),
        (lambda p: p.model.add_dual_bound(Parts().now), ValueError, "another model"),
        (lambda p: p.model.add_dual_bound(REST), ValueError, "state_cost"),
        (lambda p: p.model.add_int_table([1, math.inf]), ValueError, "large number for infinity"),
        (lambda p: p.model.add_int_table(np.array([1, np.nan])), ValueError, "not nan"),
        (lambda p: p.model.add_int_table([[1, 2], [3]]), ValueError, "differ in length"),
        (lambda p: p.model.add_int_table({0: 1}), TypeError, "not dict"),
        (lambda p: p.model.add_int_table(["1"]), TypeError, "whole number"),
        (lambda p: p.model.add_int_table(np.array([2**63], np.uint64)), OverflowError, "58"),
        (lambda p: p.model.add_bool_table([0, 2]), ValueError, "truth values"),
        (lambda p: p.model.add_set_var(p.job, [1, 0, 1]), ValueError, "lists 1 twice"),
        (lambda p: p.model.add_set_var(p.model.add_object_type(1025), []), ValueError, "1024"),
        (lambda p: p.model.add_element_var(p.job, 4), IndexError, "from 0 to 3"),
        (lambda p: p.model.add_base_case(p.now == 3), TypeError, "must be a list"),
        (lambda p: p.add(cost=1), ValueError, "`extra` must use `dp.IntExpr.state_cost"),
        (lambda p: p.add(cost=2 * REST), ValueError, "once"),
        (lambda p: p.add(cost=1 - REST), ValueError, "once"),
        (lambda p: p.add(cost=dp.max(1, 1 + REST)), ValueError, "once"),
        (lambda p: (p.with_jobs(), p.add(cost=dp.max(1, REST))), ValueError, "earlier ones"),
        (lambda p: p.add(effects=[(p.now, 1), (p.now, 2)]), ValueError, "two effects on.*`now`"),
        (lambda p: p.add(effects=[(p.now + 1, 1)]), TypeError, "start with a variable"),
        (lambda p: p.add(effects=[(p.todo, p.now)]), TypeError, "must be a set"),
        (lambda p: dp.Model(float_cost=True), ValueError, "whole numbers"),
        (lambda p: dp.solve(dp.Model()), ValueError, "no goal"),
        (lambda p: dp.solve(p.with_jobs(), speed=3), TypeError, "unknown option 'speed'"),
        (lambda p: dp.solve(p.with_jobs(), time_limit=-1), ValueError, "time"),
        (lambda p: dp.solve(p.with_jobs(), initial=["do 0"]), ValueError, "no base case"),
        (lambda p: dp.solve(p.with_jobs(), initial=["do 7"]), ValueError, "no transition"),
    ],
)
def test_a_mistake_is_named_where_it_is_made(mistake, error, words):
    with pytest.raises(error, match=words):
        mistake(Parts())


@pytest.mark.parametrize("run", [dp.solve, dp.check_model])
@pytest.mark.parametrize(
    ("cost", "error", "words"),
    [
        (lambda p: p.time[p.last + 1, 0], IndexError, "3 is outside the table `time`.*last = 2"),
        (lambda p: 7 // (p.last - 1), ZeroDivisionError, "7 is divided by zero.*last = 1"),
        (lambda p: p.time.min(0, p.todo.remove(1)), ValueError, r"empty set.*todo = \{1\}"),
        (lambda p: p.todo.add(p.last + 1).len(), IndexError, "3 is not among"),
    ],
)
def test_an_expression_without_a_value_is_reported_with_its_state(cost, error, words, run):
    parts = Parts()
    with pytest.raises(error, match=words):
        run(parts.with_jobs(cost=cost(parts) - 100))


@pytest.mark.parametrize("run", [dp.solve, dp.check_model])
def test_a_cycle_is_an_error(run):
    parts = Parts()
    parts.add()
    with pytest.raises(ValueError, match="cycle: `extra` leads from"):
        run(parts.with_jobs())


def test_a_part_without_a_name_is_called_by_its_python_variable():
    model = dp.Model()
    prices = model.add_int_table([1, 2])
    with pytest.raises(IndexError, match="the table `prices`"):
        prices[2]


def test_too_many_bits_of_state_are_refused():
    parts = Parts()
    parts.model.add_set_var(parts.model.add_object_type(1024), [])
    with pytest.raises(ValueError, match="a state may have 1024"):
        dp.solve(parts.with_jobs())


def test_check_model_shows_where_a_bound_is_too_high():
    parts = Parts()
    model = parts.with_jobs()
    model.add_dual_bound(parts.now)
    dp.check_model(model)
    model.add_dual_bound(6 * parts.todo.len())
    # Jobs 1, 0 and 2 end at 1, 3 and 9.
    words = r"line \d+ of test_dp_mistakes.py is unsound. It is 18 .* 13, by `do 1`, `do 0`, `do 2`"
    with pytest.raises(ValueError, match=words):
        dp.check_model(model)


def test_check_model_shows_where_a_bound_on_a_maximum_is_too_low():
    model = Parts(maximize=True, less_is_better=False).with_jobs()
    model.add_dual_bound(10)
    with pytest.raises(ValueError, match=r"unsound\. It is 10 .*at the start"):
        dp.check_model(model)


def test_check_model_shows_a_resource_that_points_the_wrong_way():
    model = dp.Model()
    step = model.add_int_var(0)
    fuel = model.add_int_resource_var(5, less_is_better=True)
    for name, cost in (("fast", 4), ("slow", 1)):
        effects = [(step, step + 1), (fuel, fuel - cost)]
        model.add_transition(dp.Transition(name, 5 - cost + REST, [fuel >= cost], effects))
    model.add_base_case([step == 2])
    with pytest.raises(ValueError, match=r"less of the variable `fuel` is not always.*`fast`"):
        dp.check_model(model)


def test_check_model_shows_a_transition_that_must_not_be_forced():
    with pytest.raises(
        ValueError, match=r"`do 2` must not be forced.*With it.* 36.*without it.* 18"
    ):
        dp.check_model(Parts().with_jobs(forced=True))


def test_a_solution_below_a_bound_is_never_called_optimal():
    model = Parts().with_jobs()
    model.add_dual_bound(1000)
    with pytest.raises(ValueError, match="check_model"):
        dp.solve(model, initial=["do 0", "do 1", "do 2"])
