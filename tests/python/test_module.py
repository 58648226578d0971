"""The Python API."""

import _thread
import pickle
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest
import stagewise

TRIANGLE = [[0, 3, 4], [3, 0, 5], [4, 5, 0]]
HARD_SHOP = np.random.default_rng(1).integers(1, 100, (50, 20))


@pytest.mark.parametrize("convert", [list, np.array, lambda rows: np.array(rows, np.float32)])
def test_arrays_and_lists_give_the_same_result(convert):
    result = stagewise.solve_tsp(convert(TRIANGLE))
    assert (result.status, result.value, result.bound) == ("optimal", 12, 12)
    assert result.solution["sequence"] == [1, 2, 3]


def test_decimals_are_exact_and_floating_point_distances_work():
    assert stagewise.solve_single(np.array([0.1, 0.2], np.float32)).value == 0.3
    points = np.random.default_rng(2).random((30, 2)) * 500
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    expected = stagewise.solve_tsp(points=points).value
    assert stagewise.solve_tsp(distances).value == pytest.approx(expected, abs=1e-4)


def test_each_problem_has_its_function():
    assert stagewise.solve_tsp(TRIANGLE, names="abc", start="b", end="c").value == 7
    assert (
        stagewise.solve_tsptw(TRIANGLE, [(0, 99), (20, 30), (0, 4)], objective="makespan").value
        == 23
    )
    assert stagewise.solve_sop(TRIANGLE, [(2, 3)]).value == 8
    assert stagewise.solve_vrp(TRIANGLE, [0, 2, 2], 3).value == 14
    assert stagewise.solve_vrp(TRIANGLE, [0, 2, 2], 3, vehicles=1).status == "infeasible"
    assert stagewise.solve_qap([[0, 2], [1, 0]], [[0, 5], [3, 0]]).solution["sequence"] == [2, 1]
    assert stagewise.solve_lop([[0, 1], [4, 0]]).value == 4


def test_files_are_read_and_results_survive_pickling(root):
    instance = stagewise.read(root / "examples/orders.csv", objective="max-lateness")
    assert (instance.name, instance.problem) == ("orders", "single")
    result = pickle.loads(pickle.dumps(stagewise.solve(instance)))
    assert result.value == max(job["lateness"] for job in result.solution["jobs"])
    assert result._repr_svg_().startswith("<svg")
    assert stagewise.solve(instance, initial=result, upper_bound=result.value).status == "optimal"


def test_pricing_returns_the_most_negative_routes():
    customers = [{"at": [3, 0], "delivery": 1}, {"at": [3, 4], "delivery": 1}]
    fleet = {"depots": [{"at": [0, 0]}], "vehicles": [{"capacity": 2}], "customers": customers}
    pricing = stagewise.price_routes(stagewise.read(fleet), np.array([7.5, 9]), 5)
    assert pricing.exact
    assert [(route.cost, route.reduced_cost) for route in pricing.routes] == [
        (12, -4.5),
        (12, -4.5),
        (6, -1.5),
    ]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: stagewise.solve_tsp([[0, 1], [1]]), "must have 2 items"),
        (lambda: stagewise.solve_tsp([[0, np.nan], [1, 0]]), "not a finite number"),
        (lambda: stagewise.solve_flowshop([[1, -2]]), "must not be negative"),
        (lambda: stagewise.solve_flowshop([[1, 2]], threads="two"), "threads"),
        (lambda: stagewise.solve_flowshop([[1, 2]], initial=[1, 1]), "twice"),
        (lambda: stagewise.read("no-such-file"), "No such file"),
    ],
)
def test_bad_input_is_a_value_error_with_the_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_a_misspelt_option_is_a_type_error():
    with pytest.raises(TypeError, match="timelimit"):
        stagewise.solve_tsp(TRIANGLE, timelimit=1)


def test_other_threads_run_and_ctrl_c_keeps_the_result():
    # The timer's thread can only run if the solver has released the GIL.
    signal.signal(signal.SIGINT, signal.default_int_handler)  # A background shell ignores it.
    threading.Timer(0.3, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt) as caught:
        stagewise.solve_flowshop(HARD_SHOP)
    assert (caught.value.result.status, caught.value.result.stopped_by) == ("feasible", "interrupt")


def test_progress_is_reported_and_its_exception_stops_the_search():
    def watch(progress):
        if progress.bound is not None:
            raise LookupError(progress.bound, progress.value)

    with pytest.raises(LookupError) as caught:
        stagewise.solve_flowshop(HARD_SHOP, progress=watch)
    assert 0 < caught.value.args[0] < caught.value.args[1]


def test_the_module_is_the_command_too(root):
    words = [sys.executable, "-m", "stagewise", "solve", root / "examples/harbour.tsp", "--json"]
    assert '"status": "optimal"' in subprocess.check_output(words, text=True)


def test_the_typed_options_are_those_of_the_table():
    in_users_units = {"upper_bound", "progress"}
    typed = set(stagewise._options.CommonOptions.__annotations__)
    assert typed - in_users_units == set(stagewise._core.search_options)


@pytest.mark.parametrize(
    ("name", "value"),
    [("threads", 5000), ("time_limit", -1), ("work_limit", -1), ("gap", 2), ("expansions", -1)],
)
def test_an_option_out_of_range_is_named(name, value):
    with pytest.raises(ValueError, match=f"the option {name} must"):
        stagewise.solve_flowshop([[1, 2]], **{name: value})
