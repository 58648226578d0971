"""Limits, checkpoints and the cache of compiled code, for models in Python."""

import _thread
import random
import shutil
import signal
import threading

import knapsack
import numpy as np
import pytest
import talent_scheduling
import tsptw
from stagewise import dp


def film(scenes, seed=0, rise=0):
    draw = random.Random(seed)
    casts = [[who for who in range(12) if draw.random() < 0.3] for _ in range(scenes)]
    days, wages = ([1 + int(9 * draw.random()) for _ in range(count)] for count in (scenes, 12))
    return talent_scheduling.build(casts, days, [wage + rise for wage in wages])


def names(result):
    return [step.name for step in result.transitions]


def test_a_work_limit_gives_a_solution_and_a_bound():
    result = dp.solve(film(50), work_limit=10**9)
    assert (result.status, result.stopped_by, len(names(result))) == ("feasible", "work", 50)
    assert 0 < result.bound < result.value


def test_little_memory_gives_the_same_optimum():
    whole, sliced = dp.solve(film(18)), dp.solve(film(18), memory_limit="6M")
    assert sliced.stats["peak_bytes"] < whole.stats["peak_bytes"]
    assert (sliced.status, sliced.value) == ("optimal", whole.value)


def test_other_threads_run_and_ctrl_c_keeps_the_result():
    signal.signal(signal.SIGINT, signal.default_int_handler)  # A background shell ignores it.
    timers = [threading.Timer(0.1, _thread.interrupt_main)]

    def start_once(now):
        if timers and now.value is not None:
            timers.pop().start()

    with pytest.raises(KeyboardInterrupt) as caught:
        dp.solve(film(50), progress=start_once)
    result = caught.value.result
    assert (result.status, result.stopped_by, len(names(result))) == ("feasible", "interrupt", 50)


def test_a_maximum_is_reported_and_limited_with_its_own_sign():
    model, seen = knapsack.build(*knapsack.EXAMPLE), []
    assert dp.solve(model, progress=seen.append).value == 63
    assert all((now.value or 0) <= 63 <= now.bound for now in seen)
    assert seen
    assert dp.solve(model, upper_bound=63).value == 63
    assert dp.solve(model, upper_bound=64).status == "infeasible"


def test_a_result_or_its_names_can_start_a_search():
    first = dp.solve(film(30), beam=4)
    assert (first.status, first.stopped_by) == ("feasible", "beam")
    for initial in (first, names(first)):
        assert dp.solve(film(30), initial=initial, time_limit=0).value == first.value


def stop_at_a_solution(model, folder):
    def stop(now):
        if now.value is not None:
            raise LookupError

    with pytest.raises(LookupError) as caught:
        dp.solve(model, checkpoint=folder, progress=stop, threads=1)
    return caught.value.result


def test_a_stopped_search_resumes_to_the_optimum(tmp_path):
    stopped = stop_at_a_solution(film(19), tmp_path)
    assert stopped.status == "feasible"
    assert dp.solve(film(19), resume=tmp_path, time_limit=0).value == stopped.value
    assert dp.solve(film(19), resume=tmp_path).value == dp.solve(film(19)).value


def test_a_checkpoint_of_other_data_is_refused(tmp_path):
    stop_at_a_solution(film(19), tmp_path)
    with pytest.raises(ValueError, match="checkpoint"):
        dp.solve(film(19, seed=1), resume=tmp_path)


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("STAGEWISE_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


def test_a_new_instance_is_not_compiled_again(cache):
    for scenes in (8, 11, 14):
        assert dp.solve(film(scenes, seed=scenes)).status == "optimal"
    assert len(list(cache.iterdir())) == 1


def test_damaged_code_is_compiled_again(cache):
    value = dp.solve(film(8)).value
    (file,) = cache.iterdir()
    code = file.read_bytes()
    for damaged in (b"", code[:-1], code[:200] + bytes(len(code) - 200)):
        file.write_bytes(damaged)
        assert (dp.solve(film(8)).value, file.read_bytes()) == (value, code)


def test_a_cache_that_cannot_be_written_is_done_without(cache):
    cache.write_text("a file")
    assert dp.solve(film(8)).status == "optimal"


def test_names_have_no_part_in_the_code(cache):
    for name in ("plain", '"}\n; ret void @stagewise_branch(\0 \N{SNOWMAN} %s {0}'):
        model = dp.Model()
        place = model.add_element_var(model.add_object_type(2, name), 0, name)
        toll = model.add_int_table([3, 4], name=name)[place] + dp.IntExpr.state_cost()
        model.add_transition(dp.Transition(name, toll, effects=[(place, place + 1)]))
        model.add_base_case([place == 2])
        result = dp.solve(model)
        assert (result.value, names(result)) == (7, [name, name])
    assert len(list(cache.iterdir())) == 1


def test_tables_may_be_arrays_of_any_type_and_order():
    times, windows = tsptw.EXAMPLE
    value = dp.solve(tsptw.build(times, windows)).value
    for array in (np.array(times, np.uint8), np.asfortranarray(times, float)):
        assert dp.solve(tsptw.build(array, np.array(windows))).value == value


def test_threads_solve_models_at_the_same_time(cache):
    values = {}

    def solve(seed):
        values[seed] = dp.solve(film(12, seed), threads=1).value

    threads = [threading.Thread(target=solve, args=[seed]) for seed in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert values == {seed: dp.solve(film(12, seed)).value for seed in range(4)}


def test_a_stored_checkpoint_resumes(root, tmp_path):
    shutil.copytree(root / "tests/fixtures/checkpoint-1-python", tmp_path, dirs_exist_ok=True)
    result = dp.solve(film(19), resume=tmp_path, time_limit=0)
    assert (result.value, result.bound) == (2362, 1806)
    assert dp.solve(film(19), resume=tmp_path).value == dp.solve(film(19)).value


def test_a_stored_checkpoint_of_other_data_gives_its_solution_alone(root):
    model = film(19, rise=1)
    result = dp.solve(model, resume=root / "tests/fixtures/checkpoint-1-python")
    assert (result.status, result.value) == ("optimal", dp.solve(model).value)
    assert "its bound and its search were not used" in result.notes[0]
    with pytest.raises(ValueError, match="its solution does not fit"):
        dp.solve(film(19, seed=1), resume=root / "tests/fixtures/checkpoint-1-python")
