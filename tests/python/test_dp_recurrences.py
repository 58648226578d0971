"""Compiled models give what their recurrence does in plain Python."""

import itertools
import math
from fractions import Fraction

import pytest
import random_models
from stagewise import dp

REST = dp.IntExpr.state_cost()


@pytest.mark.parametrize("seed", range(48))
def test_a_random_model_has_the_optima_of_its_plain_recurrence(seed):
    assert random_models.compare(seed, threads=1 + seed % 2, engine="cpu") == {"cpu"}


def test_the_random_models_are_varied():
    cases = [random_models.Case(seed) for seed in range(48)]
    counts = [len(case.values(case.root)) for case in cases]
    assert counts.count(0) >= 2
    assert sum(count >= 10 for count in counts) >= 16


def test_random_models_pass_check_model():
    for seed in range(24):
        case = random_models.Case(seed)
        if "forced" not in case.kinds:
            assert dp.check_model(case.model()) is None


def value_after_one_step(formula, *numbers):
    model = dp.Model()
    done = model.add_int_var(0)
    variables = [model.add_int_var(number) for number in numbers]
    model.add_transition(dp.Transition("go", formula(*variables) + REST, effects=[(done, 1)]))
    model.add_base_case([done == 1])
    return dp.solve(model).value


def test_division_rounds_as_python_does():
    for top, bottom in itertools.product([-7, -6, 0, 7, 2**57 + 1], [-3, 2]):
        assert value_after_one_step(lambda a, b: a // b, top, bottom) == top // bottom
        assert value_after_one_step(lambda a, b: a % b, top, bottom) == top % bottom
        rounded = value_after_one_step(lambda a, b: math.ceil(a / b), top, bottom)
        assert rounded == math.ceil(Fraction(top, bottom))


def counter(steps, cost, maximize=False):
    model = dp.Model(maximize)
    count = model.add_int_var(0)
    model.add_transition(dp.Transition("step", cost + REST, effects=[(count, count + 1)]))
    model.add_base_case([count == steps])
    return model


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("cost", [2**30 - 1, 2**30, -(2**30), 2**31, 2**55, -(2**55)])
@pytest.mark.parametrize("steps", [2, 5])
def test_a_total_that_outgrows_32_bits_is_exact(steps, cost, maximize):
    result = dp.solve(counter(steps, cost, maximize))
    assert (result.status, result.value, result.bound) == ("optimal", steps * cost, steps * cost)


def test_a_long_solution_gets_the_stages_that_it_needs():
    assert len(dp.solve(counter(3000, 2)).transitions) == 3000


def test_a_variable_that_outgrows_32_bits_keeps_its_states_apart():
    model = dp.Model()
    size = model.add_int_var(1)
    model.add_transition(dp.Transition("double", 1 + REST, effects=[(size, 2 * size)]))
    model.add_base_case([size // 2**20 == 2**20])
    assert dp.solve(model).value == 40


@pytest.mark.parametrize("cost", [2**57, -(2**57)])
def test_a_total_that_outgrows_every_width_is_an_error(cost):
    with pytest.raises(OverflowError, match=r"below 2\*\*58.*`step`"):
        dp.solve(counter(3, cost))


def test_a_product_that_wraps_around_is_an_error():
    with pytest.raises(OverflowError, match="does not fit 64 bits"):
        value_after_one_step(lambda number: number * number * number % 7, 2**30)


def test_a_guard_may_come_after_what_it_guards():
    model = dp.Model()
    place = model.add_int_var(0)
    height = model.add_int_table([3, 1, 4])
    step = dp.Transition("on", height[place] + REST, [height[place] > 0, place < 3])
    step.add_effect(place, place + 1)
    model.add_transition(step)
    model.add_transition(dp.Transition("off", REST, [place == 3], [(place, 9)]))
    model.add_base_case([place == 9])
    assert dp.solve(model).value == 8


def test_a_first_state_that_is_a_goal_or_is_forbidden_needs_no_search():
    model = counter(0, 5)
    result = dp.solve(model, all_optima=True)
    assert (result.status, result.value, result.solutions) == ("optimal", 0, [[]])
    model.add_state_constr(False)
    assert dp.solve(model).status == "infeasible"
