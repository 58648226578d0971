"""Stagewise beside CP-SAT and DIDPPy, and its GPU beside its CPU, with equal threads and limits."""

from pathlib import Path
from statistics import geometric_mean

import cp_sat
import didp
from harness import Bench, Row, Section

PEERS = {"CP-SAT": cp_sat.solve, "DIDPPy": didp.solve}


def _sets(bench: Bench) -> dict[str, list[Path]]:
    numbers = (1, 5, 11, 14) if bench.quick else range(1, 21)
    sets = {
        "tsp": [bench.generate("tsp", "--size", size) for size in (20, 40, 60, 80, 100)],
        "flowshop": [bench.generate(f"ta{number:03}") for number in numbers],
        "jobshop": [
            bench.generate("jobshop", "--jobs", 10, "--machines", 10, "--seed", seed)
            for seed in (1, 2, 3)
        ],
        "tsptw": [bench.generate("tsptw", "--size", size) for size in (20, 40, 60)],
    }
    if bench.instances is None:
        return sets
    small_shops = ["ft06", "ft10", "abz5", "abz6", *(f"orb{number:02}" for number in range(1, 11))]
    small_shops += [f"la{number:02}" for number in (*range(1, 6), *range(16, 21))]
    tours = ("eil51", "berlin52", "st70", "eil76", "rat99", "kroA100", "eil101", "lin105")
    # Every fourteenth of the instances whose times are whole numbers.
    windows = sorted(bench.instances.glob("tsptw/[ADG]*/*"))[::14]
    public = {
        "tsp": [bench.instances / f"tsp/{name}.tsp" for name in tours],
        "jobshop": [bench.instances / "jobshop/jsplib" / name for name in small_shops],
        "tsptw": windows,
    }
    return sets | {key: paths[:: 3 if bench.quick else 1] for key, paths in public.items()}


def _compare(bench: Bench, problem: str, path: Path, limit: float) -> Row:
    runs = {}
    engines = {"Stagewise": "cpu", "CUDA": "cuda"} if bench.has_gpu() else {"Stagewise": "cpu"}
    for name, engine in engines.items():
        result = bench.solve(path, "--time-limit", limit, "--engine", engine)
        runs[name] = (result["value"] if result["status"] == "optimal" else None, result["seconds"])
    for name, solve in PEERS.items():
        if (name, problem) != ("DIDPPy", "jobshop"):
            runs[name] = solve(problem, path, bench.threads, limit)
    optima = {round(value) for value, _ in runs.values() if value is not None}
    if len(optima) > 1:
        bench.disagreements.append(f"{path.name}: {runs}")
    times = {name: limit if value is None else seconds for name, (value, seconds) in runs.items()}
    unproved = ", ".join(name for name, (value, _) in runs.items() if value is None)
    optimum = min(optima, default=None)
    return {
        "problem": problem,
        "instance": path.name,
        "optimum": optimum,
        **times,
        "timed out": unproved,
    }


def measure(bench: Bench) -> Section:
    limit = bench.limit(10 if bench.quick else 30)
    section = Section(f"Seconds to prove the optimum; a time-out counts as its limit, {limit:g} s")
    for problem, paths in _sets(bench).items():
        for path in paths:
            section.add(**_compare(bench, problem, path, limit))
        rows = [row for row in section.rows if row["problem"] == problem]
        for rival in (name for name in (*PEERS, "CUDA") if name in rows[0]):
            ratios = [row[rival] / max(row["Stagewise"], 1e-4) for row in rows]
            timed_out = sum(rival in row["timed out"] for row in rows)
            section.summary.append(
                f"{problem}: {rival} takes {geometric_mean(ratios):.3g} times as long as Stagewise "
                f"on the CPU (geometric mean of {len(rows)}; it timed out on {timed_out} and was "
                f"faster on {sum(ratio < 1 for ratio in ratios)})"
            )
    if not bench.has_gpu():
        section.summary.append("There is no GPU here, so there is no GPU figure.")
    return section
