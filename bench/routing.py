"""Routes beside PyVRP: on 100 customers in equal time, and its verdict on our solutions."""

import re
from pathlib import Path
from statistics import mean
from typing import Any

import pyvrp
from harness import Bench, Section
from pyvrp.stop import MaxRuntime

# How PyVRP rounds a file's distances, the same for us, and the factor between its values and ours.
ROUNDINGS = {"dimacs": ("down:1", 10), "round": ("nearest", 1), "exact": ("nearest:3", 1000)}


def _from_solomon(bench: Bench, path: Path) -> Path:
    rows = [line.split() for line in path.read_text().splitlines()]
    fleet, *sites = (row for row in rows if row and row[0].isdigit())
    lines = [f"NAME: {path.stem}", "TYPE: VRPTW", f"DIMENSION: {len(sites)}"]
    lines += [f"VEHICLES: {fleet[0]}", f"CAPACITY: {fleet[1]}", "EDGE_WEIGHT_TYPE: EUC_2D"]
    for name, first, end in (
        ("NODE_COORD", 1, 3),
        ("DEMAND", 3, 4),
        ("TIME_WINDOW", 4, 6),
        ("SERVICE_TIME", 6, 7),
    ):
        lines.append(f"{name}_SECTION")
        lines += [" ".join([str(node), *site[first:end]]) for node, site in enumerate(sites, 1)]
    written = bench.scratch / f"{path.stem}.vrp"
    written.write_text("\n".join([*lines, "DEPOT_SECTION", "1", "-1", "EOF", ""]))
    return written


def _hundreds(bench: Bench) -> list[tuple[Path, str]]:
    cases = [(bench.generate("vrp", "--size", 100, "--seed", seed), "round") for seed in (1, 2, 3)]
    if bench.instances:
        solomon = sorted(bench.instances.glob("vrptw/100/*.txt"))
        cases += [(_from_solomon(bench, path), "dimacs") for path in solomon]
    if bench.extended:
        named = {"RC208": "dimacs", "C201R0.25": "dimacs", "X115-HVRP": "exact"}
        cases += [(bench.extended / f"vrplib/{name}.vrp", how) for name, how in named.items()]
    return [case for case in cases if re.search(bench.only, case[0].name)]


def _their_value(data: Any, run: dict[str, Any]) -> int | None:
    """What PyVRP says our solution costs, if it is feasible."""
    solution = run["solution"]
    types = solution.get("vehicles", [1] * len(solution["routes"]))
    routes = []
    for stops, kind in zip(solution["routes"], types, strict=True):
        visits = [pyvrp.Activity(f"C{stop - 1}" if stop > 0 else f"D{-stop}") for stop in stops]
        routes.append(pyvrp.Route(data, visits, kind - 1))
    theirs = pyvrp.Solution(data, routes)
    evaluator = pyvrp.CostEvaluator([0] * data.num_load_dimensions, 0, 0)
    return int(evaluator.cost(theirs)) if theirs.is_feasible() else None


def _solve_and_check(bench: Bench, path: Path, rounding: str, limit: float) -> tuple[Any, Any]:
    ours, factor = ROUNDINGS[rounding]
    data = pyvrp.read(path, round_func=rounding)
    run = bench.solve(path, "--round", ours, "--time-limit", limit)
    if run["solution"] and (value := _their_value(data, run)) != round(run["value"] * factor):
        bench.disagreements.append(f"{path.name}: {run['value']}, but PyVRP counts {value}")
    return data, run


def heuristics(bench: Bench) -> Section:
    limit = bench.limit(10)
    section = Section(f"About 100 customers after {limit:g} s, beside PyVRP on its one thread")
    for path, rounding in _hundreds(bench):
        data, run = _solve_and_check(bench, path, rounding, limit)
        theirs = pyvrp.solve(data, MaxRuntime(limit), display=False).cost() / ROUNDINGS[rounding][1]
        section.add(
            instance=path.name,
            Stagewise=run["value"],
            bound=run["bound"],
            PyVRP=theirs,
            per_cent_above=100 * (run["value"] / theirs - 1),
        )
    above = [row["per_cent_above"] for row in section.rows]
    section.summary.append(f"{mean(above):.2f}% above PyVRP on average, at most {max(above):.2f}%")
    return section


def agreement(bench: Bench) -> Section:
    section = Section("PyVRP's verdict on our solutions to its files")
    patterns = ("OkSmall*.vrp", "Small*.vrp", "p06*.vrp", "RC208.vrp", "C201R*.vrp", "X115*.vrp")
    folder = bench.extended / "vrplib" if bench.extended else bench.scratch
    for path in (path for pattern in patterns for path in sorted(folder.glob(pattern))):
        _, run = _solve_and_check(bench, path, "round", 1)
        section.add(instance=path.name, value=run["value"], status=run["status"])
    section.summary.append(f"{len(section.rows)} files were checked.")
    return section
