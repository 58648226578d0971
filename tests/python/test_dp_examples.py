"""The models in examples/python: against brute force, on the simulated GPU, and in the notebook."""

import importlib
import itertools
import json
import os
import random
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from stagewise import dp


def drawn(name, size, seed):
    draw = random.Random(seed)

    def numbers(least, most):
        return [draw.randint(least, most) for _ in range(size)]

    def subsets(counts):
        return [[one for one in range(count) if draw.random() < 0.3] for count in counts]

    return {
        "knapsack": (numbers(1, 12), numbers(0, 12), 3 * size),
        "tsptw": (
            [numbers(0, 9) for _ in range(size)],
            [(0, 12 * size)] + [(opens, opens + 4 * size) for opens in numbers(0, 3 * size)[1:]],
        ),
        "talent_scheduling": (subsets([size] * size), numbers(1, 3), numbers(0, 9)),
        "line_balancing": (numbers(1, 12), subsets(range(size)), 12),
        "open_stacks": ([order or [0] for order in subsets([size] * size)],),
        "bin_packing": (numbers(1, 12), 12),
    }[name]


def orders_of(items):
    return itertools.permutations(range(len(items)))


def knapsack(weights, profits, capacity):
    return max(
        sum(itertools.compress(profits, taken))
        for taken in itertools.product([0, 1], repeat=len(weights))
        if sum(itertools.compress(weights, taken)) <= capacity
    )


def tsptw(times, windows):
    def length(order):
        now = total = 0
        for here, to in itertools.pairwise([*order, 0]):
            now, total = max(now + times[here][to], windows[to][0]), total + times[here][to]
            if now > windows[to][1]:
                return []
        return [total]

    tours = [order for order in orders_of(times) if order[0] == 0]
    return min((total for order in tours for total in length(order)), default=None)


def span(places):
    return range(min(places, default=0), max(places, default=-1) + 1)


def talent_scheduling(casts, days, wages):
    return min(
        sum(
            wage * days[order[place]]
            for who, wage in enumerate(wages)
            for place in span([place for place, one in enumerate(order) if who in casts[one]])
        )
        for order in orders_of(casts)
    )


def line_balancing(times, predecessors, cycle):
    def stations(order):
        count = room = 0
        for one in order:
            count, room = (count, room) if times[one] <= room else (count + 1, cycle)
            room -= times[one]
        return count

    return min(
        stations(order)
        for order in orders_of(times)
        if all(set(predecessors[one]) <= set(order[:place]) for place, one in enumerate(order))
    )


def open_stacks(orders):
    def most_open(sequence):
        spans = [span([sequence.index(product) for product in order]) for order in orders]
        return max(sum(place in one for one in spans) for place in sequence)

    return min(map(most_open, orders_of(orders)))


def bin_packing(sizes, capacity):
    return line_balancing(sizes, [[]] * len(sizes), capacity)


BRUTE_FORCE = [knapsack, tsptw, talent_scheduling, line_balancing, open_stacks, bin_packing]
NAMES = [function.__name__ for function in BRUTE_FORCE]


@pytest.mark.parametrize("brute_force", BRUTE_FORCE)
def test_an_example_is_sound_and_agrees_with_brute_force(brute_force):
    name = brute_force.__name__
    for seed in range(12):
        data = drawn(name, 4 + seed % 3, seed)
        model = importlib.import_module(name).build(*data)
        dp.check_model(model)
        assert dp.solve(model).value == brute_force(*data), data


def test_a_rounded_bound_guides_beams_by_its_quotient():
    module = importlib.import_module("line_balancing")
    stations = {"inferred": 0, "none": 0}
    for seed in range(6):
        draw = random.Random(seed)
        model = module.build([draw.randint(20, 70) for _ in range(60)], [[]] * 60, 150)
        stations["inferred"] += dp.solve(model, beam=100).value
        model.set_guide(0)
        stations["none"] += dp.solve(model, beam=100).value
    assert stations["inferred"] < stations["none"]


@pytest.mark.parametrize("name", NAMES)
def test_an_example_runs_as_a_script(name, root):
    words = [sys.executable, root / f"examples/python/{name}.py"]
    assert subprocess.check_output(words, text=True).startswith("optimal")


