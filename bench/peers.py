"""Stagewise beside its peers, and its GPU beside its CPU, with equal threads and limits."""

import re
from pathlib import Path
from statistics import geometric_mean

import cp_sat
import didp
import scip
from harness import Bench, Row, Section

# Each peer's solver, and the problems that it has a model for.
PEERS = {
    "CP-SAT": (cp_sat.solve, {"tsp", "tsptw", "flowshop", "jobshop"}),
    "DIDPPy": (didp.solve, {"tsp", "tsptw", "flowshop"}),
    "SCIP": (scip.solve, {"tsp"}),
}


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
    tours: tuple[str, ...] = (
        "eil51",
        "berlin52",
        "st70",
        "eil76",
        "rat99",
        "kroA100",
        "eil101",
        "lin105",
    )
    tours += ("ch150", "kroA200", "gil262", "lin318")
    # Every fourteenth of the instances whose times are whole numbers.
    windows = sorted(bench.instances.glob("tsptw/[ADG]*/*"))[::14]
    public = {
        "tsp": [bench.instances / f"tsp/{name}.tsp" for name in tours],
        "jobshop": [bench.instances / "jobshop/jsplib" / name for name in small_shops],
        "tsptw": windows,
        "jobshop-15": [
            path
            for pattern in ("la2[1-5]", "la3[6-9]", "la40", "ta0*", "ta10")
            for path in sorted(bench.instances.glob(f"jobshop/jsplib/{pattern}"))
        ],
    }
    return sets | {key: paths[:: 3 if bench.quick else 1] for key, paths in public.items()}


def _compare(bench: Bench, problem: str, path: Path, limit: float) -> Row:
    runs = {}
    engines = {"Stagewise": "cpu", "CUDA": "cuda"} if bench.has_gpu() else {"Stagewise": "cpu"}
    for name, engine in engines.items():
        result = bench.solve(path, "--time-limit", limit, "--engine", engine)
        runs[name] = (result["value"] if result["status"] == "optimal" else None, result["seconds"])
    for name, (solve, problems) in PEERS.items():
        if (family := problem.split("-")[0]) in problems:
            runs[name] = solve(family, path, bench.threads, limit)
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


def _verdict(problem: str, rival: str, rows: list[Row]) -> str:
    """A ratio over time-outs would only measure the limit, so it is over what both proved."""
    ours = [row for row in rows if "Stagewise" not in row["timed out"]]
    theirs = [row for row in rows if rival not in row["timed out"]]
    verdict = f"{problem}: of {len(rows)}, Stagewise on the CPU proves {len(ours)}"
    verdict += f" and {rival} {len(theirs)}"
    ratios = [row[rival] / max(row["Stagewise"], 1e-4) for row in ours if row in theirs]
    if 2 * len(ratios) <= len(rows):
        return verdict
    return (
        f"{verdict}; on those that both prove, {rival} takes {geometric_mean(ratios):.3g} times as "
        f"long (geometric mean) and is faster on {sum(ratio < 1 for ratio in ratios)}"
    )


def measure(bench: Bench) -> Section:
    limit = bench.limit(10 if bench.quick else 30)
    section = Section(f"Seconds to prove the optimum; a time-out shows its limit, {limit:g} s")
    for problem, paths in _sets(bench).items():
        if not re.search(bench.only, problem):
            continue
        for path in paths:
            section.add(**_compare(bench, problem, path, limit))
        rows = [row for row in section.rows if row["problem"] == problem]
        rivals = [name for name in (*PEERS, "CUDA") if name in rows[0]]
        section.summary += [_verdict(problem, rival, rows) for rival in rivals]
    if not bench.has_gpu():
        section.summary.append("There is no GPU here, so there is no GPU figure.")
    return section
