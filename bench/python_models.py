"""The models in examples/python/: compiled by Stagewise, run by DIDPPy, and rewritten in C++.

DIDPPy runs the very same files, with its module in the place of `stagewise.dp`. Every run has a
process of its own. Its time starts once the model has been stated.
"""

import importlib
import json
import multiprocessing
import os
import random
import re
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import geometric_mean
from typing import Any, TypeVar

import peer_instances
from harness import Bench, Row, Section

Run = tuple[int | None, float]  # The optimum if it was proved, and the seconds.
T = TypeVar("T")
LONG_ENOUGH = 0.5


def _orders(customers: int, density: int) -> list[list[int]]:
    """Each customer's orders among as many products: on average `density` of them."""
    draw = random.Random(f"{customers} {density}")
    products = range(customers)
    return [
        [one for one in products if draw.random() < density / customers] or [draw.choice(products)]
        for _ in range(customers)
    ]


def instances(bench: Bench) -> dict[str, dict[str, Any]]:
    def read(
        folder: Path | None, pattern: str, reader: Callable[[Path], Any], step: int = 1
    ) -> Any:
        paths = sorted(folder.glob(pattern))[::step] if folder else []
        return {path.name: reader(path) for path in paths}

    sizes = (30, 40) if bench.quick else (30, 40, 50, 60)
    return {
        "talent_scheduling": read(bench.extended, "talent/*", peer_instances.talent),
        "line_balancing": read(bench.extended, "salbp/*", peer_instances.assembly_line),
        "tsptw": read(bench.instances, "tsptw/[ADG]*/*", peer_instances.time_windows, 14),
        "open_stacks": {
            f"{size} customers, density {density}": (_orders(size, density),)
            for size in sizes
            for density in (2, 4, 6)
        },
    }


def _alone(function: Callable[..., T], *arguments: Any) -> T:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def _example(bench: Bench, name: str) -> Any:
    sys.path[:0] = [str(bench.build / "python"), str(Path(__file__).parents[1] / "examples/python")]
    os.environ["STAGEWISE_CACHE"] = str(bench.scratch / "cache")
    return importlib.import_module(name)


def _stagewise(bench: Bench, name: str, data: Any, limit: float) -> Run:
    example = _example(bench, name)
    model = example.build(*data)
    started = time.monotonic()
    result = example.dp.solve(model, threads=bench.threads, time_limit=limit, engine="cpu")
    return (result.value if result.status == "optimal" else None), time.monotonic() - started


def _didppy(bench: Bench, name: str, data: Any, limit: float, solver: str, threads: int) -> Run:
    import didppy

    example = _example(bench, name)
    example.dp = didppy
    model = example.build(*data)
    operator = didppy.FOperator.Max if name == "open_stacks" else didppy.FOperator.Plus
    more = {"threads": threads} if threads > 1 else {}
    started = time.monotonic()
    search = getattr(didppy, solver)(model, operator, time_limit=limit, quiet=True, **more)
    solution = search.search()
    return (solution.cost if solution.is_optimal else None), time.monotonic() - started


def _cpp(bench: Bench, name: str, data: Any, limit: float) -> Run:
    words = [bench.build / "bench/stagewise-models", name, bench.threads, limit]
    output = subprocess.check_output(list(map(str, words)), input=json.dumps(data), text=True)
    value, seconds = json.loads(output)
    return value, seconds


def _compare(bench: Bench, name: str, label: str, data: Any, limit: float) -> Row:
    cache = bench.scratch / "cache"
    compiled = len(list(cache.glob("*")))
    row: Row = {"model": name, "instance": label}
    first = _alone(_stagewise, bench, name, data, 0)[1]
    row["first compilation"] = first if len(list(cache.glob("*"))) > compiled else None
    row["from the cache"] = _alone(_stagewise, bench, name, data, 0)[1]
    runs = {
        "Python": _alone(_stagewise, bench, name, data, limit),
        "C++": _cpp(bench, name, data, limit),
    }
    # DIDPPy's time is the best of its solvers' on this instance.
    runs["DIDPPy"] = (None, bench.peer_limit or limit)
    for solver, threads in (("CABS", bench.threads), ("CAASDy", 1), ("CABS", 1)):
        run = _alone(_didppy, bench, name, data, runs["DIDPPy"][1], solver, threads)
        if run[0] is not None and run[1] < runs["DIDPPy"][1]:
            runs["DIDPPy"], row["its solver"] = run, f"{solver}, {threads}"
    optima = {value for value, _ in runs.values() if value is not None}
    if len(optima) > 1:
        bench.disagreements.append(f"{label}: {runs}")
    row["optimum"] = min(optima, default=None)
    return row | {who: None if value is None else seconds for who, (value, seconds) in runs.items()}


def _verdict(name: str, rows: list[Row]) -> str:
    proved = {who: sum(row[who] is not None for row in rows) for who in ("Python", "C++", "DIDPPy")}
    verdict = f"{name}: of {len(rows)}, " + ", ".join(
        f"{who} proves {count}" for who, count in proved.items()
    )
    ours = [row for row in rows if row["Python"]]
    ratios = [row["DIDPPy"] / row["Python"] for row in ours if (row["DIDPPy"] or 0) > LONG_ENOUGH]
    if ratios:
        verdict += f"; on the {len(ratios)} that take it over {LONG_ENOUGH} s, DIDPPy takes "
        verdict += f"{geometric_mean(ratios):.3g} times as long (least {min(ratios):.3g})"
    ratios = [row["Python"] / row["C++"] for row in ours if (row["C++"] or 0) > LONG_ENOUGH / 2]
    if ratios:
        verdict += f"; on the {len(ratios)} that take C++ over {LONG_ENOUGH / 2} s, Python takes "
        verdict += f"{geometric_mean(ratios):.3g} times as long (most {max(ratios):.3g})"
    return verdict


def measure(bench: Bench) -> Section:
    limit = bench.limit(20)
    section = Section(f"Seconds to prove the optimum of a Python model, within {limit:g} s")
    for name, cases in instances(bench).items():
        for label, data in cases.items():
            if re.search(bench.only, f"{name} {label}"):
                section.add(**_compare(bench, name, label, data, limit))
        if rows := [row for row in section.rows if row["model"] == name]:
            section.summary.append(_verdict(name, rows))
    if section.rows:
        firsts = [row["first compilation"] for row in section.rows if row["first compilation"]]
        section.summary += [
            _verdict("All", section.rows),
            f"{len(firsts)} compilations, of at most {max(firsts):.2g} s; from the cache at most "
            f"{max(row['from the cache'] for row in section.rows):.2g} s",
        ]
    return section