@pytest.fixture
def on_simulator(build, root, tmp_path):
    """Runs Python with the module that has the simulator linked in, and returns its counts."""
    if not (build / "tests/python/stagewise/dp/kernels32.ptx").exists():
        pytest.skip("this build has no GPU simulator")
    folders = (build / "tests/python", root / "examples/python", Path(__file__).parent)
    settings = {"PYTHONPATH": os.pathsep.join(map(str, folders)), "PTXSIM_STRICT": "1"}
    settings |= {"PTXSIM_SHUFFLE": "1", "PTXSIM_JSON": str(tmp_path / "counts.json")}

    def run(code, **more):
        words = [sys.executable, "-B", "-c", f"import {__name__} as tests, random_models; {code}"]
        done = subprocess.run(
            words, env=os.environ | settings | more, capture_output=True, text=True, timeout=600
        )
        assert done.returncode == 0, done.stderr
        return json.loads((tmp_path / "counts.json").read_text())

    return run


def compare_engines(name, size, *variants):
    model = importlib.import_module(name).build(*drawn(name, size, 1))
    for options in variants:
        host, device = (dp.solve(model, engine=engine, **options) for engine in ("cpu", "cuda"))
        assert (host.value is not None, device.engine) == (True, "cuda-emulated"), options
        for field in ("status", "value", "optima"):
            assert getattr(host, field) == getattr(device, field), (field, options)
        assert "plain" not in options or host.stats["kept"] == device.stats["kept"]


@pytest.mark.parametrize("name", NAMES)
def test_an_example_gives_the_same_on_the_simulated_gpu(name, on_simulator):
    variants = [{}, {"plain": True}, {"beam": 64}, {"all_optima": True}]
    counts = on_simulator(f"tests.compare_engines({name!r}, 8, *{variants})")
    assert any("GeneratedModel" in kernel["name"] for kernel in counts["kernels"])


def test_random_models_give_their_optima_on_the_simulated_gpu(on_simulator):
    each = "random_models.compare(seed, engine='cuda') for seed in range(100, 112)"
    counts = on_simulator(f"assert 'cuda-emulated' in set().union(*({each}))")
    assert counts["all_kernels"]["launches"] > 0


def test_several_gpus_share_a_model(on_simulator):
    code = "tests.compare_engines('talent_scheduling', 16, {'plain': True})"
    counts = on_simulator(code, PTXSIM_DEVICES="2", PTXSIM_MULTIPROCESSORS="1", PTXSIM_STRICT="0")
    assert counts["counted"]["bytes_between_devices"] > 0


def test_a_mistake_is_explained_after_a_gpu_has_met_it(on_simulator):
    code = (
        "import pytest, test_dp_mistakes as mistakes; parts = mistakes.Parts()\n"
        "with pytest.raises(ZeroDivisionError, match='last = 1'):\n"
        "    tests.dp.solve(parts.with_jobs(cost=7 // (parts.last - 1)), engine='cuda', plain=True)"
    )
    assert on_simulator(code)["all_kernels"]["launches"] > 0


@pytest.mark.parametrize(("name", "architecture"), list(zip(NAMES, [75, 80, 90] * 2, strict=True)))
def test_ptxas_assembles_an_example_without_spills(name, architecture, tmp_path):
    from stagewise.dp import _native, _program

    if not _native.has_kernels() or not shutil.which("ptxas"):
        pytest.skip("there is no CUDA toolkit")
    example = importlib.import_module(name)
    ptx, _ = _native.device_code(_program.Lowering(example.build(*example.EXAMPLE), 32, False))
    (tmp_path / "model.ptx").write_text(ptx)
    words = ["ptxas", "-v", f"-arch=sm_{architecture}", "model.ptx"]
    report = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True, check=True).stderr
    assert set(re.findall(r"(\d+) bytes spill stores", report)) == {"0"}


def test_the_notebook_runs(root, tmp_path):
    notebook = shutil.copy(root / "examples/python/tutorial.ipynb", tmp_path)
    words = [sys.executable, "-m", "jupyter", "execute", "--inplace", notebook]
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    settings = {"PATH": path, "HOME": str(tmp_path)}
    subprocess.run(words, env=os.environ | settings, check=True, timeout=300)
    outputs = json.dumps(
        [cell.get("outputs") for cell in json.loads(Path(notebook).read_text())["cells"]]
    )
    assert ("optimal" in outputs, "is unsound" in outputs) == (True, True)
